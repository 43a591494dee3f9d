//! How a likelihood is computed, and batches of them.

use crate::base::{check, memory};
use crate::ffi::bif::epismc_bif;
use crate::ffi::callback::{epismc_progress_fn, monitor};
use crate::ffi::code::unknown;
use crate::ffi::error::{epismc_error, epismc_status, require};
use crate::ffi::filter::options::{epismc_filter_options, read_filter_options};
use crate::ffi::guard::guard;
use crate::ffi::model::{epismc_model, read_model};
use crate::ffi::observations::{epismc_observations, read_observations};
use crate::ffi::pointer::{self, Output, Outputs};
use crate::ffi::static_model::{EPISMC_ESTIMATOR_EXACT, decode_estimator};
use crate::ffi::warning::warning_code;
use crate::infer::{self, BatchOptions, Likelihood};
use std::ffi::c_void;
use std::ptr::{null, null_mut};

/// By a particle filter.
pub const EPISMC_LIKELIHOOD_FILTER: i32 = 0;
/// Exactly, for a small population.
pub const EPISMC_LIKELIHOOD_EXACT: i32 = 1;
/// By an estimator of the static model, for one time point with a count.
pub const EPISMC_LIKELIHOOD_STATIC: i32 = 2;

/// How a likelihood is computed. Wherever one is asked for, NULL means the defaults.
#[repr(C)]
pub struct epismc_likelihood {
    pub size: usize,
    /// One of EPISMC_LIKELIHOOD_*; a filter by default.
    pub kind: i32,
    /// For the static model: one of EPISMC_ESTIMATOR_*; exact by default.
    pub estimator: i32,
    /// For the estimators that read it.
    pub samples: usize,
    /// For the estimators that read it.
    pub max_attempts: u64,
    /// For a filter. With 0 particles the library chooses their number; `seed`, `threads` and `keep_history` are not
    /// read. NULL is the default method with a chosen number.
    pub filter: *const epismc_filter_options,
    /// For a filter: a BIF to use at all parameters. With NULL one is built each time.
    pub bif: *const epismc_bif,
}

impl Default for epismc_likelihood {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            kind: EPISMC_LIKELIHOOD_FILTER,
            estimator: EPISMC_ESTIMATOR_EXACT,
            samples: 0,
            max_attempts: 0,
            filter: null(),
            bif: null(),
        }
    }
}

pub(super) unsafe fn read_likelihood(likelihood: *const epismc_likelihood) -> crate::Result<Likelihood> {
    if likelihood.is_null() {
        return Ok(Likelihood::default());
    }
    let given = pointer::options("likelihood", likelihood)?;
    match given.kind {
        EPISMC_LIKELIHOOD_FILTER => {
            let mut made = Likelihood::default();
            if let Likelihood::Filter { options, bif } = &mut made {
                if !given.filter.is_null() {
                    *options = read_filter_options("likelihood.filter", given.filter)?;
                }
                *bif = pointer::optional("likelihood.bif", given.bif)?.map(|bif| bif.0.clone());
            }
            Ok(made)
        }
        EPISMC_LIKELIHOOD_EXACT => Ok(Likelihood::Exact),
        EPISMC_LIKELIHOOD_STATIC => {
            decode_estimator("likelihood.estimator", given.estimator, given.samples, given.max_attempts)
                .map(Likelihood::Static)
        }
        kind => Err(unknown("likelihood.kind", kind, "EPISMC_LIKELIHOOD")),
    }
}

/// The settings of a batch of likelihoods.
#[repr(C)]
pub struct epismc_batch_options {
    pub size: usize,
    /// Point i uses the stream of `seed` and `first_point + i`, so a batch can be split.
    pub first_point: usize,
    pub seed: u64,
    /// 1 by default.
    pub threads: usize,
    /// Where to put each point's squared error, as epismc_filter_check gives it. With both this and `warnings` left
    /// out by a length of 0, as by default, the points are not checked.
    pub variances: *mut f64,
    pub variances_length: usize,
    /// Where to put each point's EPISMC_WARNING_*.
    pub warnings: *mut i32,
    pub warnings_length: usize,
}

