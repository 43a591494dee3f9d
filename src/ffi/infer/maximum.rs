//! Maximum likelihood.

use super::likelihood::{epismc_likelihood, read_likelihood};
use crate::ffi::callback::{epismc_progress_fn, monitor};
use crate::ffi::code::Coded;
use crate::ffi::error::{epismc_error, epismc_status};
use crate::ffi::guard::guard;
use crate::ffi::model::{epismc_model, read_model};
use crate::ffi::observations::{epismc_observations, read_observations};
use crate::ffi::pointer::{self, Output, Outputs};
use crate::ffi::warning::warning_code;
use crate::infer::{self, MaximumOptions, Start};
use std::ffi::c_void;

/// The settings of a search for the maximum.
#[repr(C)]
pub struct epismc_maximum_options {
    pub size: usize,
    /// The numbers of the parameters that keep the model's values.
    pub fixed: *const usize,
    pub fixed_length: usize,
    /// One of EPISMC_START_*.
    pub start: i32,
    /// The most rounds of the search.
    pub rounds: usize,
    pub seed: u64,
    /// 1 by default.
    pub threads: usize,
}

impl Default for epismc_maximum_options {
    fn default() -> Self {
        let MaximumOptions { fixed: _, start, rounds, seed, threads } = MaximumOptions::default();
        Self {
            size: size_of::<Self>(),
            fixed: std::ptr::null(),
            fixed_length: 0,
            start: start.encode(),
            rounds,
            seed,
            threads,
        }
    }
}

/// How the search ended.
#[repr(C)]
pub struct epismc_maximum {
    /// At the maximum.
    pub log_likelihood: f64,
    /// Its Monte Carlo error.
    pub log_likelihood_error: f64,
    /// A flag.
    pub converged: i32,
    /// Likelihoods computed.
    pub evaluations: u64,
    /// One of EPISMC_WARNING_*, about the likelihood at the maximum.
    pub warning: i32,
}

/// Fills `options` with their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_maximum_options_default(
    options: *mut epismc_maximum_options,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("options", options, size)?.set(epismc_maximum_options::default());
        Ok(())
    })
}

/// Searches for the maximum of the likelihood. Gives `parameters`; their `standard_errors`, which are 0 where fixed and
/// infinite where the data do not determine them; and their `covariance`, [parameter][parameter]. The last two may be
/// left out by a length of 0. Fills `maximum`, whose sizeof is `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_maximum_likelihood(
    model: *const epismc_model,
    observations: *const epismc_observations,
    likelihood: *const epismc_likelihood,
    options: *const epismc_maximum_options,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    parameters: *mut f64,
    parameters_length: usize,
    standard_errors: *mut f64,
    standard_errors_length: usize,
    covariance: *mut f64,
    covariance_length: usize,
    maximum: *mut epismc_maximum,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let (likelihood, given) = (read_likelihood(likelihood)?, pointer::options("options", options)?);
        let width = model.parameters().len();
        let options = MaximumOptions {
            fixed: pointer::copied("options.fixed", given.fixed, given.fixed_length, width)?,
            start: Start::decode("options.start", given.start)?,
            rounds: given.rounds,
            seed: given.seed,
            threads: given.threads,
        };
        let parameters = Outputs::new("parameters", parameters, parameters_length, &[width])?;
        let standard_errors = Outputs::optional("standard_errors", standard_errors, standard_errors_length, &[width])?;
        let covariance = Outputs::optional("covariance", covariance, covariance_length, &[width, width])?;
        let maximum = Output::sized("maximum", maximum, size)?;
        let found = infer::maximum_likelihood(
            model,
            observations,
            &likelihood,
            &options,
            &mut monitor(progress, progress_data),
        )?;
        parameters.copy(&found.parameters);
        standard_errors.copy(&found.standard_errors);
        covariance.copy(&found.covariance);
        maximum.set(epismc_maximum {
            log_likelihood: found.log_likelihood,
            log_likelihood_error: found.log_likelihood_error,
            converged: found.converged.into(),
            evaluations: found.evaluations,
            warning: warning_code(found.warning),
        });
        Ok(())
    })
}
