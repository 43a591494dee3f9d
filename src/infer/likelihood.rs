//! The ways to compute a likelihood, and the choice of a number of particles.

use crate::base::{error::ensure, random::child_seed};
use crate::exact;
use crate::filter::{Filter, FilterOptions, Method, ZeroReason};
use crate::model::{Model, Observations, Report};
use crate::static_model::{self, Estimator};
use crate::twist::Bif;
use crate::{Monitor, Result, stream};
use serde::{Deserialize, Serialize};

/// Particles run in batches of this many.
const BATCH: usize = 8;
/// The range of the number of particles when the library chooses it. Fewer would cost less than a twist's set-up.
pub(super) const FEWEST_PARTICLES: usize = 16;
pub(super) const MOST_PARTICLES: usize = 4096;
/// The variance of the log-likelihood estimate that the choice aims at.
const TARGET_VARIANCE: f64 = 0.7;
/// The most that one pair of estimates adds to the variance. A zero estimate adds this.
const WORST_VARIANCE: f64 = 8.0;
/// The fewest pairs of estimates that a variance is judged from.
pub(super) const PAIRS: usize = 24;

/// How the likelihood is computed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Likelihood {
    /// A particle filter's estimate.
    Filter {
        /// With 0 `particles` the library chooses their number. Each run gets its own `seed`, `threads` and
        /// `keep_history`, so those are not read.
        options: FilterOptions,
        /// A twist to use at every value of the parameters, instead of the one that the method would build.
        bif: Option<Bif>,
    },
    /// The forward algorithm, for small populations.
    Exact,
    /// An estimator of the static model. The data are one count.
    Static(Estimator),
}

impl Default for Likelihood {
    /// The default filter, with as many particles as it needs.
    fn default() -> Self {
        Self::filter(Method::Auto, 0)
    }
}

/// All that it takes to repeat an estimate.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub seed: u64,
    pub particles: usize,
}

impl Likelihood {
    /// A filter with its other options at their defaults.
    pub fn filter(method: Method, particles: usize) -> Self {
        Self::Filter { options: FilterOptions::new(method, particles, 0), bif: None }
    }

    pub(super) fn check(&self, model: &Model, observations: &Observations) -> Result<()> {
        observations.check_against(model)?;
        ensure!(observations.times() > 0, Invalid, "the observations have no time point");
        match self {
            Self::Filter { options, bif } => {
                let options = run_options(options, Run { seed: 0, particles: self.particles() }, 1);
                options.check()?;
                bif.as_ref().map_or(Ok(()), |bif| Filter::with_bif(model, observations, bif, &options).map(drop))
            }
            Self::Exact => Ok(()),
            Self::Static(estimator) => static_count(observations).and(estimator.check()),
        }
    }

    pub(super) fn is_exact(&self) -> bool {
        matches!(self, Self::Exact | Self::Static(Estimator::Exact))
    }

    pub(super) fn chooses_particles(&self) -> bool {
        matches!(self, Self::Filter { options, .. } if options.particles == 0)
    }

    /// Whether a run can have this many particles.
    pub(super) fn allows(&self, particles: usize) -> bool {
        particles == self.particles() || (self.chooses_particles() && (1..=MOST_PARTICLES).contains(&particles))
    }

    /// The number of particles given, or the first to try. It is 0 without a filter.
    pub(super) fn particles(&self) -> usize {
        match self {
            _ if self.chooses_particles() => FEWEST_PARTICLES,
            Self::Filter { options, .. } => options.particles,
            Self::Exact | Self::Static(_) => 0,
        }
    }
}

fn static_count(observations: &Observations) -> Result<usize> {
    match (observations.reports(), observations.tests()) {
        (&[Report::Count(count)], []) => Ok(count),
        (reports, tests) => Err(crate::Error::Unsupported(format!(
            "a static likelihood needs one count and no tests, but the data have {} counts at {} times and {} tests",
            reports.iter().filter_map(|report| report.count()).count(),
            reports.len(),
            tests.len()
        ))),
    }
}

