//! How far to trust a run.

use super::{Filter, Method, Warning, ZeroLikelihood, ZeroReason};
use crate::twist::{Bif, Fit, Twist};

/// A variance that rounding alone can cause.
const ROUNDING: f64 = 1e-12;

/// How far to trust a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostics {
    /// The twist that ran.
    pub twist: Twist,
    /// How fitting it went.
    pub fit: Fit,
    /// The variance of the log-likelihood, estimated from this run's genealogy and raised by what
    /// [`check`](Filter::check) finds. It is infinite for one particle, and for a likelihood of zero.
    pub variance: f64,
    /// Set if the estimate may be further from the truth than `variance` says.
    pub warning: Option<Warning>,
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
    /// How far to trust the run so far, as far as it can tell by itself. [`check`](Self::check) finds more.
    pub fn diagnostics(&self) -> Diagnostics {
        let state = &self.state;
        let lowest = state.ess.iter().copied().enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        let (lowest_ess_time, lowest_ess) = lowest.unwrap_or((0, self.options.particles as f64));
        let without_bif = if Method::is_blind(self.options.method) { Twist::None } else { Twist::NextReport };
        let (twist, seen) = (self.bif.as_ref().map_or(without_bif, Bif::twist), self.genealogy_variance());
        let can_be_exact =
            twist == Twist::MeanField || self.is_exact() || twist != Twist::None && self.times_done() <= 1;
        // A run cannot see what is rarer than one particle, however equal the rest are.
        let unseen = if can_be_exact && seen < ROUNDING { 0.0 } else { (self.options.particles as f64).powi(-2) };
        Diagnostics {
            twist,
            fit: self.bif.as_ref().map_or(Fit::NotFitted, Bif::fit),
            variance: seen.max(unseen),
            warning: match state.zero {
                Some(zero) => (zero.reason == ZeroReason::ParticlesRanOut).then_some(Warning::ParticlesRanOut),
                None => Warning::Noisy.above_limit(seen),
            },
            lowest_ess,
            lowest_ess_time,
            resamplings: state.resamplings,
            zero: state.zero,
        }
    }

    /// Whether it has finished under the true likelihood of the later data.
    pub(crate) fn is_exact(&self) -> bool {
        let is_done = self.times_done() == self.observations.times() && self.state.zero.is_none();
        is_done && self.bif.as_ref().is_some_and(|bif| bif.is_exact_for(&self.model, &self.observations))
    }

    pub(super) fn genealogy_variance(&self) -> f64 {
        if self.state.zero.is_some() {
            f64::INFINITY
        } else if self.is_exact() {
            0.0
        } else {
            self.state.families.variance()
        }
    }
}
