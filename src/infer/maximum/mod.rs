//! Maximum likelihood from noisy estimates.

mod climb;
mod surface;

use super::covariates::regressions;
use super::likelihood::{Evaluator, MOST_PARTICLES};
use super::parallel::{self, Threads};
use super::prior::COEFFICIENT_SD;
use super::space::Space;
use super::{ChainOptions, Chains, Estimate, Likelihood, Prior, PriorCallback, Priors, Sampler, Start, limits};
use crate::base::{check, error::ensure, math::exp, memory, random::child_seed};
use crate::filter::Warning;
use crate::model::{Model, Observations};
use crate::{Error, Monitor, Result, stream};
use climb::{Axis, Climb, Objective};

/// The chains of the search, and the warm-up and iterations of each per free parameter.
const SEARCH_CHAINS: usize = 2;
const SEARCH_WARMUP: usize = 300;
const SEARCH_ITERATIONS: usize = 50;
/// A fitted curvature needs less noise than a chain does.
const PARTICLE_FACTOR: usize = 4;
/// The estimates behind the reported log-likelihood.
const FINAL_REPLICATES: usize = 32;

/// Options of [`maximum_likelihood`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MaximumOptions {
    /// The indices of the parameters that stay at the model's values; none by default.
    pub fixed: Vec<usize>,
    /// By default a search, by short chains under the default priors, as if the covariates were standardised. The priors have no part in the estimate.
    pub start: Start,
    /// The most Newton steps; 60 by default.
    pub rounds: usize,
    /// 0 by default.
    pub seed: u64,
    /// 1 by default.
    pub threads: usize,
}

impl Default for MaximumOptions {
    fn default() -> Self {
        Self { fixed: Vec::new(), start: Start::Search, rounds: 60, seed: 0, threads: 1 }
    }
}

/// A maximum of the likelihood.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Maximum {
    /// The estimate of every parameter.
    pub parameters: Vec<f64>,
    /// From the curvature. It is 0 for a fixed parameter, and infinite for one along which the likelihood is flat.
    pub standard_errors: Vec<f64>,
    /// Row after row. A parameter with an infinite variance has zeros elsewhere in its row and column.
    pub covariance: Vec<f64>,
    /// At the estimate, from fresh random numbers.
    pub log_likelihood: f64,
    /// Its Monte Carlo standard error.
    pub log_likelihood_error: f64,
    /// Whether the last round found no slope beyond the noise, and the curvature it expected, and there is no
    /// `warning`. If not, the standard errors mean little.
    pub converged: bool,
    /// Evaluations of the likelihood in the search and the climb.
    pub evaluations: u64,
    /// Set if the likelihood is estimated too poorly at the maximum to trust any of this.
    pub warning: Option<Warning>,
}

