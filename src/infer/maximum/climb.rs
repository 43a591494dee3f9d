//! Newton's method with a trust region, on quadratics fitted to noisy values.

use super::surface::{Direction, Surface, unknowns};
use crate::base::math::{exp, ln, log_sum_exp};
use crate::base::memory;
use crate::filter::Warning;
use crate::infer::convergence::{mean, variance};
use crate::infer::estimate::{Estimate, Pool};
use crate::infer::frame::Frame;
use crate::infer::likelihood::{Evaluator, Run};
use crate::infer::linear::{self, dot};
use crate::infer::parallel;
use crate::infer::space::Space;
use crate::{Monitor, Result, Stream};
use rand::RngExt;

const FIRST_AXIS: f64 = 0.1;
/// An axis grows to this length, in the units of the frame, where the likelihood is flat.
const LONGEST_AXIS: f64 = 100.0;
/// Along a direction that bends less than this per squared axis, a step treats it as this.
const LEAST_CURVATURE: f64 = 0.25;
const MOST_CURVATURE: f64 = 16.0;
/// Estimates at one point, to compare it with another.
const REPLICATES: usize = 8;
/// The rise in log-likelihood that is not worth another round, even without noise.
const TOLERANCE: f64 = 1e-7;

/// The log-likelihood over positions.
pub struct Objective<'a> {
    pub space: &'a Space,
    pub evaluator: Evaluator<'a>,
    pub particles: usize,
    pub threads: usize,
    pub rng: Stream,
    pub evaluations: u64,
}

/// The log of the mean of several estimates.
#[derive(Clone, Copy)]
pub struct Height {
    pub value: f64,
    pub error: f64,
    /// The standard deviation of one log estimate.
    noise: f64,
}

impl Objective<'_> {
    fn values(&mut self, positions: &[Vec<f64>], monitor: &mut Monitor) -> Result<Vec<f64>> {
        let seeds: Vec<u64> = positions.iter().map(|_| self.rng.random()).collect();
        self.evaluations += positions.len() as u64;
        let value = |index: usize, monitor: &mut Monitor| {
            let Some(model) = self.space.model_at(&positions[index])? else { return Ok(f64::NEG_INFINITY) };
            self.evaluator.log_likelihood(&model, Run { seed: seeds[index], particles: self.particles }, monitor)
        };
        monitor.nested(|monitor| parallel::map((positions.len(), 0.0), self.threads, monitor, value))
    }

    pub fn height(&mut self, position: &[f64], replicates: usize, monitor: &mut Monitor) -> Result<Height> {
        Ok(Height::of(self.values(&vec![position.to_vec(); replicates], monitor)?))
    }

    /// The log of the mean of fresh estimates, with its error checked.
    pub fn estimate(&mut self, position: &[f64], replicates: usize, monitor: &mut Monitor) -> Result<Estimate> {
        let values = self.values(&vec![position.to_vec(); replicates], monitor)?;
        let (pool, Height { value, error, .. }) = (Pool::of(&values), Height::of(values));
        if !value.is_finite() {
            return Ok(Estimate { warning: Some(Warning::ParticlesRanOut), ..Estimate::ZERO });
        }
        let (model, run) = (self.space.model.with_parameters(&self.space.values(position))?, self.fresh_run());
        let checked = self.evaluator.pooled(&model, pool, run, monitor)?;
        let warning =
            checked.warning.map(|warning| if warning == Warning::FewSamples { Warning::Noisy } else { warning });
        Ok(Estimate { log_likelihood: value, variance: checked.variance.max(error * error), warning })
    }

    pub fn fresh_run(&mut self) -> Run {
        Run { seed: self.rng.random(), particles: self.particles }
    }
}

impl Height {
    fn of(mut values: Vec<f64>) -> Self {
        let replicates = values.len();
        if values.iter().all(|&value| value == values[0]) {
            return Self { value: values[0], error: 0.0, noise: 0.0 };
        }
        let value = log_sum_exp(&values) - ln(replicates as f64);
        let ratios: Vec<f64> = values.iter().map(|estimate| exp(estimate - value)).collect();
        let error = (variance(&ratios) / replicates as f64).sqrt() / mean(&ratios);
        values.retain(|value| value.is_finite());
        Self { value, error, noise: if values.len() > 1 { variance(&values).sqrt() } else { 1.0 } }
    }
}

/// A direction in position space, about one standard error long once the climb has settled.
pub struct Axis {
    pub vector: Vec<f64>,
    /// Whether the likelihood was still flat at the longest length.
    pub is_flat: bool,
}

pub struct Climb {
    pub position: Vec<f64>,
    pub height: Height,
    pub axes: Vec<Axis>,
    /// The longest step, in axes.
    trust: f64,
}

