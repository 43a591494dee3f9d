//! Making, advancing, copying and saving a filter.

use super::options::{epismc_filter_options, read_filter_options};
use super::{epismc_filter, read_filter, write_filter};
use crate::ffi::bif::epismc_bif;
use crate::ffi::bytes::epismc_bytes;
use crate::ffi::callback::{epismc_progress_fn, monitor};
use crate::ffi::error::{epismc_error, epismc_status};
use crate::ffi::guard::guard;
use crate::ffi::model::{epismc_model, read_model};
use crate::ffi::observations::{decode_report, epismc_agent_test, epismc_observations, read_observations, read_tests};
use crate::ffi::pointer::{self, Output};
use crate::filter::Filter;
use crate::model::Model;
use std::ffi::c_void;

/// Makes a filter that has done no time point yet. If `bif` is NULL, it builds the BIF that its method needs.
/// The caller frees the result with epismc_filter_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_new(
    model: *const epismc_model,
    observations: *const epismc_observations,
    bif: *const epismc_bif,
    options: *const epismc_filter_options,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    filter: *mut *mut epismc_filter,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let options = read_filter_options("options", options)?;
        let filter = Output::new("filter", filter)?;
        let made = match pointer::optional("bif", bif)? {
            Some(bif) => Filter::with_bif(model, observations, &bif.0, &options)?,
            None => Filter::new(model, observations, &options, &mut monitor(progress, progress_data))?,
        };
        filter.give(made.into());
        Ok(())
    })
}

/// Does the next time point. The flag `stepped` is 0 if none was left, or the likelihood was already zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_step(
    filter: *mut epismc_filter,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    stepped: *mut i32,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let stepped = Output::new("stepped", stepped)?;
        stepped.set(write_filter(filter)?.step(&mut monitor(progress, progress_data))?.into());
        Ok(())
    })
}

/// Does all time points that are left. If it is cancelled or fails, the filter keeps those it finished, and can go on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_run(
    filter: *mut epismc_filter,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        write_filter(filter)?.run(&mut monitor(progress, progress_data))?;
        Ok(())
    })
}

/// Adds a time point, with its report (a count, or one of EPISMC_REPORT_*) and tests, and filters up to it.
/// It serves the methods that do not look ahead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_observe(
    filter: *mut epismc_filter,
    report: i64,
    tests: *const epismc_agent_test,
    tests_length: usize,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (report, tests) = (decode_report("report", report)?, read_tests(tests, tests_length)?);
        write_filter(filter)?.observe(report, &tests, &mut monitor(progress, progress_data))?;
        Ok(())
    })
}

/// Takes `observations` that begin with the filter's own and go on, and filters up to their end. It serves the methods
/// that do not look ahead. If it fails, the filter keeps its data as far as it has come.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_extend(
    filter: *mut epismc_filter,
    observations: *const epismc_observations,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        write_filter(filter)?.extend(read_observations(observations)?, &mut monitor(progress, progress_data))?;
        Ok(())
    })
}

/// Makes a copy that goes on exactly as `filter` would. The caller frees it with epismc_filter_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_clone(
    filter: *const epismc_filter,
    copy: *mut *mut epismc_filter,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("copy", copy)?.give(read_filter(filter)?.try_clone()?.into());
        Ok(())
    })
}

/// Saves the filter, without its model. The caller frees the result with epismc_bytes_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_save(
    filter: *const epismc_filter,
    bytes: *mut *mut epismc_bytes,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("bytes", bytes)?.give(epismc_bytes(read_filter(filter)?.save()?));
        Ok(())
    })
}

/// Restores a filter that was saved with the same model. It goes on as if it had never stopped.
/// The caller frees the result with epismc_filter_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_restore(
    model: *const epismc_model,
    bytes: *const u8,
    bytes_length: usize,
    filter: *mut *mut epismc_filter,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let bytes = pointer::array("bytes", bytes, bytes_length, usize::MAX)?;
        Output::new("filter", filter)?.give(Filter::restore(read_model(model)?, bytes)?.into());
        Ok(())
    })
}

/// Gives a new handle to the filter's model. The caller frees it with epismc_model_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_model(
    filter: *const epismc_filter,
    model: *mut *mut epismc_model,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("model", model)?.give(Model::clone(read_filter(filter)?.model()).into());
        Ok(())
    })
}

/// Gives the filter's observations so far. The caller frees them with epismc_observations_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_observations(
    filter: *const epismc_filter,
    observations: *mut *mut epismc_observations,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("observations", observations)?
            .give(epismc_observations(read_filter(filter)?.observations().clone()));
        Ok(())
    })
}

/// Fills `options`, whose sizeof is `size`, with those the filter was made with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_get_options(
    filter: *const epismc_filter,
    options: *mut epismc_filter_options,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("options", options, size)?.set(read_filter(filter)?.options().into());
        Ok(())
    })
}

/// Frees a filter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_filter_free(filter: *mut epismc_filter) {
    pointer::free(filter);
}
