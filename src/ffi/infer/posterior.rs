//! Draws, and what they say.

use super::chains::{epismc_chains, read_chains};
use super::read_levels;
use crate::ffi::bytes::epismc_bytes;
use crate::ffi::callback::{epismc_progress_fn, monitor};
use crate::ffi::error::{epismc_error, epismc_status, require};
use crate::ffi::guard::guard;
use crate::ffi::model::{epismc_model, read_model};
use crate::ffi::pointer::{self, Output, Outputs};
use crate::ffi::warning::warning_code;
use crate::infer::{self, Summary};
use std::ffi::c_void;

/// The shape of the draws.
#[repr(C)]
pub struct epismc_chains_info {
    /// The number of chains.
    pub chains: usize,
    /// Iterations after warm-up, in the shortest chain.
    pub iterations: usize,
    /// Draws per chain, as far as the shortest has come.
    pub draws: usize,
    /// The number of parameters, fixed ones too.
    pub parameters: usize,
    /// The time points of the observations.
    pub times: usize,
    /// The number of agents.
    pub agents: usize,
    /// The number of states an agent can be in.
    pub states: usize,
}

/// How one chain has run.
#[repr(C)]
pub struct epismc_chain_statistics {
    /// The chain's number.
    pub number: usize,
    /// Iterations of warm-up done.
    pub warmup: usize,
    /// Iterations done after it.
    pub iterations: usize,
    /// The share of those that moved.
    pub acceptance_rate: f64,
    /// The most of them spent at one point.
    pub longest_stay: usize,
    /// A flag: whether the chain looks stuck.
    pub stuck: i32,
    /// The particles of its filter; 0 if it has none.
    pub particles: usize,
    /// Likelihoods computed.
    pub evaluations: u64,
}

/// A summary of the draws of one quantity.
#[repr(C)]
pub struct epismc_summary {
    pub mean: f64,
    pub sd: f64,
    /// The Monte Carlo error of the mean.
    pub mean_error: f64,
    /// The 2.5% quantile.
    pub lower: f64,
    pub median: f64,
    /// The 97.5% quantile.
    pub upper: f64,
    /// The rank-normalised split R-hat.
    pub rhat: f64,
    /// The effective sample size in the bulk.
    pub ess_bulk: f64,
    /// The effective sample size in the tails.
    pub ess_tail: f64,
}

impl From<&Summary> for epismc_summary {
    fn from(summary: &Summary) -> Self {
        let Summary { mean, sd, mean_error, lower, median, upper, rhat, ess_bulk, ess_tail } = *summary;
        Self { mean, sd, mean_error, lower, median, upper, rhat, ess_bulk, ess_tail }
    }
}

/// Fills `info`, whose sizeof is `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_describe(
    chains: *const epismc_chains,
    info: *mut epismc_chains_info,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let chains = read_chains(chains)?;
        Output::sized("info", info, size)?.set(epismc_chains_info {
            chains: chains.chains(),
            iterations: chains.iterations(),
            draws: chains.draws_per_chain(),
            parameters: chains.model().parameters().len(),
            times: chains.observations().times(),
            agents: chains.model().agents(),
            states: chains.model().states(),
        });
        Ok(())
    })
}

/// Gives `draws`, [chain][draw][parameter], on the parameters' natural scales.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_draws(
    chains: *const epismc_chains,
    draws: *mut f64,
    draws_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let chains = read_chains(chains)?;
        let sides = [chains.chains(), chains.draws_per_chain(), chains.model().parameters().len()];
        Outputs::new("draws", draws, draws_length, &sides)?.copy(&chains.draws()?);
        Ok(())
    })
}

/// Gives `log_likelihoods`, [chain][draw]. For the Gibbs sampler they are complete-data log densities.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_log_likelihoods(
    chains: *const epismc_chains,
    log_likelihoods: *mut f64,
    log_likelihoods_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let chains = read_chains(chains)?;
        let sides = [chains.chains(), chains.draws_per_chain()];
        Outputs::new("log_likelihoods", log_likelihoods, log_likelihoods_length, &sides)?
            .copy(&chains.log_likelihoods()?);
        Ok(())
    })
}

/// Gives the `trajectory`, [time][agent], of one draw. `chain` is a position, not a chain's number. If trajectories
/// were not kept, the draw's filter runs again; the Gibbs sampler must keep them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_trajectory(
    chains: *const epismc_chains,
    chain: usize,
    draw: usize,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    trajectory: *mut u8,
    trajectory_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let chains = read_chains(chains)?;
        let sides = [chains.observations().times(), chains.model().agents()];
        let trajectory = Outputs::new("trajectory", trajectory, trajectory_length, &sides)?;
        trajectory.copy(chains.trajectory(chain, draw, &mut monitor(progress, progress_data))?.states());
        Ok(())
    })
}

