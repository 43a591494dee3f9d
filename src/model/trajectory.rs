//! Every agent's state at every time, and its probability.

use super::{Counted, Model, Observations, Passage, Report, START, SUSCEPTIBLE};
use crate::Result;
use crate::base::{check, error::ensure, limits, math, memory};

/// The states of all agents at times 0, 1, ... Hidden stages never show in it.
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

    /// What `agent` did in the step into `time`.
    pub(crate) fn passage(&self, time: usize, agent: usize) -> Passage {
        Passage { from: self.before(time).get(agent).copied().unwrap_or(START), to: self.at(time)[agent] }
    }

    /// The agents of a preset that are infectious at `time`, or those that have just become so.
    pub fn count(&self, counted: Counted, time: usize) -> usize {
        let is_counted = |&agent: &usize| {
            // Without a model, a state may be any byte.
            let Passage { from, to } = self.passage(time, agent);
            counted.occasion().holds(Passage { from: from.min(START), to: to.min(START) })
        };
        (0..self.agents).filter(is_counted).count()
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
    /// The true count that a report would be about, by time and then series of counts. The rows of `observations` say
    /// where windows of entries close. Past their end, every time closes one if `is_due`.
    pub(crate) fn totals(
        &self,
        trajectory: &Trajectory,
        observations: &Observations,
        is_due: impl Fn(usize) -> bool,
    ) -> Result<Vec<usize>> {
        let cells = self.count_series();
        let mut totals = memory::filled("the true counts", memory::cells(&[trajectory.times(), cells]), 0)?;
        for time in 0..trajectory.times() {
            for (first, counts) in self.streams().counts() {
                for cell in (first..first + counts.strata.count()).filter(|_| time > 0 && counts.occasion.is_entry()) {
                    let closed = if time <= observations.times() {
                        observations.report(cell, time - 1).closes_window()
                    } else {
                        is_due(time - 1)
                    };
                    totals[time * cells + cell] = if closed { 0 } else { totals[(time - 1) * cells + cell] };
                }
                for agent in (0..self.agents()).filter(|&agent| counts.occasion.holds(trajectory.passage(time, agent)))
                {
                    counts.strata.of(agent).into_iter().for_each(|stratum| totals[time * cells + first + stratum] += 1);
                }
            }
        }
        Ok(totals)
    }

    /// The log-probability of the data given the states.
    pub(crate) fn data_log_density(&self, trajectory: &Trajectory, observations: &Observations) -> Result<f64> {
        let (totals, cells, mut sum) = (self.totals(trajectory, observations, |_| false)?, self.count_series(), 0.0);
        for time in 0..trajectory.times() {
            let of_agents = observations.agents_at(self, time);
            sum +=
                math::ln_product(of_agents.flat_map(|data| data.factors(self, trajectory.passage(time, data.agent))));
            for (cell, count) in (0..cells).filter_map(|cell| Some((cell, observations.report(cell, time).count()?))) {
                sum += self.report_law(cell, time).log_density(count, totals[time * cells + cell]);
            }
        }
        Ok(sum)
    }

    /// The joint log-probability of the states and the data: the complete-data log density. Hidden stages are summed out.
    pub fn log_density(&self, trajectory: &Trajectory, observations: &Observations) -> Result<f64> {
        observations.check_against(self)?;
        trajectory.check_against(self, observations.times())?;
        Ok(self.states_log_density(trajectory)? + self.data_log_density(trajectory, observations)?)
    }
}
