//! Backward information filters.

use super::callback::{epismc_progress_fn, monitor};
use super::code::{Coded, codes};
use super::error::{epismc_error, epismc_status, require};
use super::guard::guard;
use super::model::{epismc_model, read_model};
use super::observations::{epismc_observations, read_observations};
use super::pointer::{self, Output};
use crate::limits;
use crate::twist::{Bif, Clusters, Fit, Twist};
use std::ffi::c_void;

/// No look ahead, as in the bootstrap filter.
pub const EPISMC_TWIST_NONE: i32 = 0;
/// The next report, as in the auxiliary filter.
pub const EPISMC_TWIST_NEXT_REPORT: i32 = 1;
/// The paper's BIF, which treats agents as equal.
pub const EPISMC_TWIST_MEAN_FIELD: i32 = 2;
/// The paper's BIF, built with the translated Poisson law.
pub const EPISMC_TWIST_TRANSLATED_POISSON: i32 = 3;
/// A BIF over the counts of clusters of agents.
pub const EPISMC_TWIST_CLUSTERED: i32 = 4;
/// A BIF with a factor for each agent.
pub const EPISMC_TWIST_AGENT_LEVEL: i32 = 5;
codes!(Twist, "EPISMC_TWIST", {
    None = EPISMC_TWIST_NONE,
    NextReport = EPISMC_TWIST_NEXT_REPORT,
    MeanField = EPISMC_TWIST_MEAN_FIELD,
    TranslatedPoisson = EPISMC_TWIST_TRANSLATED_POISSON,
    Clustered = EPISMC_TWIST_CLUSTERED,
    AgentLevel = EPISMC_TWIST_AGENT_LEVEL,
});

/// The twist needs no fit.
pub const EPISMC_FIT_NOT_FITTED: i32 = 0;
/// The fit converged.
pub const EPISMC_FIT_CONVERGED: i32 = 1;
/// The fit needed damping.
pub const EPISMC_FIT_DAMPED: i32 = 2;
/// The fit failed, and a simpler twist took its place.
pub const EPISMC_FIT_FELL_BACK: i32 = 3;
codes!(Fit, "EPISMC_FIT", {
    NotFitted = EPISMC_FIT_NOT_FITTED,
    Converged = EPISMC_FIT_CONVERGED,
    Damped = EPISMC_FIT_DAMPED,
    FellBack = EPISMC_FIT_FELL_BACK,
});

/// A backward information filter: an approximate likelihood of all later reports, which guides the particles.
/// It serves only the observations it was built for, but also other parameters, and a custom model with as many
/// agents. Immutable.
pub struct epismc_bif(pub(super) Bif);

/// What a BIF is.
#[repr(C)]
pub struct epismc_bif_info {
    /// One of EPISMC_TWIST_*.
    pub twist: i32,
    /// One of EPISMC_FIT_*.
    pub fit: i32,
}

/// Builds the agent-level BIF, which the default method uses. `seed` drives its pilot run, if it needs one.
/// The caller frees the result with epismc_bif_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_bif_new_agent_level(
    model: *const epismc_model,
    observations: *const epismc_observations,
    seed: u64,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    bif: *mut *mut epismc_bif,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let mut monitor = monitor(progress, progress_data);
        Output::new("bif", bif)?.give(epismc_bif(Bif::agent_level(model, observations, seed, &mut monitor)?));
        Ok(())
    })
}

/// Builds the paper's mean-field BIF. The caller frees it with epismc_bif_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_bif_new_mean_field(
    model: *const epismc_model,
    observations: *const epismc_observations,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    bif: *mut *mut epismc_bif,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let mut monitor = monitor(progress, progress_data);
        Output::new("bif", bif)?.give(epismc_bif(Bif::mean_field(model, observations, &mut monitor)?));
        Ok(())
    })
}

/// Builds the mean-field BIF with the translated Poisson law. Estimates stay unbiased.
/// The caller frees the result with epismc_bif_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_bif_new_translated_poisson(
    model: *const epismc_model,
    observations: *const epismc_observations,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    bif: *mut *mut epismc_bif,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let mut monitor = monitor(progress, progress_data);
        Output::new("bif", bif)?.give(epismc_bif(Bif::translated_poisson(model, observations, &mut monitor)?));
        Ok(())
    })
}

/// Builds the clustered BIF. Either `labels` holds each agent's cluster and `clusters` is 0, or `labels` is empty and
/// that many clusters are found from the rates. The caller frees the result with epismc_bif_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_bif_new_clustered(
    model: *const epismc_model,
    observations: *const epismc_observations,
    labels: *const usize,
    labels_length: usize,
    clusters: usize,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    bif: *mut *mut epismc_bif,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let labels = pointer::array("labels", labels, labels_length, limits::AGENTS)?;
        require!(labels.is_empty() || clusters == 0, "clusters is {clusters}, but must be 0 when labels are given");
        let clusters = if labels.is_empty() { Clusters::FromRates(clusters) } else { Clusters::Given(labels) };
        let mut monitor = monitor(progress, progress_data);
        Output::new("bif", bif)?.give(epismc_bif(Bif::clustered(model, observations, clusters, &mut monitor)?));
        Ok(())
    })
}

/// Fills `info`, whose sizeof is `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_bif_describe(
    bif: *const epismc_bif,
    info: *mut epismc_bif_info,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let bif = &pointer::borrow("bif", bif)?.0;
        Output::sized("info", info, size)?
            .set(epismc_bif_info { twist: bif.twist().encode(), fit: bif.fit().encode() });
        Ok(())
    })
}

/// Frees a BIF.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_bif_free(bif: *mut epismc_bif) {
    pointer::free(bif);
}
