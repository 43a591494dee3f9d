//! Reported counts and tests of single agents.

use super::code::flag;
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::pointer::{self, Output, Outputs};
use crate::model::{AgentTest, Observations, Report};
use crate::{Error, Result, limits};
use std::fmt::Display;

/// In place of a count: this is no report time. New cases carry over to the next report.
pub const EPISMC_REPORT_NONE: i64 = -1;
/// In place of a count: a report time whose value is unknown. New cases up to here are in no later report.
pub const EPISMC_REPORT_MISSING: i64 = -2;

/// The data at times 0, 1, ...: one series of counts with tests of single agents, or the rows of any streams. Immutable.
pub struct epismc_observations(pub(super) Observations);

/// A test of whether one agent is infectious at one time.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct epismc_agent_test {
    pub time: usize,
    pub agent: usize,
    /// A flag: the result.
    pub positive: i32,
    /// The probability of a positive result if the agent is infectious.
    pub sensitivity: f64,
    /// The probability of a negative result if it is not.
    pub specificity: f64,
}

/// The shape of observations.
#[repr(C)]
pub struct epismc_observations_info {
    /// The number of time points.
    pub times: usize,
    /// The number of tests.
    pub tests: usize,
    /// The number of rows of all streams.
    pub rows: usize,
}

pub(super) unsafe fn read_observations<'a>(observations: *const epismc_observations) -> Result<&'a Observations> {
    Ok(&pointer::borrow("observations", observations)?.0)
}

pub(super) fn decode_report(name: impl Display, report: i64) -> Result<Report> {
    match report {
        EPISMC_REPORT_NONE => Ok(Report::None),
        EPISMC_REPORT_MISSING => Ok(Report::Missing),
        0.. => Ok(Report::Count(usize::try_from(report).unwrap_or(usize::MAX))),
        _ => Err(Error::Invalid(format!("{name} is {report}, not a count or one of EPISMC_REPORT_*"))),
    }
}

pub(super) fn encode_report(report: &Report) -> i64 {
    match *report {
        Report::None => EPISMC_REPORT_NONE,
        Report::Missing => EPISMC_REPORT_MISSING,
        Report::Count(count) => count as i64,
    }
}

pub(super) unsafe fn read_reports(reports: *const i64, length: usize) -> Result<Vec<Report>> {
    pointer::converted("reports", reports, length, limits::TIME_POINTS, |time, report| {
        decode_report(format_args!("reports[{time}]"), report)
    })
}

pub(super) unsafe fn read_tests(tests: *const epismc_agent_test, length: usize) -> Result<Vec<AgentTest>> {
    pointer::converted("tests", tests, length, usize::MAX, |index, test| {
        let epismc_agent_test { time, agent, positive, sensitivity, specificity } = test;
        let positive = flag(format_args!("tests[{index}].positive"), positive)?;
        Ok(AgentTest { time, agent, positive, sensitivity, specificity })
    })
}

/// Makes observations from one report per time point (a count, or one of EPISMC_REPORT_*) and tests in any order.
/// Both may be empty. The caller frees the result with epismc_observations_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_observations_new(
    reports: *const i64,
    reports_length: usize,
    tests: *const epismc_agent_test,
    tests_length: usize,
    observations: *mut *mut epismc_observations,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let made = Observations::new(&read_reports(reports, reports_length)?, &read_tests(tests, tests_length)?)?;
        Output::new("observations", observations)?.give(epismc_observations(made));
        Ok(())
    })
}

/// Fills `info`, whose sizeof is `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_observations_describe(
    observations: *const epismc_observations,
    info: *mut epismc_observations_info,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let observations = read_observations(observations)?;
        let (times, tests) = (observations.times(), observations.tests().len());
        Output::sized("info", info, size)?.set(epismc_observations_info {
            times,
            tests,
            rows: observations.rows()?.len(),
        });
        Ok(())
    })
}

/// Gives the report at each time point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_observations_reports(
    observations: *const epismc_observations,
    reports: *mut i64,
    reports_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let held = read_observations(observations)?.reports();
        Outputs::new("reports", reports, reports_length, &[held.len()])?.fill(held.iter().map(encode_report));
        Ok(())
    })
}

/// Gives the tests, sorted by time and then agent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_observations_tests(
    observations: *const epismc_observations,
    tests: *mut epismc_agent_test,
    tests_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let held = read_observations(observations)?.tests();
        let encode = |&AgentTest { time, agent, positive, sensitivity, specificity }| epismc_agent_test {
            time,
            agent,
            positive: positive.into(),
            sensitivity,
            specificity,
        };
        Outputs::new("tests", tests, tests_length, &[held.len()])?.fill(held.iter().map(encode));
        Ok(())
    })
}

/// Frees observations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_observations_free(observations: *mut epismc_observations) {
    pointer::free(observations);
}
