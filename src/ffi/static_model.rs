//! The static model: one time point and one count.

use super::callback::{epismc_progress_fn, monitor};
use super::code::unknown;
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::model::{epismc_model, read_model};
use super::pointer::{self, Output, Outputs};
use super::random::{epismc_rng, with_rng};
use super::rate::epismc_rate;
use super::reporting::{epismc_reporting, read_reporting};
use crate::static_model::{self, Estimator, Sampler};
use std::ffi::c_void;

/// The exact likelihood.
pub const EPISMC_ESTIMATOR_EXACT: i32 = 0;
/// The translated Poisson approximation.
pub const EPISMC_ESTIMATOR_TRANSLATED_POISSON: i32 = 1;
/// Plain Monte Carlo with `samples` simulations. It is unbiased.
pub const EPISMC_ESTIMATOR_MONTE_CARLO: i32 = 2;
/// Simulates until `samples` can explain the count, at most `max_attempts` times. It is unbiased.
pub const EPISMC_ESTIMATOR_ALIVE: i32 = 3;

pub(super) fn decode_estimator(name: &str, code: i32, samples: usize, max_attempts: u64) -> crate::Result<Estimator> {
    match code {
        EPISMC_ESTIMATOR_EXACT => Ok(Estimator::Exact),
        EPISMC_ESTIMATOR_TRANSLATED_POISSON => Ok(Estimator::TranslatedPoisson),
        EPISMC_ESTIMATOR_MONTE_CARLO => Ok(Estimator::MonteCarlo { samples }),
        EPISMC_ESTIMATOR_ALIVE => Ok(Estimator::Alive { samples, max_attempts }),
        _ => Err(unknown(name, code, "EPISMC_ESTIMATOR")),
    }
}

/// The constant, samples and attempts of an estimator.
pub(super) fn encode_estimator(estimator: Estimator) -> (i32, usize, u64) {
    match estimator {
        Estimator::Exact => (EPISMC_ESTIMATOR_EXACT, 0, 0),
        Estimator::TranslatedPoisson => (EPISMC_ESTIMATOR_TRANSLATED_POISSON, 0, 0),
        Estimator::MonteCarlo { samples } => (EPISMC_ESTIMATOR_MONTE_CARLO, samples, 0),
        Estimator::Alive { samples, max_attempts } => (EPISMC_ESTIMATOR_ALIVE, samples, max_attempts),
    }
}

/// Makes the static model, in which each agent is infectious with its `initial` probability and nothing happens later.
/// The caller frees it with epismc_model_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_new_static(
    initial: *const epismc_rate,
    reporting: *const epismc_reporting,
    model: *mut *mut epismc_model,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let initial = pointer::borrow("initial", initial)?.copy()?;
        Output::new("model", model)?.give(static_model::model(initial, read_reporting(reporting)?)?.into());
        Ok(())
    })
}

/// Gives the log-likelihood of reporting `count` at time 0. `estimator` is one of EPISMC_ESTIMATOR_*, whose
/// description says if it reads `samples` and `max_attempts`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_static_log_likelihood(
    model: *const epismc_model,
    count: usize,
    estimator: i32,
    samples: usize,
    max_attempts: u64,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    log_likelihood: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, estimator) = (read_model(model)?, decode_estimator("estimator", estimator, samples, max_attempts)?);
        let log_likelihood = Output::new("log_likelihood", log_likelihood)?;
        log_likelihood.set(with_rng(rng, |rng| {
            static_model::log_likelihood(model, count, estimator, rng, &mut monitor(progress, progress_data))
        })?);
        Ok(())
    })
}

/// Gives the exact probability of each true count from 0 to the number of agents, given that `count` was reported.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_static_total_probabilities(
    model: *const epismc_model,
    count: usize,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    probabilities: *mut f64,
    probabilities_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        let probabilities = Outputs::new("probabilities", probabilities, probabilities_length, &[model.agents() + 1])?;
        probabilities.copy(&static_model::total_probabilities(model, count, &mut monitor(progress, progress_data))?);
        Ok(())
    })
}

/// Draws the true count and the agents exactly.
pub const EPISMC_STATIC_SAMPLER_EXACT: i32 = 0;
/// Draws the count exactly, and the agents by `sweeps` sweeps of swaps.
pub const EPISMC_STATIC_SAMPLER_SWAPS: i32 = 1;
/// Draws the count by translated Poisson, and the agents by `sweeps` sweeps of swaps.
pub const EPISMC_STATIC_SAMPLER_APPROXIMATE: i32 = 2;

/// Makes independent draws given that `count` was reported: `totals`, the true count of each, and `agents`,
/// [draw][agent], flags of who is infectious. `sampler` is one of EPISMC_STATIC_SAMPLER_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_static_sample(
    model: *const epismc_model,
    count: usize,
    sampler: i32,
    sweeps: usize,
    draws: usize,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    totals: *mut usize,
    totals_length: usize,
    agents: *mut u8,
    agents_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        let sampler = match sampler {
            EPISMC_STATIC_SAMPLER_EXACT => Sampler::Exact,
            EPISMC_STATIC_SAMPLER_SWAPS => Sampler::Swaps { sweeps },
            EPISMC_STATIC_SAMPLER_APPROXIMATE => Sampler::Approximate { sweeps },
            _ => return Err(unknown("sampler", sampler, "EPISMC_STATIC_SAMPLER").into()),
        };
        let totals = Outputs::new("totals", totals, totals_length, &[draws])?;
        let agents = Outputs::new("agents", agents, agents_length, &[draws, model.agents()])?;
        let drawn = with_rng(rng, |rng| {
            static_model::sample(model, count, sampler, draws, rng, &mut monitor(progress, progress_data))
        })?;
        totals.copy(&drawn.totals);
        agents.fill(drawn.agents.into_iter().map(u8::from));
        Ok(())
    })
}
