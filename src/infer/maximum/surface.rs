//! A quadratic fitted by least squares to noisy log-likelihoods.

use crate::infer::linear::{self, add_outer, dot};
use crate::{Monitor, Result};

/// One principal direction of the quadratic.
pub struct Direction {
    /// A unit vector.
    pub vector: Vec<f64>,
    /// The first derivative at the origin.
    pub slope: f64,
    /// Minus the second derivative.
    pub curvature: f64,
}

pub struct Surface {
    pub directions: Vec<Direction>,
    /// The standard deviation of the values about the quadratic.
    pub residual: f64,
}

/// The number of coefficients of a quadratic.
pub fn unknowns(dimension: usize) -> usize {
    (dimension + 1) * (dimension + 2) / 2
}

fn terms(point: &[f64]) -> Vec<f64> {
    let products = point.iter().enumerate().flat_map(|(row, a)| point[..=row].iter().map(move |b| a * b));
    std::iter::once(1.0).chain(point.iter().copied()).chain(products).collect()
}

impl Surface {
    /// Fits the finite ones among `values`, at `radius` times the points of `design`, if there are enough.
    pub fn fit(design: &[Vec<f64>], radius: f64, values: &[f64], monitor: &mut Monitor) -> Result<Option<Self>> {
        let dimension = design[0].len();
        let size = unknowns(dimension);
        let finite = || design.iter().zip(values).filter(|(_, value)| value.is_finite());
        let (count, level) = (finite().count(), finite().next().map_or(0.0, |(_, &value)| value));
        if count < 2 * size {
            return Ok(None);
        }
        let (mut products, mut coefficients) = (vec![0.0; size * size], vec![0.0; size]);
        for (point, value) in finite() {
            monitor.poll()?;
            let terms = terms(point);
            add_outer(&mut products, 1.0, &terms);
            coefficients.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * (value - level));
        }
        let Some(factor) = linear::cholesky(products, size) else { return Ok(None) };
        linear::solve(&factor, &mut coefficients);
        let squares: f64 =
            finite().map(|(point, value)| (value - level - dot(&terms(point), &coefficients)).powi(2)).sum();

        let (gradient, second) = coefficients[1..].split_at(dimension);
        let bend = |cell: usize| {
            let (row, column) = (cell / dimension, cell % dimension);
            let (high, low) = (row.max(column), row.min(column));
            second[high * (high + 1) / 2 + low] * if row == column { -2.0 } else { -1.0 } / (radius * radius)
        };
        let direction = |(curvature, vector): (f64, Vec<f64>)| Direction {
            slope: dot(gradient, &vector) / radius,
            curvature,
            vector,
        };
        let principal = linear::eigen((0..dimension * dimension).map(bend).collect(), dimension);
        let directions: Vec<_> = principal.into_iter().map(direction).collect();
        let is_finite = directions.iter().all(|direction| (direction.slope * direction.curvature).is_finite());
        Ok(is_finite.then(|| Self { directions, residual: (squares / (count - size) as f64).sqrt() }))
    }
}
