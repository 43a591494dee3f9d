//! The data: reported counts, tests of single agents, and records.

use super::streams::result_likelihood;
use super::{INFECTIOUS, Model, StreamData};
use crate::Result;
use crate::base::{check, error::ensure, limits, memory};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// What was reported at one time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Report {
    /// This is no report time. New cases carry over to the next report.
    None,
    /// A report time whose value is unknown. New cases up to here are in no later report.
    Missing,
    /// A count.
    Count(usize),
}

impl Report {
    /// The count, if there is one.
    pub fn count(self) -> Option<usize> {
        if let Self::Count(count) = self { Some(count) } else { None }
    }

    /// Whether the next report of incidence starts counting afresh.
    pub(crate) fn closes_window(self) -> bool {
        self != Self::None
    }
}

/// A test of whether one agent is in an infectious state at one time, with an accuracy of its own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AgentTest {
    /// From 0.
    pub time: usize,
    /// From 0.
    pub agent: usize,
    /// The result.
    pub positive: bool,
    /// The probability of a positive result if the agent is infectious.
    pub sensitivity: f64,
    /// The probability of a negative result if it is not.
    pub specificity: f64,
}

impl AgentTest {
    /// The probability of the result for an agent of a preset in `state`.
    pub fn likelihood(&self, state: u8) -> f64 {
        self.likelihood_if(state == INFECTIOUS)
    }

    pub(crate) fn likelihood_if(&self, infectious: bool) -> f64 {
        result_likelihood(self.positive, infectious, self.sensitivity, self.specificity)
    }

    /// For a message.
    pub(crate) fn label(&self) -> String {
        format!("the {} test of agent {}", if self.positive { "positive" } else { "negative" }, self.agent)
    }
}

/// The data at times 0, 1, ... It is immutable and cheap to clone.
///
/// [`new`](Self::new) takes one series of counts, and [`from_rows`](Self::from_rows) the data of any streams.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Observations {
    /// Those of the model's first series of counts.
    pub(crate) reports: Arc<Vec<Report>>,
    /// Sorted by time, then agent.
    pub(crate) tests: Arc<Vec<AgentTest>>,
    /// Serde's encoding has no version to add these by, so it refuses them.
    #[serde(skip_deserializing, skip_serializing_if = "StreamData::is_empty", serialize_with = "refuse")]
    pub(crate) streams: Arc<StreamData>,
}

fn refuse<S: serde::Serializer>(_: &Arc<StreamData>, _: S) -> std::result::Result<S::Ok, S::Error> {
    Err(serde::ser::Error::custom("the data of streams are saved with a filter or with chains, and not by serde"))
}

impl Observations {
    /// One report per time point, and tests in any order. Repeated tests are independent given the state.
    pub fn new(reports: &[Report], tests: &[AgentTest]) -> Result<Self> {
        check_entries(0, reports, tests)?;
        let mut observations = Self::default();
        observations.extend(reports, tests)?;
        Ok(observations)
    }

    /// A count at every time point.
    pub fn from_counts(counts: &[usize]) -> Result<Self> {
        Self::new(&memory::collected("counts", counts.iter().map(|&count| Report::Count(count)))?, &[])
    }

    /// The number of time points.
    pub fn times(&self) -> usize {
        self.reports.len()
    }

    /// Those of the first series of counts, one per time point.
    pub fn reports(&self) -> &[Report] {
        &self.reports
    }

    /// What the series of counts `cell` says at `time`.
    pub(crate) fn report(&self, cell: usize, time: usize) -> Report {
        let series = cell.checked_sub(1).map_or(Some(&*self.reports), |later| self.streams.reports.get(later));
        series.and_then(|series| series.get(time)).copied().unwrap_or(Report::None)
    }

    pub(crate) fn has_counts_in(&self, cell: usize) -> bool {
        (0..self.times()).any(|time| self.report(cell, time).count().is_some())
    }

    /// Whether they say anything about single agents.
    pub(crate) fn names_agents(&self, model: &Model) -> bool {
        !self.tests.is_empty() || !self.streams.findings.is_empty() || model.streams().records().next().is_some()
    }

    /// Those with an accuracy of their own, sorted by time, then agent.
    pub fn tests(&self) -> &[AgentTest] {
        &self.tests
    }

    /// The tests at `time`, sorted by agent.
    pub fn tests_at(&self, time: usize) -> &[AgentTest] {
        let before = |time: usize| self.tests.partition_point(|test| test.time < time);
        &self.tests[before(time)..before(time.saturating_add(1))]
    }

