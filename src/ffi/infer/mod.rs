//! Inference on parameters and states.

mod prior;

mod likelihood;

mod chain_options;

mod chains;

mod posterior;

mod maximum;

mod smooth;

mod forecast;

use super::pointer;
use crate::limits;

/// The probabilities at which quantiles are wanted.
unsafe fn read_levels<'a>(probabilities: *const f64, length: usize) -> crate::Result<&'a [f64]> {
    pointer::array("probabilities", probabilities, length, limits::PARTICLES)
}
