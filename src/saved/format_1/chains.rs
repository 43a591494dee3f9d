//! Markov chains.

use super::{Bif, FilterOptions, Observations, Trajectory};
use crate::saved::list::List;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// The payload of saved chains.
#[derive(Serialize, Deserialize)]
pub struct Chains<'a> {
    /// The fingerprint of the model without its values.
    pub structure: u64,
    pub values: Cow<'a, [f64]>,
    pub observations: Observations<'a>,
    pub priors: List<'a, Prior>,
    pub has_callback: bool,
    pub options: ChainOptions<'a>,
    pub chains: List<'a, Chain<'a>>,
}

#[derive(Serialize, Deserialize)]
pub enum Prior {
    Fixed,
    Flat,
    Normal { mean: f64, sd: f64 },
    StudentT { location: f64, scale: f64, df: f64 },
    LogNormal { log_mean: f64, log_sd: f64 },
    Gamma { shape: f64, rate: f64 },
    Beta { shape1: f64, shape2: f64 },
    Uniform { lower: f64, upper: f64 },
}

#[derive(Serialize, Deserialize)]
pub struct ChainOptions<'a> {
    pub sampler: Sampler<'a>,
    pub proposal: Proposal,
    pub start: Start,
    pub chains: usize,
    pub first_chain: usize,
    pub warmup: usize,
    pub thin: usize,
    pub keep_trajectories: bool,
    pub seed: u64,
}

#[derive(Serialize, Deserialize)]
pub enum Sampler<'a> {
    Marginal(Likelihood<'a>),
    Gibbs(GibbsOptions),
}

#[derive(Serialize, Deserialize)]
pub enum Likelihood<'a> {
    Filter { options: FilterOptions, bif: Option<Bif<'a>> },
    Exact,
    Static(Estimator),
}

#[derive(Serialize, Deserialize)]
pub enum Estimator {
    Exact,
    TranslatedPoisson,
    MonteCarlo { samples: usize },
    Alive { samples: usize, max_attempts: u64 },
}

#[derive(Serialize, Deserialize)]
pub struct GibbsOptions {
    pub single_site: f64,
    pub block: f64,
    pub swap: f64,
    pub resimulate: f64,
    pub block_size: usize,
}

#[derive(Serialize, Deserialize)]
pub enum Proposal {
    Adaptive,
    RandomWalk { sd: f64 },
}

#[derive(Serialize, Deserialize)]
pub enum Start {
    Search,
    Model,
}

#[derive(Serialize, Deserialize)]
pub struct Chain<'a> {
    pub number: usize,
    pub steps: u64,
    pub evaluations: u64,
    pub stage: Stage,
    pub warmed: usize,
    pub particles: usize,
    pub walkers: List<'a, Point<'a>>,
    pub power: f64,
    pub near_rounds: usize,
    pub history: Cow<'a, [f64]>,
    pub kernel: Option<Kernel<'a>>,
    pub gibbs: Option<GibbsState<'a>>,
    pub record: Record<'a>,
}

#[derive(Serialize, Deserialize)]
pub enum Stage {
    Search { tries: usize },
    Adapt,
    Review(Noise),
    Move,
}

#[derive(Serialize, Deserialize)]
pub struct Noise {
    pub pairs: usize,
    pub sum: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Point<'a> {
    /// The free parameters, bounded ones on the logit or log scale.
    pub position: Cow<'a, [f64]>,
    pub log_prior: f64,
    pub log_likelihood: f64,
    pub run: Run,
}

#[derive(Serialize, Deserialize)]
pub struct Run {
    pub seed: u64,
    pub particles: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Kernel<'a> {
    pub mixture: Mixture<'a>,
    pub log_walk_step: f64,
    pub log_drift_step: f64,
    pub jumps: Tally,
    pub flips: List<'a, Tally>,
}

#[derive(Serialize, Deserialize)]
pub struct Mixture<'a> {
    pub components: List<'a, Component<'a>>,
}

#[derive(Serialize, Deserialize)]
pub struct Component<'a> {
    pub log_weight: f64,
    pub mean: Cow<'a, [f64]>,
    pub factor: Cow<'a, [f64]>,
}

#[derive(Serialize, Deserialize)]
pub struct Tally {
    pub tries: f64,
    pub accepted: f64,
}

#[derive(Serialize, Deserialize)]
pub struct GibbsState<'a> {
    pub trajectory: Trajectory<'a>,
    pub log_steps: Cow<'a, [f64]>,
}

#[derive(Serialize, Deserialize)]
pub struct Record<'a> {
    /// All the parameters on their natural scale, draw after draw.
    pub values: Cow<'a, [f64]>,
    pub log_likelihoods: Cow<'a, [f64]>,
    pub runs: List<'a, Run>,
    pub trajectories: List<'a, Trajectory<'a>>,
    pub iterations: usize,
    pub accepted: f64,
    pub stay: usize,
    pub longest_stay: usize,
}
