//! The settings of a filter.

use crate::Result;
use crate::base::{check, error::ensure, limits};
use serde::{Deserialize, Serialize};

/// Which filter runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Method {
    /// The controlled filter with the agent-level twist, or the auxiliary filter where that cannot help.
    #[default]
    Auto,
    /// Draws from the dynamics, and weighs by the data.
    Bootstrap,
    /// Draws each step given that step's data: the fully adapted auxiliary filter.
    Auxiliary,
    /// Draws given all later data too, as the paper's mean-field BIF or a given BIF sees them.
    Controlled,
    /// The auxiliary filter with translated Poisson weights and MCMC draws. Its estimate is biased.
    ApproximateAuxiliary,
    /// The controlled filter with translated Poisson weights and MCMC draws. Its estimate is biased.
    ApproximateControlled,
    /// The bootstrap filter, drawing at each step until it has enough particles that the data allow.
    Alive,
}

impl Method {
    pub(crate) fn uses_bif(self) -> bool {
        matches!(self, Self::Auto | Self::Controlled | Self::ApproximateControlled)
    }

    pub(super) fn is_biased(self) -> bool {
        matches!(self, Self::ApproximateAuxiliary | Self::ApproximateControlled)
    }

    /// Whether it draws without looking at the data.
    pub(super) fn is_blind(self) -> bool {
        matches!(self, Self::Bootstrap | Self::Alive)
    }
}

impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase().replace("approximate", "approximate "))
    }
}

/// How offspring are allotted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Resampling {
    /// One uniform draw for all.
    #[default]
    Systematic,
    /// One draw in each of equal strata.
    Stratified,
    /// Independent draws.
    Multinomial,
}

/// The settings of a filter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FilterOptions {
    /// [`Method::Auto`] by default.
    pub method: Method,
    /// 128 by default. They run in batches of 8.
    pub particles: usize,
    /// Systematic by default. The alive filter always resamples, and multinomially.
    pub resampling: Resampling,
    /// Resample when the effective sample size is below this share of the particles: 0 never, 1 whenever the weights
    /// are uneven. 0.8 by default.
    pub ess_threshold: f64,
    /// 0 by default.
    pub seed: u64,
    /// The most threads to use, 1 by default. It never changes a result.
    pub threads: usize,
    /// Whether to keep every time point's particles, which whole trajectories need. By default not.
    pub keep_history: bool,
    /// The most draws that the alive filter makes in one step, 10 million by default.
    pub max_attempts: u64,
    /// The length of the approximate filters' MCMC, in sweeps over the agents. 5 by default.
    pub swap_sweeps: usize,
}

impl Default for FilterOptions {
    fn default() -> Self {
        Self::new(Method::Auto, 128, 0)
    }
}

impl FilterOptions {
    /// The other settings take their defaults.
    pub fn new(method: Method, particles: usize, seed: u64) -> Self {
        Self {
            method,
            particles,
            resampling: Resampling::Systematic,
            ess_threshold: 0.8,
            seed,
            threads: 1,
            keep_history: false,
            max_attempts: 10_000_000,
            swap_sweeps: 5,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        check::size("particles", self.particles, limits::PARTICLES)?;
        check::probability("ess_threshold", self.ess_threshold)?;
        check::size("threads", self.threads, limits::THREADS)?;
        check::size("swap_sweeps", self.swap_sweeps, limits::SWAP_SWEEPS)?;
        let (attempts, particles) = (self.max_attempts, self.particles);
        ensure!(
            self.method != Method::Alive || attempts > particles as u64,
            Invalid,
            "max_attempts is {attempts}, but must be above the {particles} particles"
        );
        Ok(())
    }
}