/// Maximises the likelihood by Newton steps on quadratics fitted to many estimates around the present point.
pub fn maximum_likelihood(
    model: &Model,
    observations: &Observations,
    likelihood: &Likelihood,
    options: &MaximumOptions,
    monitor: &mut Monitor,
) -> Result<Maximum> {
    likelihood.check(model, observations)?;
    check::size("rounds", options.rounds, limits::ITERATIONS)?;
    let threads = Threads::split(model, options.threads, usize::MAX)?.across;
    let (mut priors, width) = (Priors::new(model), model.parameters().len());
    regressions(model).iter().flatten().for_each(|column| priors.each[column.parameter] = Prior::Flat);
    for &index in &options.fixed {
        ensure!(index < width, Invalid, "fixed holds parameter {index}, but there are {width} parameters");
        priors.each[index] = Prior::Fixed;
    }
    let mut space = Space::new(model, &priors, limits::MAXIMIZED_PARAMETERS)?;
    let mut evaluations = 0;
    if options.start == Start::Search {
        let chains = search(&space, observations, likelihood, options, &mut parallel::part_of(monitor, 0, 2))?;
        evaluations = chains.statistics().iter().map(|chain| chain.evaluations).sum();
        let heights = chains.log_likelihoods()?;
        let best = (0..heights.len()).max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap_or(0);
        let start = model.with_parameters(&chains.draws()?[best * width..][..width])?;
        space = Space::new(&start, &priors, limits::MAXIMIZED_PARAMETERS)?;
    }

    let monitor = &mut parallel::part_of(monitor, 1, 2);
    let evaluator = Evaluator { likelihood, observations, threads: 1 };
    let mut particles = evaluator.particles_at(&space.model, child_seed(options.seed, 1), monitor)?;
    if likelihood.chooses_particles() {
        particles = MOST_PARTICLES.min(PARTICLE_FACTOR * particles);
    }
    let rng = stream(child_seed(options.seed, 2));
    let objective = &mut Objective { space: &space, evaluator, particles, threads, rng, evaluations };
    let mut climb = Climb::new(space.home()?, objective, monitor)?;
    if !climb.height.value.is_finite() {
        let why = evaluator.explain_zero(&space.model, objective.fresh_run(), monitor)?;
        return Err(Error::Invalid(format!("the likelihood is zero at the start, {why}")));
    }
    let mut converged = false;
    for round in 0..options.rounds {
        monitor.update(round, options.rounds)?;
        converged = climb.round(objective, monitor)?;
        if converged {
            break;
        }
    }
    let Estimate { log_likelihood, variance, warning } =
        objective.estimate(&climb.position, FINAL_REPLICATES, monitor)?;
    let covariance = covariance(&space, &climb)?;
    Ok(Maximum {
        parameters: space.values(&climb.position),
        standard_errors: covariance.iter().step_by(width + 1).map(|variance| variance.sqrt()).collect(),
        covariance,
        log_likelihood,
        log_likelihood_error: variance.sqrt(),
        converged: converged && warning.is_none(),
        evaluations: objective.evaluations,
        warning,
    })
}

fn search(
    space: &Space,
    observations: &Observations,
    likelihood: &Likelihood,
    options: &MaximumOptions,
    monitor: &mut Monitor,
) -> Result<Chains> {
    let chain_options = ChainOptions {
        sampler: Sampler::Marginal(likelihood.clone()),
        chains: SEARCH_CHAINS,
        warmup: SEARCH_WARMUP * space.dimension(),
        seed: child_seed(options.seed, 0),
        ..ChainOptions::default()
    };
    let mut chains = Chains::new(&space.model, observations, &search_priors(space), &chain_options)?;
    chains.run(SEARCH_ITERATIONS * space.dimension(), options.threads, monitor)?;
    Ok(chains)
}

/// The coefficients get their default prior in the units of the frame.
fn search_priors(space: &Space) -> Priors {
    let is_coefficient = |axis: &super::space::Axis| space.priors.each[axis.parameter] == Prior::Flat;
    let places: Vec<_> = space.axes.iter().map(|axis| is_coefficient(axis).then_some(axis.parameter)).collect();
    let frame = space.frame.clone();
    let mut callback = PriorCallback::new(move |values| {
        let coefficients = places.iter().map(|place| place.map_or(0.0, |parameter| values[parameter])).collect();
        Ok(-0.5 * frame.squared_length(coefficients) / COEFFICIENT_SD.powi(2))
    });
    callback.thread_safe = true;
    Priors { each: space.priors.each.clone(), callback: Some(callback) }
}

/// The covariance on the natural scale, by the delta method.
fn covariance(space: &Space, climb: &Climb) -> Result<Vec<f64>> {
    let width = space.model.parameters().len();
    let sum = |flat: bool, row: usize, column: usize| -> f64 {
        let product = |axis: &Axis| axis.vector[row] * axis.vector[column];
        climb.axes.iter().filter(|axis| axis.is_flat == flat).map(product).sum()
    };
    // A flat axis leans a little on every parameter, by chance. It counts where it outweighs the rest.
    let is_open = |index: usize| sum(true, index, index) > sum(false, index, index);
    let derivative = |index: usize| exp(space.axes[index].locate(climb.position[index]).1);
    let mut covariance = memory::filled("the covariance", width * width, 0.0)?;
    for (row, first) in space.axes.iter().enumerate() {
        for (column, second) in space.axes.iter().enumerate() {
            covariance[first.parameter * width + second.parameter] = match is_open(row) || is_open(column) {
                true if row == column => f64::INFINITY,
                true => 0.0,
                false => derivative(row) * derivative(column) * sum(false, row, column) + 0.0,
            };
        }
    }
    Ok(covariance)
}
