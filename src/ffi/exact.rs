//! Exact answers for small populations.

use super::bytes::epismc_bytes;
use super::callback::{epismc_progress_fn, monitor};
use super::code::read_flags;
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::model::{epismc_model, read_model};
use super::observations::{encode_report, epismc_observations, read_observations};
use super::pointer::{self, Output, Outputs};
use super::random::{epismc_rng, with_rng};
use super::simulate::fill_trajectories;
use crate::exact::{self, ForwardBackward};
use crate::limits;
use std::ffi::c_void;

/// The exact law of the states given the data, for a small population. Immutable.
pub struct epismc_forward_backward {
    law: ForwardBackward,
    times: usize,
    agents: usize,
    states: usize,
}

/// What the forward-backward algorithm found, and the shape of its other results.
#[repr(C)]
pub struct epismc_forward_backward_info {
    /// The number of time points.
    pub times: usize,
    /// The number of agents.
    pub agents: usize,
    /// The number of states an agent can be in.
    pub states: usize,
    /// Minus infinity for impossible data.
    pub log_likelihood: f64,
    /// The first time at which the data are impossible; 0 if they are not.
    pub zero_time: usize,
}

/// Gives the exact log-likelihood, by the forward algorithm. A population too large for it is refused at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_exact_log_likelihood(
    model: *const epismc_model,
    observations: *const epismc_observations,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    log_likelihood: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        Output::new("log_likelihood", log_likelihood)?.set(exact::log_likelihood(
            model,
            observations,
            &mut monitor(progress, progress_data),
        )?);
        Ok(())
    })
}

/// Runs the forward-backward algorithm. The caller frees the result with epismc_forward_backward_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forward_backward_new(
    model: *const epismc_model,
    observations: *const epismc_observations,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    forward_backward: *mut *mut epismc_forward_backward,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        Output::new("forward_backward", forward_backward)?.give(epismc_forward_backward {
            law: ForwardBackward::new(model, observations, &mut monitor(progress, progress_data))?,
            times: observations.times(),
            agents: model.agents(),
            states: model.states(),
        });
        Ok(())
    })
}

/// Fills `info`, whose sizeof is `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forward_backward_describe(
    forward_backward: *const epismc_forward_backward,
    info: *mut epismc_forward_backward_info,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let &epismc_forward_backward { ref law, times, agents, states } =
            pointer::borrow("forward_backward", forward_backward)?;
        let (log_likelihood, zero_time) = (law.log_likelihood(), law.impossible_at().unwrap_or(0));
        Output::sized("info", info, size)?.set(epismc_forward_backward_info {
            times,
            agents,
            states,
            log_likelihood,
            zero_time,
        });
        Ok(())
    })
}

/// Gives `probabilities`, [time][agent][state], given all the data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forward_backward_marginals(
    forward_backward: *const epismc_forward_backward,
    probabilities: *mut f64,
    probabilities_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let held = pointer::borrow("forward_backward", forward_backward)?;
        let sides = [held.times, held.agents, held.states];
        Outputs::new("probabilities", probabilities, probabilities_length, &sides)?.copy(held.law.marginals()?);
        Ok(())
    })
}

/// Draws `count` independent `trajectories`, [draw][time][agent], given all the data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forward_backward_sample_trajectories(
    forward_backward: *const epismc_forward_backward,
    count: usize,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    trajectories: *mut u8,
    trajectories_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let held = pointer::borrow("forward_backward", forward_backward)?;
        let trajectories =
            Outputs::new("trajectories", trajectories, trajectories_length, &[count, held.times, held.agents])?;
        let drawn =
            with_rng(rng, |rng| held.law.sample_trajectories(count, rng, &mut monitor(progress, progress_data)))?;
        fill_trajectories(trajectories, &drawn);
        Ok(())
    })
}

/// Frees the result of the forward-backward algorithm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forward_backward_free(forward_backward: *mut epismc_forward_backward) {
    pointer::free(forward_backward);
}

/// Gives the exact log-likelihood of an SIS or SIR model of equal, fully connected agents, from the chain of counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_exact_count_log_likelihood(
    model: *const epismc_model,
    observations: *const epismc_observations,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    log_likelihood: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let log_likelihood = Output::new("log_likelihood", log_likelihood)?;
        log_likelihood.set(exact::count_log_likelihood(model, observations, &mut monitor(progress, progress_data))?);
        Ok(())
    })
}

/// Simulates equal, fully connected agents, at a cost that does not grow with their number. `schedule` is as in
/// epismc_model_simulate. Gives `counts`, [time][state], and `reports`, one per time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_exact_simulate_counts(
    model: *const epismc_model,
    schedule: *const u8,
    schedule_length: usize,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    counts: *mut usize,
    counts_length: usize,
    reports: *mut i64,
    reports_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        let schedule = read_flags("schedule", schedule, schedule_length, limits::TIME_POINTS)?;
        let counts = Outputs::new("counts", counts, counts_length, &[schedule.len(), model.states()])?;
        let reports = Outputs::new("reports", reports, reports_length, &[schedule.len()])?;
        let drawn =
            with_rng(rng, |rng| exact::simulate_counts(model, &schedule, rng, &mut monitor(progress, progress_data)))?;
        counts.copy(&drawn.counts);
        reports.fill(drawn.reports.iter().map(encode_report));
        Ok(())
    })
}

/// Gives `shares`, [time][state], of the population in the limit of many equal, fully connected agents.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_exact_deterministic_shares(
    model: *const epismc_model,
    times: usize,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    shares: *mut f64,
    shares_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        let shares = Outputs::new("shares", shares, shares_length, &[times, model.states()])?;
        shares.copy(&exact::deterministic_shares(model, times, &mut monitor(progress, progress_data))?);
        Ok(())
    })
}

/// Gives a clause that says why the model cannot give the data, with the time and the count, agent or test at fault. The
/// text is as for epismc_labels_warnings, and is empty if that cannot be proved. Where the model has an exact
/// likelihood, this can take a few times as long as that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_exact_impossibility(
    model: *const epismc_model,
    observations: *const epismc_observations,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    text: *mut *mut epismc_bytes,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations, text) =
            (read_model(model)?, read_observations(observations)?, Output::new("text", text)?);
        let proof = exact::impossibility(model, observations, &mut monitor(progress, progress_data))?;
        text.give(epismc_bytes::lines(proof.iter().map(ToString::to_string).collect()));
        Ok(())
    })
}
