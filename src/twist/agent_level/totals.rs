//! The few population totals in which the twist curves, and their linear algebra.

/// The numbers infectious, recovered and exposed, at their state less one; then the cases in the open window.
pub type Totals = [f64; 4];
pub type Matrix = [Totals; 4];

pub const INFECTIOUS_TOTAL: usize = 0;
pub const WINDOW_TOTAL: usize = 3;
pub const ZERO: Totals = [0.0; 4];

/// `std::array::from_fn`, but sure to be inlined.
#[inline(always)]
fn from_fn<T>(value: impl Fn(usize) -> T) -> [T; 4] {
    [value(0), value(1), value(2), value(3)]
}

#[inline(always)]
pub fn identity() -> Matrix {
    from_fn(|row| from_fn(|column| f64::from(row == column)))
}

#[inline(always)]
pub fn dot(a: Totals, b: Totals) -> f64 {
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
}

/// `base + scale × direction`.
#[inline(always)]
pub fn moved(base: Totals, scale: f64, direction: Totals) -> Totals {
    from_fn(|index| base[index] + scale * direction[index])
}

/// The rows of `matrix`, weighted and summed. For a symmetric matrix that is its product with `weights`.
#[inline(always)]
pub fn combine(weights: Totals, matrix: &Matrix) -> Totals {
    (0..4).fold(ZERO, |sum, row| moved(sum, weights[row], matrix[row]))
}

#[inline(always)]
pub fn product(a: &Matrix, b: &Matrix) -> Matrix {
    from_fn(|row| combine(a[row], b))
}

#[inline(always)]
pub fn transposed(matrix: &Matrix) -> Matrix {
    from_fn(|row| from_fn(|column| matrix[column][row]))
}

/// `outer × inner × outerᵀ`.
#[inline(always)]
pub fn sandwich(outer: &Matrix, inner: &Matrix) -> Matrix {
    product(&product(outer, inner), &transposed(outer))
}

/// Adds `scale × a × bᵀ`.
#[inline(always)]
pub fn add_outer(matrix: &mut Matrix, scale: f64, a: Totals, b: Totals) {
    *matrix = from_fn(|row| moved(matrix[row], scale * a[row], b));
}
