//! The little linear algebra that proposals and response surfaces need. Matrices are square and row-major.

use crate::Stream;
use rand::RngExt;
use rand_distr::StandardNormal;

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

pub fn normals(size: usize, rng: &mut Stream) -> Vec<f64> {
    (0..size).map(|_| rng.sample(StandardNormal)).collect()
}

pub fn diagonal(size: usize, value: f64) -> Vec<f64> {
    (0..size * size).map(|cell| if cell / size == cell % size { value } else { 0.0 }).collect()
}

/// The lower Cholesky factor, from the lower triangle of a matrix, if that is positive definite.
pub fn cholesky(mut matrix: Vec<f64>, size: usize) -> Option<Vec<f64>> {
    for row in 0..size {
        for column in 0..=row {
            let known = dot(&matrix[row * size..][..column], &matrix[column * size..][..column]);
            let rest = matrix[row * size + column] - known;
            matrix[row * size + column] = if column < row { rest / matrix[column * (size + 1)] } else { rest.sqrt() };
        }
        if !matrix[row * (size + 1)].is_normal() {
            return None;
        }
        matrix[row * size..][row + 1..size].fill(0.0);
    }
    Some(matrix)
}

/// Replaces `vector` by L⁻¹ `vector`.
pub fn solve_lower(factor: &[f64], vector: &mut [f64]) {
    for (index, row) in factor.chunks_exact(vector.len()).enumerate() {
        vector[index] = (vector[index] - dot(&row[..index], vector)) / row[index];
    }
}

/// Replaces `vector` by (L Lᵀ)⁻¹ `vector`.
pub fn solve(factor: &[f64], vector: &mut [f64]) {
    solve_lower(factor, vector);
    for (index, row) in factor.chunks_exact(vector.len()).enumerate().rev() {
        vector[index] /= row[index];
        let solved = vector[index];
        vector[..index].iter_mut().zip(row).for_each(|(value, entry)| *value -= entry * solved);
    }
}

/// Adds `weight` × `vector` `vector`ᵀ to the lower triangle of `matrix`.
pub fn add_outer(matrix: &mut [f64], weight: f64, vector: &[f64]) {
    for (index, row) in matrix.chunks_exact_mut(vector.len()).enumerate() {
        let scaled = weight * vector[index];
        row[..=index].iter_mut().zip(vector).for_each(|(entry, value)| *entry += scaled * value);
    }
}

/// The eigenvalues of a symmetric matrix, each with its unit eigenvector, by Jacobi rotations.
pub fn eigen(mut matrix: Vec<f64>, size: usize) -> Vec<(f64, Vec<f64>)> {
    const SWEEPS: usize = 16;
    let mut vectors = diagonal(size, 1.0);
    let pairs = (0..size).flat_map(|p| (p + 1..size).map(move |q| (p, q)));
    for (p, q) in std::iter::repeat_n(pairs, SWEEPS).flatten() {
        let off = matrix[p * size + q];
        if off == 0.0 {
            continue;
        }
        let ratio = (matrix[q * (size + 1)] - matrix[p * (size + 1)]) / (2.0 * off);
        let tangent = ratio.signum() / (ratio.abs() + libm::hypot(ratio, 1.0));
        let cosine = 1.0 / libm::hypot(tangent, 1.0);
        let rotate = |cells: &mut [f64], a: usize, b: usize| {
            (cells[a], cells[b]) = (cosine * (cells[a] - tangent * cells[b]), cosine * (tangent * cells[a] + cells[b]));
        };
        (0..size).for_each(|row| rotate(&mut matrix, row * size + p, row * size + q));
        for column in 0..size {
            rotate(&mut matrix, p * size + column, q * size + column);
            rotate(&mut vectors, p * size + column, q * size + column);
        }
    }
    vectors.chunks_exact(size).enumerate().map(|(index, row)| (matrix[index * (size + 1)], row.to_vec())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MATRIX: [f64; 9] = [4.0, 1.0, -2.0, 1.0, 3.0, 0.5, -2.0, 0.5, 5.0];

    fn assert_maps_to(vector: &[f64], expected: &[f64]) {
        for (row, expected) in MATRIX.chunks(3).zip(expected) {
            assert!((dot(row, vector) - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn solves_a_positive_definite_system_and_refuses_others() {
        let mut vector = [1.0, -2.0, 3.0];
        solve(&cholesky(MATRIX.to_vec(), 3).unwrap(), &mut vector);
        assert_maps_to(&vector, &[1.0, -2.0, 3.0]);
        assert_eq!(cholesky(vec![1.0, 2.0, 2.0, 1.0], 2), None);
    }

    #[test]
    fn eigenvectors_are_unit_and_only_stretched() {
        for (value, vector) in eigen(MATRIX.to_vec(), 3) {
            assert!((dot(&vector, &vector) - 1.0).abs() < 1e-12);
            assert_maps_to(&vector, &vector.iter().map(|entry| value * entry).collect::<Vec<_>>());
        }
    }
}
