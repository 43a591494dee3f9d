//! Why a result cannot be trusted.

use super::code::{Coded, codes};
use crate::filter::Warning;
use std::ffi::c_char;

/// Nothing was found wrong.
pub const EPISMC_WARNING_NONE: i32 = 0;
/// The filter is too noisy to measure its own error.
pub const EPISMC_WARNING_NOISY: i32 = 1;
/// Independent runs found much more likelihood.
pub const EPISMC_WARNING_CONTRADICTED: i32 = 2;
/// The estimate is zero, but the data were not shown to be impossible.
pub const EPISMC_WARNING_PARTICLES_RAN_OUT: i32 = 3;
/// A few of the filters behind smoothing or a forecast have nearly all the weight.
pub const EPISMC_WARNING_FEW_SAMPLES: i32 = 4;

codes!(Warning, "EPISMC_WARNING", {
    Noisy = EPISMC_WARNING_NOISY,
    Contradicted = EPISMC_WARNING_CONTRADICTED,
    ParticlesRanOut = EPISMC_WARNING_PARTICLES_RAN_OUT,
    FewSamples = EPISMC_WARNING_FEW_SAMPLES,
});

pub(super) fn warning_code(warning: Option<Warning>) -> i32 {
    warning.map_or(EPISMC_WARNING_NONE, Coded::encode)
}

/// Sentences for the user about one of EPISMC_WARNING_*, with what to try. The text is static. It is empty for
/// EPISMC_WARNING_NONE and for a number that is no warning.
#[unsafe(no_mangle)]
pub extern "C" fn epismc_warning_message(warning: i32) -> *const c_char {
    Warning::decode("warning", warning).map_or(c"", Warning::message).as_ptr()
}
