//! Why an estimate, and the error that it states, cannot be trusted.

use std::ffi::CStr;

/// Above this variance few families of particles are left, and they understate it.
const MOST_VARIANCE: f64 = 1.0;

/// Why a result may be further from the truth than its stated error says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The variance of the log-likelihood is above 1, where a run cannot measure it.
    Noisy,
    /// Independent runs found much more likelihood.
    Contradicted,
    /// The estimate is zero, but the data were not shown to be impossible.
    ParticlesRanOut,
    /// A few of the filters behind smoothing or a forecast have nearly all the weight.
    FewSamples,
}

impl Warning {
    /// This warning, if `variance` is too large to be known.
    pub(crate) fn above_limit(self, variance: f64) -> Option<Self> {
        (variance > MOST_VARIANCE).then_some(self)
    }

    pub(crate) fn message(self) -> &'static CStr {
        match self {
            Self::Noisy => {
                c"The particle filter is too noisy to measure its own error: its log-likelihood may be too low by much \
                  more than the stated error. Use more particles, with the auto method."
            }
            Self::Contradicted => {
                c"The particle filter misses much of the likelihood: an independent run found far more. Use more \
                  particles, or another method."
            }
            Self::ParticlesRanOut => {
                c"The particle filter ran out of particles, although the data may be possible. Use more particles, \
                  with the auto method."
            }
            Self::FewSamples => {
                c"The samples are worth only a few, because the particle filters behind them differ widely. Use more \
                  particles, with the auto method."
            }
        }
    }
}

/// Whole sentences for the user, with what to try.
impl std::fmt::Display for Warning {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message().to_string_lossy())
    }
}
