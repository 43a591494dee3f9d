//! Fitted curves and forecasts.

use super::chains::{epismc_chains, read_chains};
use super::likelihood::{epismc_likelihood, read_likelihood};
use super::read_levels;
use crate::ffi::callback::{epismc_progress_fn, monitor};
use crate::ffi::code::read_flags;
use crate::ffi::code::unknown;
use crate::ffi::error::{epismc_error, epismc_status};
use crate::ffi::guard::guard;
use crate::ffi::model::{epismc_model, read_model};
use crate::ffi::observations::{epismc_observations, read_observations};
use crate::ffi::pointer::{self, Output, Outputs};
use crate::ffi::warning::warning_code;
use crate::infer::{self, Forecast, ForecastOptions, Series};
use crate::limits;
use std::ffi::c_void;

/// A fresh report of the first series of counts; between report times, what one would say.
pub const EPISMC_SERIES_REPORTED: i32 = -1;
/// The true count that a report is about.
pub const EPISMC_SERIES_TOTAL: i32 = -2;
/// The agents that became infectious in each step.
pub const EPISMC_SERIES_NEW_CASES: i32 = -3;
/// For the model's series of counts number k, this less 2k is a fresh report, and one less again its true count.
pub const EPISMC_SERIES_COUNTS: i32 = -16;

fn decode_series(code: i32) -> crate::Result<Series> {
    match code {
        EPISMC_SERIES_REPORTED => Ok(Series::Reported),
        EPISMC_SERIES_TOTAL => Ok(Series::Total),
        EPISMC_SERIES_NEW_CASES => Ok(Series::NewCases),
        ..=EPISMC_SERIES_COUNTS => {
            let place = code.abs_diff(EPISMC_SERIES_COUNTS) as usize;
            Ok(if place.is_multiple_of(2) { Series::ReportedIn(place / 2) } else { Series::TotalIn(place / 2) })
        }
        _ => u8::try_from(code).map(Series::State).map_err(|_| unknown("series", code, "the states or EPISMC_SERIES")),
    }
}

/// Sampled counts over the observed times and those that follow. Immutable.
pub struct epismc_forecast(Forecast);

/// The settings of a forecast.
#[repr(C)]
pub struct epismc_forecast_options {
    pub size: usize,
    /// A flag per future time: whether it is a report time. With none, there is only the fitted curve.
    pub schedule: *const u8,
    pub schedule_length: usize,
    /// 1000 by default.
    pub samples: usize,
    pub seed: u64,
    /// 1 by default.
    pub threads: usize,
}

impl Default for epismc_forecast_options {
    fn default() -> Self {
        let ForecastOptions { schedule: _, samples, seed, threads } = ForecastOptions::default();
        Self { size: size_of::<Self>(), schedule: std::ptr::null(), schedule_length: 0, samples, seed, threads }
    }
}

/// The shape of a forecast, and how far to trust it.
#[repr(C)]
pub struct epismc_forecast_info {
    /// Observed and future time points.
    pub times: usize,
    /// The observed ones.
    pub observed_times: usize,
    /// The number of paths.
    pub samples: usize,
    /// Their effective number.
    pub ess: f64,
    /// One of EPISMC_WARNING_*.
    pub warning: i32,
}

unsafe fn read_forecast_options(options: *const epismc_forecast_options) -> crate::Result<ForecastOptions> {
    let given = pointer::options("options", options)?;
    let schedule = read_flags("options.schedule", given.schedule, given.schedule_length, limits::TIME_POINTS)?;
    Ok(ForecastOptions { schedule, samples: given.samples, seed: given.seed, threads: given.threads })
}

/// Fills `options` with their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forecast_options_default(
    options: *mut epismc_forecast_options,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("options", options, size)?.set(epismc_forecast_options::default());
        Ok(())
    })
}

/// Forecasts at the model's parameters. The caller frees the result with epismc_forecast_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_forecast(
    model: *const epismc_model,
    observations: *const epismc_observations,
    likelihood: *const epismc_likelihood,
    options: *const epismc_forecast_options,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    forecast: *mut *mut epismc_forecast,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let (likelihood, options) = (read_likelihood(likelihood)?, read_forecast_options(options)?);
        let forecast = Output::new("forecast", forecast)?;
        forecast.give(epismc_forecast(infer::forecast(
            model,
            observations,
            &likelihood,
            &options,
            &mut monitor(progress, progress_data),
        )?));
        Ok(())
    })
}

/// Forecasts over the posterior of the parameters. The caller frees the result with epismc_forecast_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_forecast(
    chains: *const epismc_chains,
    options: *const epismc_forecast_options,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    forecast: *mut *mut epismc_forecast,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (options, forecast) = (read_forecast_options(options)?, Output::new("forecast", forecast)?);
        forecast.give(epismc_forecast(read_chains(chains)?.forecast(&options, &mut monitor(progress, progress_data))?));
        Ok(())
    })
}

/// Fills `info`, whose sizeof is `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forecast_describe(
    forecast: *const epismc_forecast,
    info: *mut epismc_forecast_info,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let forecast = &pointer::borrow("forecast", forecast)?.0;
        Output::sized("info", info, size)?.set(epismc_forecast_info {
            times: forecast.times(),
            observed_times: forecast.observed_times(),
            samples: forecast.samples(),
            ess: forecast.ess(),
            warning: warning_code(forecast.warning()),
        });
        Ok(())
    })
}

/// Gives `paths`, [sample][time]. `series` is one of EPISMC_SERIES_*, or a state for the number of agents in it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forecast_paths(
    forecast: *const epismc_forecast,
    series: i32,
    paths: *mut usize,
    paths_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let forecast = &pointer::borrow("forecast", forecast)?.0;
        let paths = Outputs::new("paths", paths, paths_length, &[forecast.samples(), forecast.times()])?;
        paths.copy(&forecast.paths(decode_series(series)?)?);
        Ok(())
    })
}

/// Gives the mean of a series at each time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forecast_means(
    forecast: *const epismc_forecast,
    series: i32,
    means: *mut f64,
    means_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let forecast = &pointer::borrow("forecast", forecast)?.0;
        Outputs::new("means", means, means_length, &[forecast.times()])?.copy(&forecast.means(decode_series(series)?)?);
        Ok(())
    })
}

/// Gives `quantiles`, [time][probability], of a series.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forecast_quantiles(
    forecast: *const epismc_forecast,
    series: i32,
    probabilities: *const f64,
    probabilities_length: usize,
    quantiles: *mut f64,
    quantiles_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (forecast, levels) =
            (&pointer::borrow("forecast", forecast)?.0, read_levels(probabilities, probabilities_length)?);
        let quantiles = Outputs::new("quantiles", quantiles, quantiles_length, &[forecast.times(), levels.len()])?;
        quantiles.copy(&forecast.quantiles(decode_series(series)?, levels)?);
        Ok(())
    })
}

/// Frees a forecast.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_forecast_free(forecast: *mut epismc_forecast) {
    pointer::free(forecast);
}
