//! What all the chains of one fit share: the posterior, the settings and the plan of warm-up.

use super::flips::{Flip, flips};
use super::options::{ChainOptions, Proposal, Sampler, Start};
use crate::infer::likelihood::{Evaluator, Likelihood, Run};
use crate::infer::space::{FARTHEST, Space};
use crate::infer::{Priors, limits};
use crate::model::{Model, Observations};
use crate::{Monitor, Result};

/// The range of the length of a round of warm-up, which is also the number of walkers in annealing.
const SHORTEST_ROUND: usize = 16;
const LONGEST_ROUND: usize = 1000;
/// From this power on, annealing is slow and the mixture is fitted to most of it. A flattened posterior shows the
/// tails and side arms where a chain would otherwise stick.
pub const NEAR_POWER: f64 = 0.25;

/// A position whose posterior density is not zero.
#[derive(Clone, Debug)]
pub struct Point {
    pub position: Vec<f64>,
    /// With the Jacobian.
    pub log_prior: f64,
    /// In a Gibbs chain, that of the states and the data.
    pub log_likelihood: f64,
    pub run: Run,
}

impl Point {
    pub fn log_posterior(&self) -> f64 {
        self.log_prior + self.log_likelihood
    }

    pub fn is_sound(&self, dimension: usize) -> bool {
        self.position.len() == dimension
            && self.position.iter().all(|coordinate| coordinate.abs() <= FARTHEST)
            && self.log_prior.is_finite()
            && self.log_likelihood.is_finite()
    }
}

/// Warm-up goes in rounds, and adapts after each.
#[derive(Clone, Copy)]
pub struct Plan {
    pub round_length: usize,
    pub rounds: usize,
    /// In this many first rounds a population of walkers moves from the prior to the posterior.
    pub annealing_rounds: usize,
}

impl Plan {
    fn new(options: &ChainOptions) -> Self {
        let round_length = options.warmup.isqrt().clamp(SHORTEST_ROUND, LONGEST_ROUND);
        let rounds = options.warmup.div_ceil(round_length);
        let anneals = matches!(options.sampler, Sampler::Marginal(_))
            && (options.proposal, options.start) == (Proposal::Adaptive, Start::Search);
        Self { round_length, rounds, annealing_rounds: if anneals { rounds * 5 / 6 } else { 0 } }
    }

    /// Whether the number of particles is reviewed after this round. Early annealing hardly feels the noise.
    pub fn reviews_particles(self, round: usize) -> bool {
        let first = if self.annealing_rounds > 0 { self.rounds / 3 } else { 0 };
        [first, self.rounds * 7 / 12, self.rounds * 5 / 6].contains(&round)
    }
}

#[derive(Clone)]
pub struct Target {
    pub space: Space,
    pub observations: Observations,
    pub options: ChainOptions,
    /// For a Gibbs chain, the one that judges starting points.
    pub likelihood: Likelihood,
    pub flips: Vec<Flip>,
    pub plan: Plan,
}

impl Target {
    pub fn new(model: &Model, observations: &Observations, priors: &Priors, options: &ChainOptions) -> Result<Self> {
        options.check()?;
        let likelihood = match &options.sampler {
            Sampler::Marginal(likelihood) => likelihood.clone(),
            Sampler::Gibbs(_) => Likelihood::default(),
        };
        likelihood.check(model, observations)?;
        let space = Space::new(model, priors, limits::SAMPLED_PARAMETERS)?;
        if options.start == Start::Model {
            space.home()?;
        }
        let (flips, plan) = (flips(&space), Plan::new(options));
        Ok(Self { space, observations: observations.clone(), options: options.clone(), likelihood, flips, plan })
    }

    pub fn evaluator(&self, threads: usize) -> Evaluator<'_> {
        Evaluator { likelihood: &self.likelihood, observations: &self.observations, threads }
    }

    pub fn is_gibbs(&self) -> bool {
        matches!(self.options.sampler, Sampler::Gibbs(_))
    }

    /// The point at `position`, unless its density or its estimate is zero.
    pub fn point(&self, position: Vec<f64>, run: Run, threads: usize, monitor: &mut Monitor) -> Result<Option<Point>> {
        let Some((model, log_prior)) = self.space.visit(&position)? else { return Ok(None) };
        let log_likelihood = self.evaluator(threads).log_likelihood(&model, run, monitor)?;
        Ok(log_likelihood.is_finite().then_some(Point { position, log_prior, log_likelihood, run }))
    }

    /// What annealing raises to a power: the log posterior, less the priors that the search drew from.
    pub fn log_gain(&self, point: &Point) -> f64 {
        point.log_posterior() - self.space.log_guiding_priors(&point.position)
    }

    /// The log density that walkers follow at `power`. Where no prior guides them, a leash does at first.
    pub fn log_tempered(&self, point: &Point, power: f64) -> f64 {
        if power == 1.0 {
            return point.log_posterior();
        }
        let leash = (1.0 - power / NEAR_POWER).max(0.0) * self.space.log_leash(&point.position);
        point.log_posterior() - (1.0 - power) * self.log_gain(point) + leash
    }
}