impl Climb {
    pub fn new(position: Vec<f64>, objective: &mut Objective, monitor: &mut Monitor) -> Result<Self> {
        let along = |index| objective.space.frame.direction(index).iter().map(|entry| FIRST_AXIS * entry).collect();
        let axes = (0..position.len()).map(|index| Axis { vector: along(index), is_flat: false }).collect();
        Ok(Self { height: objective.height(&position, REPLICATES, monitor)?, position, axes, trust: 2.0 })
    }

    /// The vector that is `amounts` of each axis.
    fn combined(&self, amounts: &[f64]) -> Vec<f64> {
        let coordinate = |index: usize| self.axes.iter().zip(amounts).map(|(axis, by)| by * axis.vector[index]).sum();
        (0..amounts.len()).map(coordinate).collect()
    }

    fn moved(&self, amounts: &[f64], scale: f64) -> Vec<f64> {
        self.position.iter().zip(self.combined(amounts)).map(|(at, offset)| at + scale * offset).collect()
    }

    /// Fits a quadratic around the position, steps up it, and fits the axes to it. Returns whether all has settled.
    pub fn round(&mut self, objective: &mut Objective, monitor: &mut Monitor) -> Result<bool> {
        let dimension = self.position.len();
        // Wide enough for the curvature to show through the noise, and no wider, since the surface is no quadratic.
        let radius = (2.0 * self.height.noise).sqrt().clamp(0.01, 1.0);
        let count = (4 * unknowns(dimension)).max(if self.height.noise > 0.0 { 128 } else { 0 });
        let mut design = memory::with_capacity("a design", count + 1)?;
        while design.len() < count {
            let point = linear::normals(dimension, &mut objective.rng);
            design.extend([point.iter().map(|value| -value).collect(), point]);
        }
        let positions: Vec<_> = design.iter().map(|point| self.moved(point, radius)).collect();
        let values = objective.values(&positions, monitor)?;
        let Some(Surface { directions, residual }) = Surface::fit(&design, radius, &values, monitor)? else {
            self.axes.iter_mut().flat_map(|axis| &mut axis.vector).for_each(|entry| *entry *= 0.5);
            return Ok(false);
        };

        let lengths: Vec<f64> =
            directions.iter().map(|along| along.slope / along.curvature.max(LEAST_CURVATURE)).collect();
        let rise: f64 = directions.iter().zip(&lengths).map(|(along, length)| 0.5 * along.slope * length).sum();
        let part = |index: usize| directions.iter().zip(&lengths).map(|(along, by)| by * along.vector[index]).sum();
        self.step(&(0..dimension).map(part).collect::<Vec<f64>>(), objective, monitor)?;

        self.axes = directions.iter().map(|along| self.axis_along(along, &objective.space.frame)).collect();
        let fits = |(along, axis): (&Direction, &Axis)| axis.is_flat || (0.6..1.6).contains(&along.curvature);
        let noise = residual.min(3.0 * self.height.noise);
        let rise_by_chance = dimension as f64 * (noise / radius).powi(2) / count as f64;
        Ok(directions.iter().zip(&self.axes).all(fits) && rise < TOLERANCE + rise_by_chance)
    }

    /// Takes as much of the Newton step as is trusted and does not clearly lead down.
    fn step(&mut self, newton: &[f64], objective: &mut Objective, monitor: &mut Monitor) -> Result<()> {
        let length = dot(newton, newton).sqrt();
        for _ in 0..4 {
            let position = self.moved(newton, (self.trust / length).min(1.0));
            let height = objective.height(&position, REPLICATES, monitor)?;
            if height.value >= self.height.value - 2.0 * libm::hypot(height.error, self.height.error) {
                (self.position, self.height) = (position, height);
                self.trust *= if length > self.trust { 2.0 } else { 1.0 };
                return Ok(());
            }
            self.trust = 0.5 * self.trust.min(length);
        }
        // The fit is poor, or the present height was a lucky one.
        let again = objective.height(&self.position, REPLICATES, monitor)?;
        self.height = if again.value.is_finite() { again } else { self.height };
        self.trust = self.trust.max(0.25);
        Ok(())
    }

    fn axis_along(&self, direction: &Direction, frame: &Frame) -> Axis {
        let vector = self.combined(&direction.vector);
        let wanted = 1.0 / direction.curvature.clamp(LEAST_CURVATURE, MOST_CURVATURE).sqrt();
        let allowed = LONGEST_AXIS / frame.squared_length(vector.clone()).sqrt();
        Axis { vector: vector.iter().map(|entry| entry * wanted.min(allowed)).collect(), is_flat: wanted > allowed }
    }
}
