//! The fitted curve and its continuation into the future.

use super::parallel::lock;
use super::paths::{Path, Request, Source, Worth};
use super::summary::column_quantiles;
use super::{Chains, Likelihood};
use crate::base::{check, error::ensure, limits, memory};
use crate::filter::Warning;
use crate::model::{Counted, Model, Observations, Report, Trajectory};
use crate::{Monitor, Result};
use std::sync::Mutex;

/// The series that come before those of the states.
const OTHER_SERIES: usize = 3;

/// Options of [`forecast`] and [`Chains::forecast`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ForecastOptions {
    /// One entry per future time, `true` at a report time. By default it is empty, which gives the fitted curve alone.
    pub schedule: Vec<bool>,
    /// The number of paths; 1,000 by default.
    pub samples: usize,
    /// 0 by default.
    pub seed: u64,
    /// 1 by default.
    pub threads: usize,
}

impl Default for ForecastOptions {
    fn default() -> Self {
        Self { schedule: Vec::new(), samples: 1000, seed: 0, threads: 1 }
    }
}

/// A count that a forecast has at every time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Series {
    /// A fresh report. Between report times it is what a report would say if one were made.
    Reported,
    /// The true count that such a report is about: the prevalence, or the new cases since the last report time.
    Total,
    /// The agents that became infectious in the step to this time.
    NewCases,
    /// The agents in a state.
    State(u8),
}

/// Equally weighted paths of counts, over the observed times and then the future ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Forecast {
    observed_times: usize,
    times: usize,
    states: usize,
    /// Indexed by sample, then series, then time.
    counts: Vec<u32>,
    worth: Worth,
}

/// The effective sample size is never NaN.
impl Eq for Forecast {}

impl Forecast {
    /// The number of time points, observed and future.
    pub fn times(&self) -> usize {
        self.times
    }

    /// The number of time points that the data cover.
    pub fn observed_times(&self) -> usize {
        self.observed_times
    }

    /// The number of paths.
    pub fn samples(&self) -> usize {
        self.counts.len() / self.path_length()
    }

    /// The effective number of paths, as in [`Smoothed::ess`](super::Smoothed::ess).
    pub fn ess(&self) -> f64 {
        self.worth.ess
    }

    /// Set if the filters behind the paths are too poor to trust.
    pub fn warning(&self) -> Option<Warning> {
        self.worth.warning
    }

    /// The counts, indexed by sample, then time.
    pub fn paths(&self, series: Series) -> Result<Vec<usize>> {
        let cell = self.cells(series)?;
        let count = |index: usize| cell(index / self.times, index % self.times) as usize;
        memory::collected("paths", (0..self.samples() * self.times).map(count))
    }

    /// The mean at each time.
    pub fn means(&self, series: Series) -> Result<Vec<f64>> {
        let (cell, samples) = (self.cells(series)?, self.samples());
        let mean = |time: usize| (0..samples).map(|sample| cell(sample, time)).sum::<f64>() / samples as f64;
        memory::collected("means", (0..self.times).map(mean))
    }

    /// Quantiles, indexed by time, then probability.
    pub fn quantiles(&self, series: Series, probabilities: &[f64]) -> Result<Vec<f64>> {
        column_quantiles((self.samples(), self.times), self.cells(series)?, probabilities, &mut Monitor::default())
    }

    fn path_length(&self) -> usize {
        (OTHER_SERIES + self.states) * self.times
    }

    /// The count of a sample at a time.
    fn cells(&self, series: Series) -> Result<impl Fn(usize, usize) -> f64> {
        let row = match series {
            Series::Reported => 0,
            Series::Total => 1,
            Series::NewCases => 2,
            Series::State(state) => {
                let last = self.states - 1;
                ensure!(usize::from(state) <= last, Invalid, "state is {state}, not a state from 0 to {last}");
                OTHER_SERIES + usize::from(state)
            }
        };
        Ok(move |sample: usize, time: usize| {
            f64::from(self.counts[sample * self.path_length() + row * self.times + time])
        })
    }
}

/// The predictive distribution given the data, at the model's parameters.
pub fn forecast(
    model: &Model,
    observations: &Observations,
    likelihood: &Likelihood,
    options: &ForecastOptions,
    monitor: &mut Monitor,
) -> Result<Forecast> {
    forecast_from(Source::Fixed { model, observations, likelihood }, options, monitor)
}

impl Chains {
    /// The posterior predictive distribution, with draws spread evenly over the chains.
    pub fn forecast(&self, options: &ForecastOptions, monitor: &mut Monitor) -> Result<Forecast> {
        forecast_from(Source::Posterior(self), options, monitor)
    }
}

fn forecast_from(source: Source, options: &ForecastOptions, monitor: &mut Monitor) -> Result<Forecast> {
    let request = Request { samples: options.samples, per_sample: 1, seed: options.seed, threads: options.threads };
    source.check(request)?;
    let (model, observations) = source.data();
    let (observed_times, times) = (observations.times(), observations.times() + options.schedule.len());
    check::at_most("the number of observed and future time points", times, limits::TIME_POINTS)?;
    let mut reports = memory::with_capacity("reports", times)?;
    reports.extend(observations.reports());
    reports.extend(options.schedule.iter().map(|&due| if due { Report::Missing } else { Report::None }));

    let states = model.states();
    let length = (OTHER_SERIES + states) * times;
    let mut counts = memory::filled("a forecast", memory::cells(&[options.samples, length]), 0)?;
    let shared = Mutex::new(&mut counts);
    let worth = source.visit(request, monitor, &|path, monitor| {
        let start = path.index * length;
        let own = continued_counts(path, &reports, monitor)?;
        lock(&shared)[start..][..length].copy_from_slice(&own);
        Ok(())
    })?;
    Ok(Forecast { observed_times, times, states, counts, worth })
}

/// Simulates on from the end of `path`, and counts every series over the whole.
fn continued_counts(path: Path, reports: &[Report], monitor: &mut Monitor) -> Result<Vec<u32>> {
    let (Path { model, trajectory: past, rng, .. }, times) = (path, reports.len());
    let mut whole = Trajectory::blank(model.agents(), times)?;
    (0..past.times()).for_each(|time| whole.at_mut(time).copy_from_slice(past.at(time)));
    model.simulate_from(past.times(), &mut whole, rng, monitor)?;
    let mut counts = memory::filled("a forecast", (OTHER_SERIES + model.states()) * times, 0)?;
    for (time, total) in whole.totals(model.counted(), reports)?.into_iter().enumerate() {
        monitor.poll()?;
        check::at_most(format_args!("the true count at time {time}"), total, limits::COUNT)?;
        let others = [model.report_law(time).sample(total, rng)?, total, whole.count(Counted::Incidence, time)];
        others.into_iter().enumerate().for_each(|(row, count)| counts[row * times + time] = count as u32);
        whole.at(time).iter().for_each(|&state| counts[(OTHER_SERIES + usize::from(state)) * times + time] += 1);
    }
    Ok(counts)
}
