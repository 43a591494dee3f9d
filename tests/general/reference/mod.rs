//! What a plain case means, computed slowly from the definitions. It shares no code with the library.

mod dynamics;
mod posterior;
mod stays;
mod streams;

pub use dynamics::{Laws, Own};
pub use posterior::Posterior;

use crate::cases::Number;

impl Number {
    /// As a rate, whose formula gives the logarithm.
    fn positive(&self, subject: usize, time: usize) -> f64 {
        self.through(f64::exp, subject, time)
    }

    /// As a probability, whose formula gives the logit.
    fn share(&self, subject: usize, time: usize) -> f64 {
        self.through(|logit| 1.0 / (1.0 + (-logit).exp()), subject, time)
    }

    fn through(&self, inverse_link: fn(f64) -> f64, subject: usize, time: usize) -> f64 {
        match self {
            Self::Known(values) => values[if values.len() == 1 { 0 } else { subject }],
            Self::Formula(terms) => {
                inverse_link(terms.iter().map(|own| own.coefficient * own.covariate(subject, time)).sum())
            }
        }
    }
}
