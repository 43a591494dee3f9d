//! A course under revision, with what its updates need at hand.

use crate::Result;
use crate::base::memory;
use crate::exact::{Wide, Windows};
use crate::model::{Course, Model, Passage, Phase};

/// A course, and how the probabilities of its moves depend on a few agents' phases.
///
/// An agent's chances are by way, with room for [`most_ways`](crate::model::Graph::most_ways).
pub(super) trait Coupling {
    fn course(&self) -> &Course;

    /// Writes the chances of `agent` in the step into `time`, given the course before.
    fn law(&mut self, time: usize, agent: usize, chances: &mut [f64]) -> Result<()>;

    /// Prepares for trials of other phases of `agents` at `time`, which is not the last.
    fn focus(&mut self, time: usize, agents: &[usize]) -> Result<()>;

    /// Supposes that the agents in focus are in `phases`. Writes their chances in the next step, and returns the
    /// probability of everyone else's next move, up to a factor that is the same for all trials.
    fn trial(&mut self, phases: &[Phase], chances: &mut [f64]) -> Result<Wide>;

    /// Changes the course. It ends the focus.
    fn set(&mut self, time: usize, agent: usize, phase: Phase);
}

/// A report, and the true count that it would have.
#[derive(Clone, Copy)]
struct Revision {
    cell: usize,
    time: usize,
    total: usize,
}

/// A coupling, and the true counts behind the reports.
pub(super) struct State<'a, C> {
    pub coupling: C,
    pub model: &'a Model,
    pub windows: &'a Windows<'a>,
    /// At the [places](Windows::place) that have a count.
    pub totals: Vec<usize>,
    revisions: Vec<Revision>,
}

impl<'a, C: Coupling> State<'a, C> {
    pub fn new(coupling: C, windows: &'a Windows) -> Result<Self> {
        let model = windows.model;
        let mut totals = memory::filled("totals", model.count_series() * windows.times(), 0)?;
        let mut state = Self { coupling, model, windows, totals: Vec::new(), revisions: Vec::new() };
        for time in 0..windows.times() {
            (0..model.agents()).flat_map(|agent| state.cases(time, agent)).for_each(|place| totals[place] += 1);
        }
        state.totals = totals;
        Ok(state)
    }

    pub fn at(&self, time: usize, agent: usize) -> Phase {
        self.coupling.course().at(time)[agent]
    }

    pub fn before(&self, time: usize, agent: usize) -> Phase {
        self.coupling.course().before(time)[agent]
    }

    pub fn after(&self, time: usize, agent: usize) -> Option<Phase> {
        (time + 1 < self.windows.times()).then(|| self.at(time + 1, agent))
    }

    /// The places of the totals that the agent's move into `time` adds to.
    pub fn cases(&self, time: usize, agent: usize) -> impl Iterator<Item = usize> + use<'a, C> {
        let (windows, passage) =
            (self.windows, self.model.graph().passage(time, self.before(time, agent), self.at(time, agent)));
        let cells = self.model.streams().cells_of(agent).filter(move |(_, occasion)| occasion.holds(passage));
        cells.filter_map(move |(cell, _)| Some(windows.place(cell, windows.reported_at(cell, time)?)))
    }

    /// The probability of the agent's own data at `time`.
    pub fn evidence(&self, time: usize, agent: usize, passage: Passage) -> Wide {
        self.windows.observations.of_agent(time, agent).factors(self.model, passage).map(Wide::new).product()
    }

    /// Lists the reports that the phases of `agents` at `time` can reach, with the totals under `phases`.
    fn revise(&mut self, time: usize, agents: &[usize], phases: &[Phase]) {
        self.revisions.clear();
        let graph = self.model.graph();
        for (&agent, &phase) in agents.iter().zip(phases) {
            let (before, now) = (self.before(time, agent), self.at(time, agent));
            let into = Some((time, [now, phase].map(|own| graph.passage(time, before, own))));
            let out = self
                .after(time, agent)
                .map(|after| (time + 1, [now, phase].map(|own| graph.passage(time + 1, own, after))));
            for (cell, occasion) in self.model.streams().cells_of(agent) {
                for (step, [old, new]) in [into, out.filter(|_| occasion.is_entry())].into_iter().flatten() {
                    let Some(time) = self.windows.reported_at(cell, step) else { continue };
                    let place =
                        self.revisions.iter().position(|own| (own.cell, own.time) == (cell, time)).unwrap_or_else(
                            || {
                                self.revisions.push(Revision {
                                    cell,
                                    time,
                                    total: self.totals[self.windows.place(cell, time)],
                                });
                                self.revisions.len() - 1
                            },
                        );
                    let total = &mut self.revisions[place].total;
                    *total = *total + usize::from(occasion.holds(new)) - usize::from(occasion.holds(old));
                }
            }
        }
    }

    /// The probability of those reports.
    pub fn report_weight(&mut self, time: usize, agents: &[usize], phases: &[Phase]) -> Wide {
        self.revise(time, agents, phases);
        self.revisions.iter().map(|own| self.windows.report_weight(own.cell, own.time, own.total)).product()
    }

    pub fn set(&mut self, time: usize, agent: usize, phase: Phase) {
        if phase != self.at(time, agent) {
            self.revise(time, &[agent], &[phase]);
            self.revisions.iter().for_each(|own| self.totals[self.windows.place(own.cell, own.time)] = own.total);
            self.coupling.set(time, agent, phase);
        }
    }
}