/// Fills `statistics`, whose sizeof is `size`, for the chain at position `chain`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_statistics(
    chains: *const epismc_chains,
    chain: usize,
    statistics: *mut epismc_chain_statistics,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let all = read_chains(chains)?.statistics();
        require!(chain < all.len(), "chain is {chain}, but there are {} chains", all.len());
        let found = &all[chain];
        Output::sized("statistics", statistics, size)?.set(epismc_chain_statistics {
            number: found.number,
            warmup: found.warmup,
            iterations: found.iterations,
            acceptance_rate: found.acceptance_rate,
            longest_stay: found.longest_stay,
            stuck: found.stuck.into(),
            particles: found.particles,
            evaluations: found.evaluations,
        });
        Ok(())
    })
}

/// Gives one summary per parameter. It needs a draw.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_summary(
    chains: *const epismc_chains,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    summaries: *mut epismc_summary,
    summaries_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let chains = read_chains(chains)?;
        let summaries = Outputs::new("summaries", summaries, summaries_length, &[chains.model().parameters().len()])?;
        summaries.fill(chains.summary(&mut monitor(progress, progress_data))?.iter().map(Into::into));
        Ok(())
    })
}

/// Estimates the likelihood again at a few draws, and gives the EPISMC_WARNING_* that those runs call for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_check(
    chains: *const epismc_chains,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    warning: *mut i32,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let warning = Output::new("warning", warning)?;
        warning.set(warning_code(read_chains(chains)?.check(&mut monitor(progress, progress_data))?));
        Ok(())
    })
}

/// Gives warnings about what epismc_chains_check finds, default priors that do not suit, stuck chains, R-hat and low
/// effective sample sizes, as UTF-8 text with a newline after each and no zero byte. The caller frees them with
/// epismc_bytes_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_warnings(
    chains: *const epismc_chains,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    text: *mut *mut epismc_bytes,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let text = Output::new("text", text)?;
        let warnings = read_chains(chains)?.warnings(&mut monitor(progress, progress_data))?;
        text.give(epismc_bytes::lines(warnings));
        Ok(())
    })
}

/// Gives posterior `quantiles`, [parameter][probability].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_quantiles(
    chains: *const epismc_chains,
    probabilities: *const f64,
    probabilities_length: usize,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    quantiles: *mut f64,
    quantiles_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (chains, levels) = (read_chains(chains)?, read_levels(probabilities, probabilities_length)?);
        let sides = [chains.model().parameters().len(), levels.len()];
        Outputs::new("quantiles", quantiles, quantiles_length, &sides)?
            .copy(&chains.quantiles(levels, &mut monitor(progress, progress_data))?);
        Ok(())
    })
}

/// Gives posterior `quantiles`, [agent][probability], of the reproduction numbers at `time`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_reproduction_numbers(
    chains: *const epismc_chains,
    time: usize,
    probabilities: *const f64,
    probabilities_length: usize,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    quantiles: *mut f64,
    quantiles_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (chains, levels) = (read_chains(chains)?, read_levels(probabilities, probabilities_length)?);
        let quantiles =
            Outputs::new("quantiles", quantiles, quantiles_length, &[chains.model().agents(), levels.len()])?;
        quantiles.copy(&chains.reproduction_numbers(time, levels, &mut monitor(progress, progress_data))?);
        Ok(())
    })
}

/// Gives each agent's reproduction number: the force it puts on all whom it can infect at `time`, over its recovery
/// rate. If everyone always meets everyone, it is the agent's own infection rate over its recovery rate instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_reproduction_numbers(
    model: *const epismc_model,
    time: usize,
    numbers: *mut f64,
    numbers_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        Outputs::new("numbers", numbers, numbers_length, &[model.agents()])?
            .copy(&infer::reproduction_numbers(model, time)?);
        Ok(())
    })
}

/// Summarises `values`, [chain][draw], of any quantity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_draws_summarize(
    values: *const f64,
    values_length: usize,
    chains: usize,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    summary: *mut epismc_summary,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let values = pointer::array("values", values, values_length, usize::MAX)?;
        Output::new("summary", summary)?
            .set((&infer::summarize(values, chains, &mut monitor(progress, progress_data))?).into());
        Ok(())
    })
}
