//! Inference on parameters and states.

pub(super) mod prior;

pub(super) mod likelihood;

pub(super) mod chain_options;

mod chains;

pub(super) mod posterior;

pub(super) mod maximum;

pub(super) mod smooth;

pub(super) mod forecast;

use super::pointer;
use crate::limits;

/// The probabilities at which quantiles are wanted.
unsafe fn read_levels<'a>(probabilities: *const f64, length: usize) -> crate::Result<&'a [f64]> {
    pointer::array("probabilities", probabilities, length, limits::PARTICLES)
}
