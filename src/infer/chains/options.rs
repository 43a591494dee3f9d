//! The settings of Markov chains.

use crate::Result;
use crate::base::check;
use crate::gibbs::GibbsOptions;
use crate::infer::{Likelihood, limits};
use serde::{Deserialize, Serialize};

/// A number of iterations after warm-up that suits a handful of parameters.
pub const DEFAULT_ITERATIONS: usize = 20_000;

/// How a chain deals with the agents' unknown states.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sampler {
    /// Metropolis-Hastings on the parameters alone. With a particle filter this is PMMH.
    Marginal(Likelihood),
    /// Each iteration sweeps over the states given the parameters, then moves the parameters given the states.
    Gibbs(GibbsOptions),
}

impl Default for Sampler {
    /// PMMH with the default filter.
    fn default() -> Self {
        Self::Marginal(Likelihood::default())
    }
}

/// How new parameters are proposed. Bounded ones move on the logit or log scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Proposal {
    /// Learnt during warm-up, then frozen.
    #[default]
    Adaptive,
    /// The paper's: independent normal steps in all the free parameters at once.
    RandomWalk {
        /// The standard deviation of a step. The paper has 0.2 for PMMH and 0.08 for Gibbs.
        sd: f64,
    },
}

/// Where a chain or an optimisation begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Start {
    /// From the model's values and many draws from the prior.
    #[default]
    Search,
    /// At the model's values.
    Model,
}

/// Options of [`Chains`](super::Chains).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChainOptions {
    /// PMMH by default.
    pub sampler: Sampler,
    /// Adaptive by default.
    pub proposal: Proposal,
    /// A search by default.
    pub start: Start,
    /// How many chains; 4 by default.
    pub chains: usize,
    /// The number of the first; 0 by default. A chain's draws depend on its number and the seed, not on other chains.
    pub first_chain: usize,
    /// Iterations before the first draw; 10,000 by default.
    pub warmup: usize,
    /// One iteration in this many becomes a draw; 1 by default.
    pub thin: usize,
    /// Whether to store a trajectory with each draw. Gibbs chains need this for smoothing and forecasts; others can
    /// compute the trajectories again.
    pub keep_trajectories: bool,
    /// 0 by default.
    pub seed: u64,
}

impl Default for ChainOptions {
    fn default() -> Self {
        Self {
            sampler: Sampler::default(),
            proposal: Proposal::default(),
            start: Start::default(),
            chains: 4,
            first_chain: 0,
            warmup: 10_000,
            thin: 1,
            keep_trajectories: false,
            seed: 0,
        }
    }
}

impl ChainOptions {
    pub(super) fn check(&self) -> Result<()> {
        check::size("chains", self.chains, limits::CHAINS)?;
        check::at_most("first_chain plus chains", self.first_chain.saturating_add(self.chains), limits::CHAINS)?;
        check::at_most("warmup", self.warmup, limits::ITERATIONS)?;
        check::size("thin", self.thin, limits::ITERATIONS)?;
        if let Proposal::RandomWalk { sd } = self.proposal {
            check::positive("the random walk's sd", sd)?;
        }
        match &self.sampler {
            Sampler::Marginal(_) => Ok(()),
            Sampler::Gibbs(options) => options.check(),
        }
    }
}
