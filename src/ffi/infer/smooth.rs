//! Who was infected when.

use super::chains::{epismc_chains, read_chains};
use super::likelihood::{epismc_likelihood, read_likelihood};
use crate::ffi::callback::{epismc_progress_fn, monitor};
use crate::ffi::error::{epismc_error, epismc_status};
use crate::ffi::guard::guard;
use crate::ffi::model::{epismc_model, read_model};
use crate::ffi::observations::{epismc_observations, read_observations};
use crate::ffi::pointer::{self, Output, Outputs};
use crate::ffi::simulate::fill_trajectories;
use crate::ffi::warning::warning_code;
use crate::infer::{self, SmoothOptions, Smoothed};
use crate::model::{Model, Observations};
use std::ffi::c_void;

/// The settings of smoothing.
#[repr(C)]
pub struct epismc_smooth_options {
    pub size: usize,
    /// Independent filters, or posterior draws; 1000 by default.
    pub samples: usize,
    /// Equally weighted trajectories to give; none by default.
    pub trajectories: usize,
    pub seed: u64,
    /// 1 by default.
    pub threads: usize,
    /// Where to put the result's EPISMC_WARNING_*; NULL by default.
    pub warning: *mut i32,
}

impl Default for epismc_smooth_options {
    fn default() -> Self {
        let SmoothOptions { samples, trajectories, seed, threads } = SmoothOptions::default();
        Self { size: size_of::<Self>(), samples, trajectories, seed, threads, warning: std::ptr::null_mut() }
    }
}

/// Checks the options and the outputs, runs `smooth`, and gives its results.
unsafe fn smooth_into(
    (model, observations): (&Model, &Observations),
    options: *const epismc_smooth_options,
    (probabilities, probabilities_length): (*mut f64, usize),
    (paths, paths_length): (*mut u8, usize),
    ess: *mut f64,
    smooth: impl FnOnce(&SmoothOptions) -> crate::Result<Smoothed>,
) -> crate::Result<()> {
    let epismc_smooth_options { size: _, samples, trajectories, seed, threads, warning } =
        pointer::options("options", options)?;
    let warning = Outputs::optional("options.warning", warning, usize::from(!warning.is_null()), &[1])?;
    let (times, agents) = (observations.times(), model.agents());
    let probabilities =
        Outputs::optional("probabilities", probabilities, probabilities_length, &[times, agents, model.states()])?;
    let paths = Outputs::new("trajectories", paths, paths_length, &[trajectories, times, agents])?;
    let ess = Output::new("ess", ess)?;
    let smoothed = smooth(&SmoothOptions { samples, trajectories, seed, threads })?;
    probabilities.copy(&smoothed.probabilities);
    fill_trajectories(paths, &smoothed.trajectories);
    ess.set(smoothed.ess);
    warning.fill([warning_code(smoothed.warning)]);
    Ok(())
}

/// Fills `options` with their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_smooth_options_default(
    options: *mut epismc_smooth_options,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("options", options, size)?.set(epismc_smooth_options::default());
        Ok(())
    })
}

/// Smooths at the model's parameters. Gives `probabilities`, [time][agent][state], which may be left out by a length of
/// 0; `trajectories`, [draw][time][agent]; and the effective number of samples behind them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_smooth(
    model: *const epismc_model,
    observations: *const epismc_observations,
    likelihood: *const epismc_likelihood,
    options: *const epismc_smooth_options,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    probabilities: *mut f64,
    probabilities_length: usize,
    trajectories: *mut u8,
    trajectories_length: usize,
    ess: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let likelihood = read_likelihood(likelihood)?;
        let (probabilities, trajectories) =
            ((probabilities, probabilities_length), (trajectories, trajectories_length));
        smooth_into((model, observations), options, probabilities, trajectories, ess, |options| {
            infer::smooth(model, observations, &likelihood, options, &mut monitor(progress, progress_data))
        })?;
        Ok(())
    })
}

/// The same over the posterior of the parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_smooth(
    chains: *const epismc_chains,
    options: *const epismc_smooth_options,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    probabilities: *mut f64,
    probabilities_length: usize,
    trajectories: *mut u8,
    trajectories_length: usize,
    ess: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let chains = read_chains(chains)?;
        let (probabilities, trajectories) =
            ((probabilities, probabilities_length), (trajectories, trajectories_length));
        smooth_into((chains.model(), chains.observations()), options, probabilities, trajectories, ess, |options| {
            chains.smooth(options, &mut monitor(progress, progress_data))
        })?;
        Ok(())
    })
}
