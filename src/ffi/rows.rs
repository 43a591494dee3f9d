//! The data of streams.

use super::callback::{epismc_progress_fn, monitor};
use super::code::{flag, unknown};
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::model::{epismc_model, read_model};
use super::observations::{EPISMC_REPORT_MISSING, epismc_observations, read_observations};
use super::pointer::{self, Output, Outputs};
use super::random::{epismc_rng, with_rng};
use super::stream::{EPISMC_STREAM_COUNT, EPISMC_STREAM_RECORD, EPISMC_STREAM_TEST, read_time};
use crate::base::error::ensure;
use crate::limits;
use crate::model::{Observations, Row};
use std::ffi::c_void;

/// One row of a stream's data.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct epismc_row {
    /// The stream's number, and its EPISMC_STREAM_*.
    pub stream: usize,
    pub kind: i32,
    /// The stratum of a count, which is 0 in a stream without strata; or the agent of a test or record.
    pub subject: usize,
    /// For a record, the earliest time of the entry.
    pub time: usize,
    /// A count, or EPISMC_REPORT_MISSING; a test's result as a flag; or the latest time of a record.
    pub value: i64,
}

fn read_row(index: usize, epismc_row { stream, kind, subject, time, value }: epismc_row) -> crate::Result<Row> {
    let number = usize::try_from(value).ok();
    let is_allowed = number.is_some() || (kind, value) == (EPISMC_STREAM_COUNT, EPISMC_REPORT_MISSING);
    ensure!(is_allowed, Invalid, "rows[{index}].value is {value}, but must be at least 0");
    Ok(match kind {
        EPISMC_STREAM_COUNT => Row::Count { stream, stratum: subject, time, count: number },
        EPISMC_STREAM_TEST => {
            Row::Test { stream, agent: subject, time, positive: flag(format_args!("rows[{index}].value"), value)? }
        }
        EPISMC_STREAM_RECORD => Row::Record { stream, agent: subject, earliest: time, latest: number.unwrap_or(0) },
        _ => return Err(unknown(format_args!("rows[{index}].kind"), kind, "EPISMC_STREAM")),
    })
}

fn encode_row(row: Row) -> epismc_row {
    let (stream, kind, subject, time, value) = match row {
        Row::Count { stream, stratum, time, count } => {
            (stream, EPISMC_STREAM_COUNT, stratum, time, count.map_or(EPISMC_REPORT_MISSING, |count| count as i64))
        }
        Row::Test { stream, agent, time, positive } => (stream, EPISMC_STREAM_TEST, agent, time, positive.into()),
        Row::Record { stream, agent, earliest, latest } => {
            (stream, EPISMC_STREAM_RECORD, agent, earliest, latest as i64)
        }
    };
    epismc_row { stream, kind, subject, time, value }
}

/// Makes the data of a model's streams from rows in any order. A line list without rows has recorded nobody. They cover
/// `times` time points; with EPISMC_END_OF_DATA, all up to the last row and to every line list's `until`.
/// The caller frees the result with epismc_observations_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_observations_new_rows(
    model: *const epismc_model,
    rows: *const epismc_row,
    rows_length: usize,
    times: i64,
    observations: *mut *mut epismc_observations,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, rows) =
            (read_model(model)?, pointer::converted("rows", rows, rows_length, limits::EDGES, read_row)?);
        let (times, observations) = (read_time("times", times)?, Output::new("observations", observations)?);
        observations.give(epismc_observations(Observations::from_rows(model, &rows, times)?));
        Ok(())
    })
}

/// Gives the rows by stream, then time, then stratum or agent. epismc_observations_describe has their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_observations_rows(
    observations: *const epismc_observations,
    rows: *mut epismc_row,
    rows_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let held = read_observations(observations)?.rows()?;
        Outputs::new("rows", rows, rows_length, &[held.len()])?.fill(held.into_iter().map(encode_row));
        Ok(())
    })
}

/// Simulates the time points of `design`. Gives `trajectory`, [time][agent], which may be left out by a length of 0, and
/// data like the design: each of its counts and tests with a fresh value, unknown counts too, and fresh line lists.
/// The caller frees those with epismc_observations_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_simulate_rows(
    model: *const epismc_model,
    design: *const epismc_observations,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    trajectory: *mut u8,
    trajectory_length: usize,
    observations: *mut *mut epismc_observations,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, design) = (read_model(model)?, &pointer::borrow("design", design)?.0);
        let trajectory =
            Outputs::optional("trajectory", trajectory, trajectory_length, &[design.times(), model.agents()])?;
        let observations = Output::new("observations", observations)?;
        let (states, data) =
            with_rng(rng, |rng| model.simulate_rows(design, rng, &mut monitor(progress, progress_data)))?;
        trajectory.copy(states.states());
        observations.give(epismc_observations(data));
        Ok(())
    })
}
