//! The fitted curve and its continuation into the future.

use super::parallel::lock;
use super::paths::{Path, Request, Source, Worth};
use super::summary::column_quantiles;
use super::{Chains, Likelihood};
use crate::base::{check, error::ensure, limits, memory};
use crate::filter::Warning;
use crate::model::{Course, Model, Observations, Occasion};
use crate::{Monitor, Result};
use std::sync::Mutex;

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
    /// A fresh report of the first series of counts. Between report times it is what a report would say if one were made.
    Reported,
    /// The true count that such a report is about: the prevalence, or the new cases since the last report time.
    Total,
    /// The agents that entered the infectious states in the step to this time.
    NewCases,
    /// The agents in a state.
    State(u8),
    /// [`Reported`](Self::Reported) for any [series of counts](Model::count_series).
    ReportedIn(usize),
    /// [`Total`](Self::Total) for any series of counts.
    TotalIn(usize),
}

/// Equally weighted paths of counts, over the observed times and then the future ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Forecast {
    observed_times: usize,
    times: usize,
    states: usize,
    count_series: usize,
    /// Indexed by sample, then row, then time. The rows are the new cases, the states, and each series' report and total.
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
        (1 + self.states + 2 * self.count_series) * self.times
    }

    /// The count of a sample at a time.
    fn cells(&self, series: Series) -> Result<impl Fn(usize, usize) -> f64> {
        let of_counts = |cell: usize| {
            let known = self.count_series;
            ensure!(cell < known, Invalid, "the model has {known} series of counts, so there is no series {cell}");
            Ok(1 + self.states + 2 * cell)
        };
        let row = match series {
            Series::Reported => of_counts(0)?,
            Series::Total => of_counts(0)? + 1,
            Series::ReportedIn(cell) => of_counts(cell)?,
            Series::TotalIn(cell) => of_counts(cell)? + 1,
            Series::NewCases => 0,
            Series::State(state) => {
                let last = self.states - 1;
                ensure!(usize::from(state) <= last, Invalid, "state is {state}, not a state from 0 to {last}");
                1 + usize::from(state)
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
    let (states, count_series) = (model.states(), model.count_series());
    let length = memory::cells(&[1 + states + 2 * count_series, times]);
    let mut counts = memory::filled("a forecast", memory::cells(&[options.samples, length]), 0)?;
    let shared = Mutex::new(&mut counts);
    let worth = source.visit(request, monitor, &|path, monitor| {
        let start = path.index * length;
        let own = continued_counts(path, observations, &options.schedule, monitor)?;
        lock(&shared)[start..][..length].copy_from_slice(&own);
        Ok(())
    })?;
    Ok(Forecast { observed_times, times, states, count_series, counts, worth })
}

/// Simulates on from the end of `path`, and counts every series over the whole.
fn continued_counts(
    path: Path,
    observations: &Observations,
    schedule: &[bool],
    monitor: &mut Monitor,
) -> Result<Vec<u32>> {
    let Path { model, trajectory: past, rng, .. } = path;
    let (times, states, cells) = (past.times() + schedule.len(), model.states(), model.count_series());
    let mut course = Course::behind(model, past, times, rng, monitor)?;
    model.simulate_from(past.times(), &mut course, rng, monitor)?;
    let (whole, new_case) = (course.trajectory(model)?, Occasion::entering(model.plan().infectious, None));
    let totals = model.totals(&whole, observations, |time| schedule[time - past.times()])?;
    let mut counts = memory::filled("a forecast", (1 + states + 2 * cells) * times, 0)?;
    for time in 0..times {
        monitor.poll()?;
        for (agent, &state) in whole.at(time).iter().enumerate() {
            counts[time] += u32::from(new_case.holds(whole.passage(time, agent)));
            counts[(1 + usize::from(state)) * times + time] += 1;
        }
        for (cell, &total) in totals[time * cells..][..cells].iter().enumerate() {
            check::at_most(format_args!("the true count at time {time}"), total, limits::COUNT)?;
            let reported = (1 + states + 2 * cell) * times + time;
            (counts[reported], counts[reported + times]) =
                (model.report_law(cell, time).sample(total, rng)? as u32, total as u32);
        }
    }
    Ok(counts)
}