fn run_options(options: &FilterOptions, Run { seed, particles }: Run, threads: usize) -> FilterOptions {
    let mut options = options.clone();
    (options.seed, options.particles, options.threads, options.keep_history) = (seed, particles, threads, false);
    options
}

/// A likelihood with its data.
#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub likelihood: &'a Likelihood,
    pub observations: &'a Observations,
    /// For each filter.
    pub threads: usize,
}

impl Evaluator<'_> {
    pub fn log_likelihood(self, model: &Model, run: Run, monitor: &mut Monitor) -> Result<f64> {
        monitor.poll()?;
        monitor.nested(|monitor| match self.likelihood {
            Likelihood::Filter { .. } => Ok(self.filter(model, run, false, monitor)?.log_likelihood()),
            Likelihood::Exact => exact::log_likelihood(model, self.observations, monitor),
            Likelihood::Static(estimator) => {
                let count = static_count(self.observations)?;
                static_model::log_likelihood(model, count, *estimator, &mut stream(run.seed), monitor)
            }
        })
    }

    /// The finished filter of `run`. The static model gets the auxiliary filter, which is exact at one time point.
    pub fn filter(self, model: &Model, run: Run, keep_history: bool, monitor: &mut Monitor) -> Result<Filter> {
        let (mut options, bif) = match self.likelihood {
            Likelihood::Filter { options, bif } => (run_options(options, run, self.threads), bif.as_ref()),
            _ => (FilterOptions::new(Method::Auxiliary, BATCH, run.seed), None),
        };
        options.keep_history = keep_history;
        let mut filter = match bif {
            Some(bif) => Filter::with_bif(model, self.observations, bif, &options)?,
            None => Filter::new(model, self.observations, &options, monitor)?,
        };
        filter.run(monitor)?;
        Ok(filter)
    }

    /// The number of particles given, or else enough at the model's parameters.
    pub fn particles_at(self, model: &Model, seed: u64, monitor: &mut Monitor) -> Result<usize> {
        let mut particles = self.likelihood.particles();
        let mut seeds = (0..).map(|label| child_seed(seed, label));
        let mut settled = !self.likelihood.chooses_particles();
        while !settled {
            let mut noise = Noise::default();
            while noise.pairs < PAIRS {
                let mut pair = [0.0; 2];
                for (estimate, seed) in pair.iter_mut().zip(&mut seeds) {
                    let filter =
                        monitor.nested(|monitor| self.filter(model, Run { seed, particles }, false, monitor))?;
                    if filter.diagnostics().zero.is_some_and(|zero| zero.reason == ZeroReason::Impossible) {
                        return Ok(particles);
                    }
                    *estimate = filter.log_likelihood();
                }
                noise.add(pair[0], pair[1]);
            }
            (particles, settled) = noise.advice(particles);
        }
        Ok(particles)
    }
}

/// The variance of the log-likelihood estimate, from pairs of estimates at the same parameters.
#[derive(Clone, Copy, Debug, Default)]
pub struct Noise {
    pub pairs: usize,
    pub sum: f64,
}

impl Noise {
    pub fn add(&mut self, first: f64, second: f64) {
        self.pairs += 1;
        // Two zero estimates differ by NaN, which `min` passes over.
        self.sum += (0.5 * (first - second) * (first - second)).min(WORST_VARIANCE);
    }

    /// The number of particles to go on with, and whether it is near enough to `particles` to need no second look.
    pub fn advice(self, particles: usize) -> (usize, bool) {
        let needed = particles as f64 * (self.sum / self.pairs as f64 / TARGET_VARIANCE).max(0.5);
        let next = (needed as usize).clamp(FEWEST_PARTICLES, MOST_PARTICLES).next_multiple_of(BATCH);
        (next, next <= 2 * particles)
    }
}
