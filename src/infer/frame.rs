//! The units in which searches, proposals and climbs measure a position, so that covariates may be on any scale.
//!
//! Positions stay on the user's scale. A unit step along a direction of the frame changes the agents' linear predictors
//! by about 1, and in a way that no other direction does: the frame scales, centres and decorrelates the covariates.

use super::covariates::{Column, regressions};
use super::linear::{self, dot};
use crate::model::Model;

/// A column counts as spread by at least its range over this, so that a rare category does not get huge steps.
const RANGES_PER_SD: f64 = 6.0;
/// With no more than this share of its square left, a column repeats others.
const REPEATED: f64 = 1e-13;

/// What a frame needs to know of a coordinate that is a regression coefficient.
#[derive(Clone, Copy)]
pub struct Coefficient {
    pub axis: usize,
    /// The coefficient's change per unit of the coordinate.
    pub slope: f64,
    /// The coordinate's precision under its prior, or 0.
    pub precision: f64,
}

#[derive(Clone)]
pub struct Frame {
    /// Row after row. Direction `k` leaves the coordinates before `k` alone.
    directions: Vec<f64>,
    dimension: usize,
}

impl Frame {
    /// `coefficient` is asked about each regression's parameters. Any other coordinate is its own direction.
    pub fn new(model: &Model, dimension: usize, coefficient: impl Fn(usize) -> Option<Coefficient>) -> Self {
        let mut directions = linear::diagonal(dimension, 1.0);
        for columns in regressions(model) {
            let free: Vec<_> =
                columns.iter().filter_map(|column| Some((column, coefficient(column.parameter)?))).collect();
            for ((_, own), direction) in free.iter().zip(orthonormal(&products(&free))) {
                free.iter()
                    .zip(direction)
                    .for_each(|((_, other), by)| directions[own.axis * dimension + other.axis] = by);
            }
        }
        Self { directions, dimension }
    }

    pub fn direction(&self, axis: usize) -> &[f64] {
        &self.directions[axis * self.dimension..][..self.dimension]
    }

    /// The lower Cholesky factor of independent steps of `sd` along each direction.
    pub fn factor(&self, sd: f64) -> Vec<f64> {
        let size = self.dimension;
        (0..size * size).map(|cell| sd * self.direction(cell % size)[cell / size]).collect()
    }

    /// The vector that is `amounts` of each direction.
    pub fn combined(&self, amounts: &[f64]) -> Vec<f64> {
        self.factor(1.0).chunks_exact(self.dimension).map(|row| dot(row, amounts)).collect()
    }

    /// The squared length of `vector` in the frame's units.
    pub fn squared_length(&self, mut vector: Vec<f64>) -> f64 {
        linear::solve_lower(&self.factor(1.0), &mut vector);
        dot(&vector, &vector)
    }
}

/// The mean products of the columns, with what keeps steps within the prior and the data on the diagonal.
fn products(free: &[(&Column, Coefficient)]) -> Vec<Vec<f64>> {
    let product = |row: usize, column: usize| {
        let [(left, own), (right, other)] = [free[row], free[column]];
        let mean = left.values().zip(right.values()).map(|(a, b)| a * b).sum::<f64>() / left.values().len() as f64;
        let ridge = || (own.slope * left.range() / RANGES_PER_SD).powi(2) + own.precision;
        mean * own.slope * other.slope + if row == column { ridge() } else { 0.0 }
    };
    (0..free.len()).map(|row| (0..free.len()).map(|column| product(row, column)).collect()).collect()
}

/// Gram-Schmidt under the inner product `products`, from the last unit vector to the first.
fn orthonormal(products: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let size = products.len();
    let mut directions = vec![vec![0.0; size]; size];
    // Each finished direction that is independent of the later ones, and its image under `products`.
    let mut basis: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
    for (index, direction) in directions.iter_mut().enumerate().rev() {
        let square = products[index][index];
        direction[index] = if square.is_normal() { 1.0 / square.sqrt() } else { 1.0 };
        let mut rest = direction.clone();
        for (earlier, image) in &basis {
            let overlap = dot(&rest, image);
            rest.iter_mut().zip(earlier).for_each(|(entry, along)| *entry -= overlap * along);
        }
        let image: Vec<f64> = products.iter().map(|row| dot(row, &rest)).collect();
        let left = dot(&rest, &image);
        if square.is_normal() && left > REPEATED && left.is_finite() {
            let unit = |vector: &[f64]| vector.iter().map(|entry| entry / left.sqrt()).collect::<Vec<_>>();
            *direction = unit(&rest);
            basis.push((unit(&rest), unit(&image)));
        }
    }
    directions
}
