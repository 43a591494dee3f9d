//! Scalar functions. They come from `libm`, not the system, so that every machine gets the same bits.

pub use libm::{exp, expm1, lgamma, log as ln, log1p as ln_1p};
use once_cell::sync::Lazy;

static LN_FACTORIALS: Lazy<[f64; 2048]> = Lazy::new(|| std::array::from_fn(|n| lgamma(n as f64 + 1.0)));

pub fn ln_factorial(n: usize) -> f64 {
    LN_FACTORIALS.get(n).copied().unwrap_or_else(|| lgamma(n as f64 + 1.0))
}

/// `count * ln_value`, taking 0 × −∞ as 0.
pub fn times(count: f64, ln_value: f64) -> f64 {
    if count == 0.0 { 0.0 } else { count * ln_value }
}

pub fn logistic(x: f64) -> f64 {
    if x >= 0.0 {
        1.0 / (1.0 + exp(-x))
    } else {
        let odds = exp(x);
        odds / (1.0 + odds)
    }
}

/// The largest value, or −∞ if there is none.
pub fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

pub fn log_sum_exp(values: &[f64]) -> f64 {
    let top = largest(values);
    if top.is_infinite() {
        return top;
    }
    top + ln(values.iter().map(|value| exp(value - top)).sum())
}

/// The logarithm of a product of non-negative numbers, with few logarithms and no underflow or overflow.
pub fn ln_product(factors: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut product) = (0.0, 1.0);
    for factor in factors {
        if !(1e-300..1e300).contains(&(product * factor)) {
            sum += ln(product) + ln(factor);
            product = 1.0;
        } else {
            product *= factor;
        }
    }
    sum + ln(product)
}