    /// Whether the two have the same data at `time`.
    pub(crate) fn agrees_with(&self, other: &Self, time: usize) -> bool {
        let cells = 1 + self.streams.reports.len().max(other.streams.reports.len());
        (0..cells).all(|cell| self.report(cell, time) == other.report(cell, time))
            && self.tests_at(time) == other.tests_at(time)
            && self.streams.at(time) == other.streams.at(time)
    }

    /// The data of the first `times` time points.
    pub(crate) fn first(&self, times: usize) -> Result<Self> {
        let tests = &self.tests[..self.tests.partition_point(|test| test.time < times)];
        Ok(Self { streams: Arc::new(self.streams.first(times)?), ..Self::new(&self.reports[..times], tests)? })
    }

    /// Adds the next time point, or changes nothing.
    pub(crate) fn push(&mut self, model: &Model, report: Report, tests: &[AgentTest]) -> Result<()> {
        check_entries(self.times(), &[report], tests)?;
        check_agents(model, tests)?;
        check_has_counts(model, &[report])?;
        self.streams.check_against(model, self.times() + 1)?;
        model.check_span(self.times() + 1)?;
        self.extend(&[report], tests)
    }

    /// Undoes [`push`](Self::push), after which nothing is shared, so this copies nothing.
    pub(crate) fn truncate(&mut self, times: usize) {
        Arc::make_mut(&mut self.reports).truncate(times);
        Arc::make_mut(&mut self.tests).retain(|test| test.time < times);
    }

    fn extend(&mut self, reports: &[Report], tests: &[AgentTest]) -> Result<()> {
        let (all_reports, all_tests) = (unshared(&mut self.reports)?, unshared(&mut self.tests)?);
        memory::reserve("reports", all_reports, reports.len())?;
        memory::reserve("tests", all_tests, tests.len())?;
        let earlier = all_tests.len();
        all_reports.extend(reports);
        all_tests.extend(tests);
        all_tests[earlier..].sort_unstable_by_key(|test| {
            (test.time, test.agent, test.positive, test.sensitivity.to_bits(), test.specificity.to_bits())
        });
        Ok(())
    }

    /// Checks that they are data of `model`.
    pub(crate) fn check_against(&self, model: &Model) -> Result<()> {
        check_agents(model, &self.tests)?;
        check_has_counts(model, &self.reports)?;
        self.streams.check_against(model, self.times())?;
        model.check_span(self.times())
    }

    /// Checks what was decoded from saved bytes.
    pub(crate) fn check_restored(&self, model: &Model) -> Result<()> {
        ensure!(self.tests == Self::new(&self.reports, &self.tests)?.tests, Saved, "the saved tests are out of order");
        self.streams.check_restored(self.times())?;
        self.check_against(model)
    }
}

/// `Arc::make_mut`, with a copy that can fail.
fn unshared<T: Copy>(values: &mut Arc<Vec<T>>) -> Result<&mut Vec<T>> {
    if Arc::get_mut(values).is_none() {
        *values = Arc::new(memory::copied("the observations", values)?);
    }
    Ok(Arc::make_mut(values))
}

/// Checks reports from time `start` on, and the tests that go with them.
fn check_entries(start: usize, reports: &[Report], tests: &[AgentTest]) -> Result<()> {
    let end = start + reports.len();
    check::at_most("the number of time points", end, limits::TIME_POINTS)?;
    for (time, report) in (start..).zip(reports) {
        check::at_most(format_args!("the count at time {time}"), report.count().unwrap_or(0), limits::COUNT)?;
    }
    for (index, test) in tests.iter().enumerate() {
        let time = test.time;
        ensure!(time < end, Invalid, "tests[{index}] is at time {time}, but there are only {end} time points");
        ensure!(time >= start, Invalid, "tests[{index}] is at time {time}, but the report is at time {start}");
        check::probability(format_args!("the sensitivity of tests[{index}]"), test.sensitivity)?;
        check::probability(format_args!("the specificity of tests[{index}]"), test.specificity)?;
    }
    Ok(())
}

fn check_agents(model: &Model, tests: &[AgentTest]) -> Result<()> {
    let agents = model.agents();
    for &AgentTest { time, agent, .. } in tests {
        ensure!(agent < agents, Invalid, "a test at time {time} names agent {agent}, but there are {agents} agents");
    }
    Ok(())
}

fn check_has_counts(model: &Model, reports: &[Report]) -> Result<()> {
    let counts = || reports.iter().any(|report| report.count().is_some());
    ensure!(
        model.count_series() > 0 || !counts(),
        Invalid,
        "the data have counts, but the model has no stream of counts"
    );
    Ok(())
}
