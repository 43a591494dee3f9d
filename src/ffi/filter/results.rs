//! What a filter has found so far.

use super::{epismc_filter, read_filter};
use crate::ffi::bytes::epismc_bytes;
use crate::ffi::callback::{epismc_progress_fn, monitor};
use crate::ffi::code::{Coded, codes};
use crate::ffi::error::{epismc_error, epismc_status};
use crate::ffi::guard::guard;
use crate::ffi::pointer::{Output, Outputs};
use crate::ffi::random::{epismc_rng, with_rng};
use crate::ffi::simulate::fill_trajectories;
use crate::ffi::warning::warning_code;
use crate::filter::{Diagnostics, ZeroReason};
use std::ffi::c_void;

/// The likelihood is not zero.
pub const EPISMC_ZERO_NONE: i32 = 0;
/// The data are impossible under the model.
pub const EPISMC_ZERO_IMPOSSIBLE: i32 = 1;
/// No particle could explain the data. More particles or another method may.
pub const EPISMC_ZERO_PARTICLES_RAN_OUT: i32 = 2;
codes!(ZeroReason, "EPISMC_ZERO", {
    Impossible = EPISMC_ZERO_IMPOSSIBLE,
    ParticlesRanOut = EPISMC_ZERO_PARTICLES_RAN_OUT,
});

/// The shape of a filter's results.
#[repr(C)]
pub struct epismc_filter_info {
    /// The number of agents.
    pub agents: usize,
    /// The number of states an agent can be in.
    pub states: usize,
    /// The number of particles.
    pub particles: usize,
    /// The time points of its observations.
    pub times: usize,
    /// Those it has done. A likelihood of zero stops it, and leaves it no weights or particles.
    pub times_done: usize,
}

/// How far to trust a run.
#[repr(C)]
pub struct epismc_diagnostics {
    /// The EPISMC_TWIST_* that ran.
    pub twist: i32,
    /// One of EPISMC_FIT_*.
    pub fit: i32,
    /// An estimate of the variance of the log-likelihood, from this run and from its check.
    pub variance: f64,
    /// The lowest effective sample size.
    pub lowest_ess: f64,
    /// When that was.
    pub lowest_ess_time: usize,
    /// How often the particles were resampled.
    pub resamplings: usize,
    /// One of EPISMC_ZERO_*.
    pub zero_reason: i32,
    /// When the likelihood became zero; 0 if it did not.
    pub zero_time: usize,
    /// One of EPISMC_WARNING_*. If it is set, the estimate may be further from the truth than `variance` says.
    pub warning: i32,
}

impl From<Diagnostics> for epismc_diagnostics {
    fn from(found: Diagnostics) -> Self {
        Self {
            twist: found.twist.encode(),
            fit: found.fit.encode(),
            variance: found.variance,
            lowest_ess: found.lowest_ess,
            lowest_ess_time: found.lowest_ess_time,
            resamplings: found.resamplings,
            zero_reason: found.zero.map_or(EPISMC_ZERO_NONE, |zero| zero.reason.encode()),
            zero_time: found.zero.map_or(0, |zero| zero.time),
            warning: warning_code(found.warning),
        }
    }
}

/// Fills `info`, whose sizeof is `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_describe(
    filter: *const epismc_filter,
    info: *mut epismc_filter_info,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let filter = read_filter(filter)?;
        Output::sized("info", info, size)?.set(epismc_filter_info {
            agents: filter.model().agents(),
            states: filter.model().states(),
            particles: filter.options().particles,
            times: filter.observations().times(),
            times_done: filter.times_done(),
        });
        Ok(())
    })
}

/// Gives the logarithm of the likelihood estimate so far. It may be minus infinity, and is never NaN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_log_likelihood(
    filter: *const epismc_filter,
    log_likelihood: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("log_likelihood", log_likelihood)?.set(read_filter(filter)?.log_likelihood());
        Ok(())
    })
}

/// Fills `diagnostics`, whose sizeof is `size`, with what the run can tell by itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_diagnostics(
    filter: *const epismc_filter,
    diagnostics: *mut epismc_diagnostics,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("diagnostics", diagnostics, size)?.set(read_filter(filter)?.diagnostics().into());
        Ok(())
    })
}

/// The same after a comparison with smaller, independent runs, which can raise the variance and set the warning. Call it
/// before you trust a finished run. It changes nothing, and gives the same bits each time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_check(
    filter: *const epismc_filter,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    diagnostics: *mut epismc_diagnostics,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (filter, diagnostics) = (read_filter(filter)?, Output::sized("diagnostics", diagnostics, size)?);
        diagnostics.set(filter.check(&mut monitor(progress, progress_data))?.into());
        Ok(())
    })
}

/// Gives a clause that says why the estimate is zero, with the time and the count, agent or test at fault. The text is
/// as for epismc_labels_warnings, and is empty if the estimate is not zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_explain_zero(
    filter: *const epismc_filter,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    text: *mut *mut epismc_bytes,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (filter, text) = (read_filter(filter)?, Output::new("text", text)?);
        text.give(epismc_bytes::lines(Vec::from_iter(filter.explain_zero(&mut monitor(progress, progress_data))?)));
        Ok(())
    })
}

/// Gives what each time point done added to the log-likelihood.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_increments(
    filter: *const epismc_filter,
    increments: *mut f64,
    increments_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let filter = read_filter(filter)?;
        Outputs::new("increments", increments, increments_length, &[filter.times_done()])?.copy(filter.increments());
        Ok(())
    })
}

/// Gives the effective sample size at each time point done.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_ess(
    filter: *const epismc_filter,
    ess: *mut f64,
    ess_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let filter = read_filter(filter)?;
        Outputs::new("ess", ess, ess_length, &[filter.times_done()])?.copy(filter.ess());
        Ok(())
    })
}

/// Gives each particle's weight at the last time done. They sum to 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_weights(
    filter: *const epismc_filter,
    weights: *mut f64,
    weights_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let filter = read_filter(filter)?;
        Outputs::new("weights", weights, weights_length, &[filter.options().particles])?.copy(&filter.weights()?);
        Ok(())
    })
}

/// Gives `states`, [particle][agent], at the last time done.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_particles(
    filter: *const epismc_filter,
    states: *mut u8,
    states_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let filter = read_filter(filter)?;
        let sides = [filter.options().particles, filter.model().agents()];
        Outputs::new("states", states, states_length, &sides)?.copy(&filter.particles()?);
        Ok(())
    })
}

/// Gives `probabilities`, [agent][state], at the last time done, given the data up to then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_filtering_probabilities(
    filter: *const epismc_filter,
    probabilities: *mut f64,
    probabilities_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let filter = read_filter(filter)?;
        let sides = [filter.model().agents(), filter.model().states()];
        Outputs::new("probabilities", probabilities, probabilities_length, &sides)?
            .copy(&filter.filtering_probabilities()?);
        Ok(())
    })
}

/// Draws `count` whole `trajectories`, [draw][time done][agent]. The filter must keep its history.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_sample_trajectories(
    filter: *const epismc_filter,
    count: usize,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    trajectories: *mut u8,
    trajectories_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let filter = read_filter(filter)?;
        let sides = [count, filter.times_done(), filter.model().agents()];
        let trajectories = Outputs::new("trajectories", trajectories, trajectories_length, &sides)?;
        let drawn = with_rng(rng, |rng| filter.sample_trajectories(count, rng, &mut monitor(progress, progress_data)))?;
        fill_trajectories(trajectories, &drawn);
        Ok(())
    })
}
