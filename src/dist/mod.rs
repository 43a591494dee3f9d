//! Laws of sums of Bernoulli variables.

pub(crate) mod simd;