impl Default for epismc_batch_options {
    fn default() -> Self {
        let BatchOptions { first_point, seed, threads } = BatchOptions::default();
        Self {
            size: size_of::<Self>(),
            first_point,
            seed,
            threads,
            variances: null_mut(),
            variances_length: 0,
            warnings: null_mut(),
            warnings_length: 0,
        }
    }
}

/// Fills `likelihood` with its defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_likelihood_default(
    likelihood: *mut epismc_likelihood,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("likelihood", likelihood, size)?.set(epismc_likelihood::default());
        Ok(())
    })
}

/// Fills `options` with their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_batch_options_default(
    options: *mut epismc_batch_options,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("options", options, size)?.set(epismc_batch_options::default());
        Ok(())
    })
}

/// Gives one log-likelihood per row of `points`, [point][parameter].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_log_likelihoods(
    model: *const epismc_model,
    observations: *const epismc_observations,
    likelihood: *const epismc_likelihood,
    points: *const f64,
    points_length: usize,
    options: *const epismc_batch_options,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    log_likelihoods: *mut f64,
    log_likelihoods_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let likelihood = read_likelihood(likelihood)?;
        let given = pointer::options("options", options)?;
        let width = model.parameters().len();
        let points = pointer::array("points", points, points_length, memory::cells(&[infer::limits::POINTS, width]))?;
        require!(
            points_length.is_multiple_of(width),
            "points has length {points_length}, not a multiple of {width} parameters"
        );
        let count = [points_length / width];
        let results = Outputs::new("log_likelihoods", log_likelihoods, log_likelihoods_length, &count)?;
        let variances = Outputs::optional("options.variances", given.variances, given.variances_length, &count)?;
        let warnings = Outputs::optional("options.warnings", given.warnings, given.warnings_length, &count)?;
        let options = BatchOptions { first_point: given.first_point, seed: given.seed, threads: given.threads };
        let monitor = &mut monitor(progress, progress_data);
        if variances.length() == 0 && warnings.length() == 0 {
            results.copy(&infer::log_likelihoods(model, observations, &likelihood, points, &options, monitor)?);
        } else {
            let found = infer::estimates(model, observations, &likelihood, points, &options, monitor)?;
            results.fill(found.iter().map(|estimate| estimate.log_likelihood));
            variances.fill(found.iter().map(|estimate| estimate.variance));
            warnings.fill(found.iter().map(|estimate| warning_code(estimate.warning)));
        }
        Ok(())
    })
}

/// Gives the `points`, [point][parameter], of a grid. Axis k varies the parameter numbered `parameters[k]` over the
/// next `sizes[k]` entries of `values`. The last axis runs fastest, and other parameters keep the model's values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_grid(
    model: *const epismc_model,
    parameters: *const usize,
    parameters_length: usize,
    sizes: *const usize,
    sizes_length: usize,
    values: *const f64,
    values_length: usize,
    points: *mut f64,
    points_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        let width = model.parameters().len();
        let parameters = pointer::array("parameters", parameters, parameters_length, width)?;
        let sizes = pointer::exactly("sizes", sizes, sizes_length, parameters_length)?;
        check::at_most("the number of points", memory::cells(sizes), infer::limits::POINTS)?;
        let total = sizes.iter().fold(0, |sum: usize, &size| sum.saturating_add(size));
        let mut rest = pointer::exactly("values", values, values_length, total)?;
        let points = Outputs::new("points", points, points_length, &[memory::cells(sizes), width])?;
        let axes = parameters
            .iter()
            .zip(sizes)
            .map(|(&parameter, &size)| (parameter, rest.split_off(..size).unwrap_or_default()));
        points.copy(&infer::grid(model, &axes.collect::<Vec<_>>())?);
        Ok(())
    })
}
