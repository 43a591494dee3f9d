//! The settings of a particle filter.

use crate::ffi::code::{Coded, codes, flag};
use crate::ffi::error::{epismc_error, epismc_status};
use crate::ffi::guard::guard;
use crate::ffi::pointer::{self, Output};
use crate::filter::{FilterOptions, Method, Resampling};

/// The best filter that serves the model. It is unbiased.
pub const EPISMC_METHOD_AUTO: i32 = 0;
/// Simulates, then weights by the report.
pub const EPISMC_METHOD_BOOTSTRAP: i32 = 1;
/// The fully adapted auxiliary filter.
pub const EPISMC_METHOD_AUXILIARY: i32 = 2;
/// Controlled SMC, with the paper's mean-field BIF unless one is given.
pub const EPISMC_METHOD_CONTROLLED: i32 = 3;
/// The auxiliary filter with translated Poisson weights and MCMC draws. It is biased.
pub const EPISMC_METHOD_APPROXIMATE_AUXILIARY: i32 = 4;
/// The controlled filter with translated Poisson weights and MCMC draws. It is biased.
pub const EPISMC_METHOD_APPROXIMATE_CONTROLLED: i32 = 5;
/// Simulates until enough particles can explain the report.
pub const EPISMC_METHOD_ALIVE: i32 = 6;
codes!(Method, "EPISMC_METHOD", {
    Auto = EPISMC_METHOD_AUTO,
    Bootstrap = EPISMC_METHOD_BOOTSTRAP,
    Auxiliary = EPISMC_METHOD_AUXILIARY,
    Controlled = EPISMC_METHOD_CONTROLLED,
    ApproximateAuxiliary = EPISMC_METHOD_APPROXIMATE_AUXILIARY,
    ApproximateControlled = EPISMC_METHOD_APPROXIMATE_CONTROLLED,
    Alive = EPISMC_METHOD_ALIVE,
});

/// One uniform number for all particles.
pub const EPISMC_RESAMPLING_SYSTEMATIC: i32 = 0;
/// One uniform number in each stratum.
pub const EPISMC_RESAMPLING_STRATIFIED: i32 = 1;
/// Independent draws.
pub const EPISMC_RESAMPLING_MULTINOMIAL: i32 = 2;
codes!(Resampling, "EPISMC_RESAMPLING", {
    Systematic = EPISMC_RESAMPLING_SYSTEMATIC,
    Stratified = EPISMC_RESAMPLING_STRATIFIED,
    Multinomial = EPISMC_RESAMPLING_MULTINOMIAL,
});

/// The settings of a particle filter.
#[repr(C)]
pub struct epismc_filter_options {
    pub size: usize,
    /// One of EPISMC_METHOD_*; auto by default.
    pub method: i32,
    /// One of EPISMC_RESAMPLING_*; systematic by default.
    pub resampling: i32,
    /// 128 by default.
    pub particles: usize,
    /// Resample when the effective sample size falls below this share of the particles; 0.8 by default.
    pub ess_threshold: f64,
    /// The same seed gives the same bits for any number of threads.
    pub seed: u64,
    /// 1 by default.
    pub threads: usize,
    /// A flag: whether to keep what epismc_filter_sample_trajectories needs. By default not.
    pub keep_history: i32,
    /// The most simulations in one step of the alive filter; 10 million by default.
    pub max_attempts: u64,
    /// Sweeps of swaps in each draw of an approximate filter; 5 by default.
    pub swap_sweeps: usize,
}

impl Default for epismc_filter_options {
    fn default() -> Self {
        (&FilterOptions::default()).into()
    }
}

impl From<&FilterOptions> for epismc_filter_options {
    fn from(options: &FilterOptions) -> Self {
        let FilterOptions {
            method,
            particles,
            resampling,
            ess_threshold,
            seed,
            threads,
            keep_history,
            max_attempts,
            swap_sweeps,
        } = *options;
        Self {
            size: size_of::<Self>(),
            method: method.encode(),
            resampling: resampling.encode(),
            particles,
            ess_threshold,
            seed,
            threads,
            keep_history: keep_history.into(),
            max_attempts,
            swap_sweeps,
        }
    }
}

pub(in crate::ffi) unsafe fn read_filter_options(
    name: &str,
    options: *const epismc_filter_options,
) -> crate::Result<FilterOptions> {
    let given = pointer::options(name, options)?;
    Ok(FilterOptions {
        method: Method::decode(format_args!("{name}.method"), given.method)?,
        resampling: Resampling::decode(format_args!("{name}.resampling"), given.resampling)?,
        particles: given.particles,
        ess_threshold: given.ess_threshold,
        seed: given.seed,
        threads: given.threads,
        keep_history: flag(format_args!("{name}.keep_history"), given.keep_history)?,
        max_attempts: given.max_attempts,
        swap_sweeps: given.swap_sweeps,
    })
}

/// Fills `options` with their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_options_default(
    options: *mut epismc_filter_options,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("options", options, size)?.set(epismc_filter_options::default());
        Ok(())
    })
}
