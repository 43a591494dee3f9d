//! Filtering calls that need no filter handle.

use super::options::{epismc_filter_options, read_filter_options};
use crate::ffi::callback::{epismc_progress_fn, monitor};
use crate::ffi::error::{epismc_error, epismc_status};
use crate::ffi::guard::guard;
use crate::ffi::model::{epismc_model, read_model};
use crate::ffi::observations::{epismc_observations, read_observations};
use crate::ffi::pointer::{self, Output, Outputs};
use crate::ffi::random::{epismc_rng, with_rng};
use crate::ffi::reporting::{epismc_reporting, read_reporting_at_time};
use crate::{filter, limits};
use std::ffi::c_void;

/// Gives the number of particles at which the log-likelihood has about `target_variance`, from pilot runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_choose_particles(
    model: *const epismc_model,
    observations: *const epismc_observations,
    options: *const epismc_filter_options,
    target_variance: f64,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    particles: *mut usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let (options, particles) = (read_filter_options("options", options)?, Output::new("particles", particles)?);
        particles.set(filter::choose_particles(
            model,
            observations,
            &options,
            target_variance,
            &mut monitor(progress, progress_data),
        )?);
        Ok(())
    })
}

/// For a simulator with its own loop. Each agent is counted independently with its entry of `probabilities`, `carried`
/// more were counted in earlier steps, and `count` is reported at `reporting->time`. Gives the predictive
/// log-likelihood of that report, and a flag per agent: a draw of who was counted, given the report.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_condition(
    probabilities: *const f64,
    probabilities_length: usize,
    carried: usize,
    count: usize,
    reporting: *const epismc_reporting,
    rng: *mut epismc_rng,
    log_likelihood: *mut f64,
    agents: *mut u8,
    agents_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let probabilities = pointer::array("probabilities", probabilities, probabilities_length, limits::AGENTS)?;
        let reporting = read_reporting_at_time(reporting)?;
        let log_likelihood = Output::new("log_likelihood", log_likelihood)?;
        let agents = Outputs::new("agents", agents, agents_length, &[probabilities.len()])?;
        let drawn = with_rng(rng, |rng| filter::condition(probabilities, carried, count, &reporting, rng))?;
        log_likelihood.set(drawn.log_likelihood);
        agents.fill(drawn.agents.into_iter().map(u8::from));
        Ok(())
    })
}
