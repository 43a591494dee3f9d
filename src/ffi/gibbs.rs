//! Gibbs samplers of the agents' states.

use super::callback::{epismc_progress_fn, monitor};
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::model::{epismc_model, read_model};
use super::observations::{epismc_observations, read_observations};
use super::pointer::{self, Output, Outputs};
use super::random::{epismc_rng, with_rng};
use super::simulate::{fill_trajectories, read_trajectory};
use crate::gibbs::{self, GibbsOptions, RunLength};
use std::ffi::c_void;

/// Each sweep is of one kind, drawn in proportion to these weights.
#[repr(C)]
pub struct epismc_gibbs_options {
    pub size: usize,
    /// Redraws each agent's state at each time in turn.
    pub single_site: f64,
    /// Splits the agents into random blocks, and redraws each block's whole history.
    pub block: f64,
    /// Proposes that an infectious agent and another trade places.
    pub swap: f64,
    /// Proposes a fresh simulation from a random time on.
    pub resimulate: f64,
    /// The agents in a block, from 1 to 10. The cost grows exponentially with it.
    pub block_size: usize,
}

impl Default for epismc_gibbs_options {
    fn default() -> Self {
        (&GibbsOptions::default()).into()
    }
}

impl From<&GibbsOptions> for epismc_gibbs_options {
    fn from(options: &GibbsOptions) -> Self {
        let GibbsOptions { single_site, block, swap, resimulate, block_size } = *options;
        Self { size: size_of::<Self>(), single_site, block, swap, resimulate, block_size }
    }
}

pub(super) unsafe fn read_gibbs_options(
    name: &str,
    options: *const epismc_gibbs_options,
) -> crate::Result<GibbsOptions> {
    let epismc_gibbs_options { size: _, single_site, block, swap, resimulate, block_size } =
        pointer::options(name, options)?;
    Ok(GibbsOptions { single_site, block, swap, resimulate, block_size })
}

/// Fills `options` with their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_gibbs_options_default(
    options: *mut epismc_gibbs_options,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("options", options, size)?.set(epismc_gibbs_options::default());
        Ok(())
    })
}

/// Gives a `trajectory`, [time][agent], that has positive probability given the data, for the sampler to start from.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_gibbs_find_trajectory(
    model: *const epismc_model,
    observations: *const epismc_observations,
    seed: u64,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    trajectory: *mut u8,
    trajectory_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let trajectory =
            Outputs::new("trajectory", trajectory, trajectory_length, &[observations.times(), model.agents()])?;
        trajectory
            .copy(gibbs::find_trajectory(model, observations, seed, &mut monitor(progress, progress_data))?.states());
        Ok(())
    })
}

/// Moves `trajectory`, [time][agent], by one sweep that leaves its law given the data unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_gibbs_sweep(
    model: *const epismc_model,
    observations: *const epismc_observations,
    options: *const epismc_gibbs_options,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    trajectory: *mut u8,
    trajectory_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let options = read_gibbs_options("options", options)?;
        let mut moved = read_trajectory(trajectory, trajectory_length, observations.times(), model.agents())?;
        let trajectory = Outputs::new("trajectory", trajectory, trajectory_length, &[trajectory_length])?;
        with_rng(rng, |rng| {
            gibbs::sweep(model, observations, &mut moved, &options, rng, &mut monitor(progress, progress_data))
        })?;
        trajectory.copy(moved.states());
        Ok(())
    })
}

/// Finds a start and runs `warmup + draws * thin` sweeps. Gives `marginals`, [time][agent][state], over all sweeps
/// after warm-up, and `trajectories`, [draw][time][agent]. Either may be left out by a length of 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_gibbs_sample(
    model: *const epismc_model,
    observations: *const epismc_observations,
    options: *const epismc_gibbs_options,
    warmup: usize,
    draws: usize,
    thin: usize,
    seed: u64,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    marginals: *mut f64,
    marginals_length: usize,
    trajectories: *mut u8,
    trajectories_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let (options, length) = (read_gibbs_options("options", options)?, RunLength { warmup, draws, thin });
        let (times, agents) = (observations.times(), model.agents());
        let marginals = Outputs::optional("marginals", marginals, marginals_length, &[times, agents, model.states()])?;
        let trajectories =
            Outputs::optional("trajectories", trajectories, trajectories_length, &[draws, times, agents])?;
        let drawn = gibbs::sample(model, observations, &options, length, seed, &mut monitor(progress, progress_data))?;
        marginals.copy(&drawn.marginals);
        fill_trajectories(trajectories, &drawn.trajectories);
        Ok(())
    })
}
