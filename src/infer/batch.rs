//! Likelihoods at many values of the parameters.

use super::likelihood::{Evaluator, Likelihood, Run};
use super::parallel::{self, Threads};
use super::{Estimate, limits};
use crate::base::{check, error::ensure, memory, random::child_seed};
use crate::model::{Model, Observations};
use crate::{Error, Monitor, Result};

/// Options of [`log_likelihoods`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchOptions {
    /// The number of the first point. A point's random numbers depend on its number and the seed alone, so the parts
    /// of a batch give the same values as the whole.
    pub first_point: usize,
    /// 0 by default.
    pub seed: u64,
    /// 1 by default.
    pub threads: usize,
}

impl Default for BatchOptions {
    fn default() -> Self {
        Self { first_point: 0, seed: 0, threads: 1 }
    }
}

/// The log-likelihood at each of `points`, which holds all the parameters of one point after another.
///
/// If the library chooses the number of particles, it does so once, at the model's own parameters. The values come
/// with no error and no warning: [`estimates`] has those.
pub fn log_likelihoods(
    model: &Model,
    observations: &Observations,
    likelihood: &Likelihood,
    points: &[f64],
    options: &BatchOptions,
    monitor: &mut Monitor,
) -> Result<Vec<f64>> {
    let batch = Batch { model, observations, likelihood, points, options };
    batch.map(0.0, monitor, |evaluator, model, run, monitor| evaluator.log_likelihood(model, run, monitor))
}

/// The same values, each with its error [checked](crate::filter::Filter::check). That takes longer.
pub fn estimates(
    model: &Model,
    observations: &Observations,
    likelihood: &Likelihood,
    points: &[f64],
    options: &BatchOptions,
    monitor: &mut Monitor,
) -> Result<Vec<Estimate>> {
    let batch = Batch { model, observations, likelihood, points, options };
    batch.map(Estimate::ZERO, monitor, |evaluator, model, run, monitor| evaluator.estimate(model, run, monitor))
}

struct Batch<'a> {
    model: &'a Model,
    observations: &'a Observations,
    likelihood: &'a Likelihood,
    points: &'a [f64],
    options: &'a BatchOptions,
}

impl Batch<'_> {
    fn map<T: Clone + Send>(
        self,
        blank: T,
        monitor: &mut Monitor,
        evaluate: impl Fn(Evaluator, &Model, Run, &mut Monitor) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let Self { model, observations, likelihood, points, options } = self;
        likelihood.check(model, observations)?;
        let (found, width) = (points.len(), model.parameters().len());
        ensure!(
            found.is_multiple_of(width),
            Invalid,
            "points has length {found}, not a multiple of {width} parameters"
        );
        let count = found / width;
        check::at_most(
            "first_point plus the number of points",
            options.first_point.saturating_add(count),
            limits::POINTS,
        )?;
        let threads = Threads::split(model, options.threads, count)?;
        let in_point = |index: usize| {
            move |error| match error {
                Error::Invalid(reason) => Error::Invalid(format!("in point {}, {reason}", options.first_point + index)),
                other => other,
            }
        };
        for (index, point) in points.chunks_exact(width).enumerate() {
            let mut values = model.parameters().iter().zip(point);
            values.try_for_each(|(parameter, &value)| parameter.check(value)).map_err(in_point(index))?;
        }
        monitor.update(0, count)?;

        let evaluator = Evaluator { likelihood, observations, threads: threads.within };
        let particles = evaluator.particles_at(model, child_seed(options.seed, u64::MAX), monitor)?;
        parallel::map((count, blank), threads.across, monitor, |index, monitor| {
            let model = model.with_parameters(&points[index * width..][..width]).map_err(in_point(index))?;
            let seed = child_seed(options.seed, (options.first_point + index) as u64);
            evaluate(evaluator, &model, Run { seed, particles }, monitor)
        })
    }
}

/// The points of a grid, for [`log_likelihoods`]. Each axis is a parameter's index and its values.
///
/// The last axis varies fastest. The other parameters keep the model's values.
pub fn grid(model: &Model, axes: &[(usize, &[f64])]) -> Result<Vec<f64>> {
    let parameters = model.parameters();
    let width = parameters.len();
    let mut count = 1_usize;
    for (axis, &(index, values)) in axes.iter().enumerate() {
        ensure!(index < width, Invalid, "axis {axis} is of parameter {index}, but there are {width} parameters");
        let name = &parameters[index].name;
        ensure!(axes[..axis].iter().all(|other| other.0 != index), Invalid, "{name} has two axes");
        ensure!(!values.is_empty(), Invalid, "the axis of {name} has no values");
        values.iter().try_for_each(|&value| parameters[index].check(value))?;
        count = count.saturating_mul(values.len());
    }
    check::at_most("the number of points", count, limits::POINTS)?;
    let mut points = memory::with_capacity("a grid", memory::cells(&[count, width]))?;
    for point in 0..count {
        points.extend(model.parameter_values());
        let mut rest = point;
        for &(index, values) in axes.iter().rev() {
            points[point * width + index] = values[rest % values.len()];
            rest /= values.len();
        }
    }
    Ok(points)
}
