//! The streams of data of a model.

use super::code::{Coded, flag, unknown};
use super::contacts::read_labels;
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::pointer::{self, Output};
use super::rate::{epismc_rate, optional_rate};
use super::reporting::EPISMC_FAMILY_BINOMIAL;
use super::transition::{read_states, read_value};
use crate::base::error::ensure;
use crate::limits;
use crate::model::{CountOf, DataStream, Event, Family, RecordOf, TestOf};
use std::ffi::c_char;
use std::ptr::null;

/// Reports of the number of agents with the event, in each stratum. Entries add up since the stratum's last report.
pub const EPISMC_STREAM_COUNT: i32 = 0;
/// Tests of whether one agent is in the states.
pub const EPISMC_STREAM_TEST: i32 = 1;
/// A line list of entries. Each is recorded with some probability, so the lack of a record is evidence too.
pub const EPISMC_STREAM_RECORD: i32 = 2;

/// In place of a time: as far as the data go.
pub const EPISMC_END_OF_DATA: i64 = -1;

/// One source of data. Each kind reads only its own fields. A pointer to a number gives a known value; with NULL, the
/// default, it is a parameter with a name such as `name[sensitivity]`.
#[repr(C)]
pub struct epismc_stream {
    pub size: usize,
    pub name: *const c_char,
    /// One of EPISMC_STREAM_*; counts by default.
    pub kind: i32,
    /// A flag: whether the event is entering one of `states` from outside them, and not being in one.
    pub entering: i32,
    pub states: *const *const c_char,
    pub states_length: usize,
    /// If there are any, only entries from these count. If there are none, the initial states count as entered.
    pub from: *const *const c_char,
    pub from_length: usize,
    /// Counts: each agent's place in `stratum_names`, or EPISMC_NO_GROUP. With none, all agents are one stratum.
    pub strata: *const i64,
    pub strata_length: usize,
    pub stratum_names: *const *const c_char,
    pub stratum_names_length: usize,
    /// Counts: one of EPISMC_FAMILY_*; binomial by default.
    pub family: i32,
    /// Counts: the mean report per agent counted.
    pub reporting: *const f64,
    /// Counts: takes the place of `reporting` with a number for each stratum and time of a report. A regression has the
    /// role `<name>_reporting`, and gives the logit under the binomial family, and else the logarithm.
    pub reporting_by: *const epismc_rate,
    /// Counts with the negative binomial family.
    pub dispersion: *const f64,
    /// Tests.
    pub sensitivity: *const f64,
    pub specificity: *const f64,
    /// Records: the probability that an entry is recorded.
    pub detection: *const f64,
    /// Records: their last time; EPISMC_END_OF_DATA by default.
    pub until: i64,
}

impl Default for epismc_stream {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            name: null(),
            kind: EPISMC_STREAM_COUNT,
            entering: 0,
            states: null(),
            states_length: 0,
            from: null(),
            from_length: 0,
            strata: null(),
            strata_length: 0,
            stratum_names: null(),
            stratum_names_length: 0,
            family: EPISMC_FAMILY_BINOMIAL,
            reporting: null(),
            reporting_by: null(),
            dispersion: null(),
            sensitivity: null(),
            specificity: null(),
            detection: null(),
            until: EPISMC_END_OF_DATA,
        }
    }
}

pub(super) fn read_time(name: &str, time: i64) -> crate::Result<Option<usize>> {
    ensure!(time >= EPISMC_END_OF_DATA, Invalid, "{name} is {time}, not a time or EPISMC_END_OF_DATA");
    Ok(usize::try_from(time).ok())
}

pub(super) unsafe fn read_stream(stream: *const epismc_stream) -> crate::Result<(String, DataStream)> {
    let given = pointer::options("stream", stream)?;
    let name = pointer::text("stream.name", given.name)?;
    let states = read_states("stream.states", given.states, given.states_length)?;
    let (from, entering) =
        (read_states("stream.from", given.from, given.from_length)?, flag("stream.entering", given.entering)?);
    ensure!(entering || from.is_empty(), Invalid, "the stream {name} has `from`, but its event is no entry");
    let event = if entering { Event::Entering { states: states.clone(), from } } else { Event::In(states.clone()) };
    let made = match given.kind {
        EPISMC_STREAM_COUNT => {
            let mut counts = CountOf::new(event);
            counts.strata = read_labels("stream.strata", given.strata, given.strata_length)?;
            counts.stratum_names = pointer::texts(
                "stream.stratum_names",
                given.stratum_names,
                given.stratum_names_length,
                limits::STRATA,
            )?;
            counts.family = Family::decode("stream.family", given.family)?;
            counts.reporting = read_value("stream.reporting", given.reporting, counts.reporting)?;
            counts.reporting_by = optional_rate("stream.reporting_by", given.reporting_by)?;
            counts.dispersion = read_value("stream.dispersion", given.dispersion, counts.dispersion)?;
            DataStream::Count(counts)
        }
        EPISMC_STREAM_TEST => {
            ensure!(!entering, Invalid, "the stream {name} holds tests, so its event cannot be an entry");
            let mut tests = TestOf { states, ..TestOf::new(&[]) };
            tests.sensitivity = read_value("stream.sensitivity", given.sensitivity, tests.sensitivity)?;
            tests.specificity = read_value("stream.specificity", given.specificity, tests.specificity)?;
            DataStream::Test(tests)
        }
        EPISMC_STREAM_RECORD => {
            let mut list = RecordOf::new(event);
            list.detection = read_value("stream.detection", given.detection, list.detection)?;
            list.until = read_time("stream.until", given.until)?;
            DataStream::Record(list)
        }
        code => return Err(unknown("stream.kind", code, "EPISMC_STREAM")),
    };
    Ok((name, made))
}

/// Fills `stream` with its defaults. `name` and `states` have none, and must then be set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_stream_default(
    stream: *mut epismc_stream,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("stream", stream, size)?.set(epismc_stream::default());
        Ok(())
    })
}
