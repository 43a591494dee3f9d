//! Every agent's state at every time, and its probability.

use super::{Counted, Model, Observations, Report, SUSCEPTIBLE, TransitionWorkspace};
use crate::Result;
use crate::base::{check, error::ensure, limits, math, memory};

/// The states of all agents at times 0, 1, ...
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Trajectory {
    pub(crate) agents: usize,
    pub(crate) states: Vec<u8>,
}

impl Trajectory {
    /// From states laid out time after time.
    pub fn new(agents: usize, states: Vec<u8>) -> Result<Self> {
        check::size("agents", agents, limits::AGENTS)?;
        let found = states.len();
        ensure!(found.is_multiple_of(agents), Invalid, "states has length {found}, not a multiple of {agents} agents");
        Ok(Self { agents, states })
    }

    /// Everyone susceptible at all times.
    pub(crate) fn blank(agents: usize, times: usize) -> Result<Self> {
        Ok(Self { agents, states: memory::filled("a trajectory", memory::cells(&[agents, times]), SUSCEPTIBLE)? })
    }

    /// The number of agents.
    pub fn agents(&self) -> usize {
        self.agents
    }

    /// The number of time points.
    pub fn times(&self) -> usize {
        self.states.len() / self.agents
    }

    /// All states, time after time.
    pub fn states(&self) -> &[u8] {
        &self.states
    }

    /// The agents' states at `time`, which must be below [`times`](Self::times).
    pub fn at(&self, time: usize) -> &[u8] {
        &self.states[time * self.agents..][..self.agents]
    }

    pub(crate) fn at_mut(&mut self, time: usize) -> &mut [u8] {
        &mut self.states[time * self.agents..][..self.agents]
    }

    /// The states just before `time`: none at time 0.
    pub(crate) fn before(&self, time: usize) -> &[u8] {
        time.checked_sub(1).map_or(&[], |last| self.at(last))
    }

    /// The infectious agents at `time`, or those that have just become so.
    pub fn count(&self, counted: Counted, time: usize) -> usize {
        let previous = self.before(time).iter().chain(std::iter::repeat(&SUSCEPTIBLE));
        previous.zip(self.at(time)).filter(|&(&previous, &next)| counted.counts(previous, next)).count()
    }

    /// The true count that a report at each time would be about. `reports` says where windows of incidence close.
    pub fn totals(&self, counted: Counted, reports: &[Report]) -> Result<Vec<usize>> {
        let mut carried = 0;
        let total_at = |(time, report): (usize, &Report)| {
            let total = carried + self.count(counted, time);
            carried = if counted == Counted::Incidence && !report.closes_window() { total } else { 0 };
            total
        };
        memory::collected("the true counts", (0..self.times()).zip(reports).map(total_at))
    }

    /// Checks the shape and the states, also of one decoded from saved bytes.
    pub(crate) fn check_against(&self, model: &Model, times: usize) -> Result<()> {
        let (found, expected) = (self.agents, model.agents());
        ensure!(found == expected, Invalid, "the trajectory has {found} agents, but the model has {expected}");
        check::length("the trajectory", self.states.len(), memory::cells(&[expected, times]))?;
        model.check_states("trajectory", &self.states)
    }
}

impl Model {
    /// The joint log-probability of the states and the data: the complete-data log density.
    pub fn log_density(&self, trajectory: &Trajectory, observations: &Observations) -> Result<f64> {
        observations.check_against(self)?;
        trajectory.check_against(self, observations.times())?;
        let mut workspace = TransitionWorkspace::new(self)?;
        let mut probabilities = memory::filled("probabilities", self.agents() * self.states(), 0.0)?;
        let mut sum = 0.0;
        for (time, total) in trajectory.totals(self.counted(), observations.reports())?.into_iter().enumerate() {
            self.fill_transitions(time, trajectory.before(time), &mut probabilities, &mut workspace)?;
            let states = trajectory.at(time);
            let moves = probabilities.chunks_exact(self.states()).zip(states).map(|(law, &state)| law[state as usize]);
            let tests = observations.tests_at(time).iter().map(|test| test.likelihood(states[test.agent]));
            sum += math::ln_product(moves.chain(tests));
            sum +=
                observations.reports()[time].count().map_or(0.0, |count| self.report_log_density(time, count, total));
        }
        Ok(sum)
    }
}
