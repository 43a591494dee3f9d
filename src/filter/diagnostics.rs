//! How far to trust a run.

use super::{Filter, Method};
use crate::twist::{Bif, Fit, Twist};
use serde::{Deserialize, Serialize};

/// Why a likelihood estimate is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ZeroReason {
    /// The model cannot give the data up to this time. More particles will not help.
    Impossible,
    /// No particle could explain the data. They were not shown to be impossible, so more particles may.
    ParticlesRanOut,
}

/// When and why a likelihood estimate became zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ZeroLikelihood {
    /// The time point of the data at fault.
    pub time: usize,
    /// Why.
    pub reason: ZeroReason,
}

/// How far to trust a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostics {
    /// The twist that ran.
    pub twist: Twist,
    /// How fitting it went.
    pub fit: Fit,
    /// The variance of the log-likelihood, estimated from this run's genealogy. Above about 1 it only says that more
    /// particles are needed. It is infinite for one particle, and for a likelihood of zero.
    pub variance: f64,
    /// The lowest effective sample size so far.
    pub lowest_ess: f64,
    /// Its time point.
    pub lowest_ess_time: usize,
    /// How many steps resampled.
    pub resamplings: usize,
    /// Set if the estimate is zero.
    pub zero: Option<ZeroLikelihood>,
}

impl Filter {
    /// How far to trust the run so far.
    pub fn diagnostics(&self) -> Diagnostics {
        let state = &self.state;
        let lowest = state.ess.iter().copied().enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        let (lowest_ess_time, lowest_ess) = lowest.unwrap_or((0, self.options.particles as f64));
        let without_bif = if Method::is_blind(self.options.method) { Twist::None } else { Twist::NextReport };
        Diagnostics {
            twist: self.bif.as_ref().map_or(without_bif, Bif::twist),
            fit: self.bif.as_ref().map_or(Fit::NotFitted, Bif::fit),
            variance: if state.zero.is_some() { f64::INFINITY } else { state.families.variance() },
            lowest_ess,
            lowest_ess_time,
            resamplings: state.resamplings,
            zero: state.zero,
        }
    }
}
