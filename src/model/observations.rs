//! The data: reported counts and tests of single agents.

use super::{INFECTIOUS, Model, SUSCEPTIBLE};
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

/// A test of whether one agent is infectious at one time.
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
    /// The probability of the result for an agent in `state`.
    pub fn likelihood(&self, state: u8) -> f64 {
        let infectious = state == INFECTIOUS;
        let correct = if infectious { self.sensitivity } else { self.specificity };
        if infectious == self.positive { correct } else { 1.0 - correct }
    }

    /// For a message.
    pub(crate) fn label(&self) -> String {
        format!("the {} test of agent {}", if self.positive { "positive" } else { "negative" }, self.agent)
    }
}

/// Reports at times 0, 1, ..., and tests of single agents. It is immutable and cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Observations {
    pub(crate) reports: Arc<Vec<Report>>,
    /// Sorted by time, then agent.
    pub(crate) tests: Arc<Vec<AgentTest>>,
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

    /// One per time point.
    pub fn reports(&self) -> &[Report] {
        &self.reports
    }

    /// Sorted by time, then agent.
    pub fn tests(&self) -> &[AgentTest] {
        &self.tests
    }

    /// The tests at `time`, sorted by agent.
    pub fn tests_at(&self, time: usize) -> &[AgentTest] {
        let before = |time: usize| self.tests.partition_point(|test| test.time < time);
        &self.tests[before(time)..before(time.saturating_add(1))]
    }

    /// The last time whose data cannot arise unless someone is or has just been infectious.
    pub(crate) fn last_sure_infection(&self) -> Option<usize> {
        let reported = self.reports.iter().rposition(|report| report.count().is_some_and(|count| count > 0));
        let tested = self.tests.iter().rfind(|test| test.likelihood(SUSCEPTIBLE) == 0.0);
        reported.max(tested.map(|test| test.time))
    }

    /// The data of the first `times` time points.
    pub(crate) fn first(&self, times: usize) -> Result<Self> {
        Self::new(&self.reports[..times], &self.tests[..self.tests.partition_point(|test| test.time < times)])
    }

    /// Names the data at `time` that can rule states out, for a message. A test that can err rules nothing out.
    pub(crate) fn suspects(&self, time: usize) -> String {
        const MOST_NAMED: usize = 5;
        let is_decisive = |test: &&AgentTest| test.likelihood(INFECTIOUS) == 0.0 || test.likelihood(SUSCEPTIBLE) == 0.0;
        let mut decisive = self.tests_at(time).iter().filter(is_decisive);
        let count = self.reports.get(time).and_then(|report| report.count()).map(|count| format!("the count {count}"));
        let mut names: Vec<_> =
            count.into_iter().chain(decisive.by_ref().take(MOST_NAMED).map(AgentTest::label)).collect();
        names.extend(Some(decisive.count()).filter(|&rest| rest > 0).map(|rest| format!("{rest} more")));
        if names.is_empty() { "the data that follow".into() } else { names.join(" and ") }
    }

    /// Adds the next time point, or changes nothing.
    pub(crate) fn push(&mut self, model: &Model, report: Report, tests: &[AgentTest]) -> Result<()> {
        check_entries(self.times(), &[report], tests)?;
        check_agents(model, tests)?;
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

    /// Checks that every tested agent is in `model`.
    pub(crate) fn check_against(&self, model: &Model) -> Result<()> {
        check_agents(model, &self.tests)
    }

    /// Checks what was decoded from saved bytes.
    pub(crate) fn check_restored(&self, model: &Model) -> Result<()> {
        ensure!(*self == Self::new(&self.reports, &self.tests)?, Saved, "the saved tests are out of order");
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
