//! A trajectory under revision, with what its updates need at hand.

use crate::Result;
use crate::base::memory;
use crate::exact::{Wide, Windows};
use crate::model::{Counted, Model, Observations, SUSCEPTIBLE, Trajectory};

/// A trajectory, and how the probabilities of its moves depend on a few agents' states.
pub(super) trait Coupling {
    fn trajectory(&self) -> &Trajectory;

    /// False only if no agent can ever make this move in one step.
    fn can_move(&self, from: u8, to: u8) -> bool;

    /// Writes the probability of each state of `agent` at `time`, given the trajectory before.
    fn law(&mut self, time: usize, agent: usize, law: &mut [Wide]) -> Result<()>;

    /// Prepares for trials of other states of `agents` at `time`, which is not the last.
    fn focus(&mut self, time: usize, agents: &[usize]) -> Result<()>;

    /// Supposes that the agents in focus are in `states`. Writes their laws one step later, and returns the
    /// probability of everyone else's next move, up to a factor that is the same for all trials.
    fn trial(&mut self, states: &[u8], laws: &mut [Wide]) -> Result<Wide>;

    /// Changes the trajectory. It ends the focus.
    fn set(&mut self, time: usize, agent: usize, state: u8);
}

/// A coupling, and the true counts behind the reports.
pub(super) struct State<'a, C> {
    pub coupling: C,
    pub model: &'a Model,
    pub windows: &'a Windows<'a>,
    observations: &'a Observations,
    /// Meaningful at the times that have a count.
    pub totals: Vec<usize>,
    counted: Counted,
}

impl<'a, C: Coupling> State<'a, C> {
    pub fn new(coupling: C, model: &'a Model, observations: &'a Observations, windows: &'a Windows) -> Result<Self> {
        let counted = model.counted();
        let mut totals = memory::filled("totals", windows.times(), 0)?;
        for time in 0..windows.times() {
            if let Some(report) = windows.reported_at(time) {
                totals[report] += coupling.trajectory().count(counted, time);
            }
        }
        Ok(Self { coupling, model, windows, observations, totals, counted })
    }

    pub fn at(&self, time: usize, agent: usize) -> u8 {
        self.coupling.trajectory().at(time)[agent]
    }

    pub fn before(&self, time: usize, agent: usize) -> u8 {
        time.checked_sub(1).map_or(SUSCEPTIBLE, |last| self.at(last, agent))
    }

    pub fn after(&self, time: usize, agent: usize) -> Option<u8> {
        (time + 1 < self.windows.times()).then(|| self.at(time + 1, agent))
    }

    /// Multiplies the weight of each state of `agent` at `time` by the probability of its test results.
    pub fn weigh_tests(&self, time: usize, agent: usize, weights: &mut [Wide]) {
        let tests = self.observations.tests_at(time);
        let first = tests.partition_point(|test| test.agent < agent);
        for test in tests[first..].iter().take_while(|test| test.agent == agent) {
            (0u8..).zip(&mut *weights).for_each(|(state, weight)| *weight *= Wide::new(test.likelihood(state)));
        }
    }

    /// How the cases of the steps into and out of `time` would change if `agent` were in `state` then.
    pub fn case_changes(&self, time: usize, agent: usize, state: u8) -> [isize; 2] {
        let (before, now) = (self.before(time, agent), self.at(time, agent));
        let cases = |from: u8, to: u8| isize::from(self.counted.counts(from, to));
        let out = self.after(time, agent).map_or(0, |after| cases(state, after) - cases(now, after));
        [cases(before, state) - cases(before, now), out]
    }

    /// The reports that such changes can reach, and the total that each would have.
    fn changed_totals(&self, time: usize, [into, out]: [isize; 2]) -> [Option<(usize, usize)>; 2] {
        let reaches_next = self.counted == Counted::Incidence && time + 1 < self.windows.times();
        let first = self.windows.reported_at(time);
        let second = if reaches_next { self.windows.reported_at(time + 1) } else { None };
        let changed =
            |report: Option<usize>, by: isize| report.map(|at| (at, self.totals[at].saturating_add_signed(by)));
        if first == second { [changed(first, into + out), None] } else { [changed(first, into), changed(second, out)] }
    }

    /// The probability of those reports.
    pub fn report_weight(&self, time: usize, changes: [isize; 2]) -> Wide {
        let totals = self.changed_totals(time, changes).into_iter().flatten();
        totals.map(|(report, total)| self.windows.report_weight(report, total)).product()
    }

    pub fn set(&mut self, time: usize, agent: usize, state: u8) {
        if state != self.at(time, agent) {
            for (report, total) in
                self.changed_totals(time, self.case_changes(time, agent, state)).into_iter().flatten()
            {
                self.totals[report] = total;
            }
            self.coupling.set(time, agent, state);
        }
    }
}
