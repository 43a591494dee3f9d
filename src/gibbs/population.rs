//! A course with everyone's infectious contacts at every time, kept up to date as single phases change.

use crate::base::memory;
use crate::model::{ActiveLayer, Course, MOST_WAYS, Model, Phase, StepLaw, Targets};
use crate::{Monitor, Result};
use std::sync::Arc;

/// A sum that falls below this share of what was taken from it has lost digits, and is added up afresh.
const CANCELLATION: f64 = 1.0 / 1024.0;

/// A layer in which not everyone meets, in one step.
struct Tally<'a> {
    layer: ActiveLayer<'a>,
    targets: usize,
    /// By set of sources and agent: the weighted infectiousness of its contacts.
    sums: Vec<f64>,
}

/// The step from one time.
struct Moment<'a> {
    law: Arc<StepLaw>,
    shared: Vec<ActiveLayer<'a>>,
    /// Of the infectiousness, by set of sources.
    totals: Vec<f64>,
    tallies: Vec<Tally<'a>>,
}

pub(super) struct Population<'a> {
    pub model: &'a Model,
    pub course: &'a mut Course,
    start: Arc<StepLaw>,
    moments: Vec<Moment<'a>>,
    targets: Vec<Targets<'a>>,
    /// Whether all that was ever added was whole, so that the sums are exact.
    is_exact: bool,
}

impl<'a> Population<'a> {
    pub fn new(model: &'a Model, course: &'a mut Course, monitor: &mut Monitor) -> Result<Self> {
        let (agents, sets, steps) = (model.agents(), model.sources().len(), course.times().saturating_sub(1));
        let sparse = (0..steps).map(|time| model.layers_at(time).filter(|layer| !layer.is_shared()).count()).sum();
        memory::ensure_available("contacts", memory::cells(&[sparse, sets, agents, size_of::<f64>()]))?;
        let moments = memory::with_capacity("contacts", steps)?;
        let mut population = Self { model, course, start: model.law(0)?, moments, targets: Vec::new(), is_exact: true };
        for time in 0..steps {
            monitor.poll()?;
            let (shared, sparse): (Vec<_>, Vec<_>) = model.layers_at(time).partition(|layer| layer.is_shared());
            let tallies = sparse.into_iter().map(|layer| population.tally(layer)).collect::<Result<_>>()?;
            population.moments.push(Moment { law: model.law(time + 1)?, shared, totals: vec![0.0; sets], tallies });
            for (agent, set) in (0..agents).flat_map(|agent| (0..sets).map(move |set| (agent, set))) {
                population.add(time, agent, set, population.infectiousness(time, agent, set));
            }
        }
        Ok(population)
    }

    fn tally(&mut self, layer: ActiveLayer<'a>) -> Result<Tally<'a>> {
        let mut before = self.moments.last().into_iter().flat_map(|moment| &moment.tallies);
        let targets = before
            .find(|tally| std::ptr::eq(tally.layer.contacts, layer.contacts))
            .map_or(self.targets.len(), |tally| tally.targets);
        if targets == self.targets.len() {
            memory::reserve("contacts", &mut self.targets, 1)?;
            self.targets.push(Targets::new(layer, self.model.agents())?);
        }
        Ok(Tally {
            layer,
            targets,
            sums: memory::filled("contacts", self.model.sources().len() * self.model.agents(), 0.0)?,
        })
    }

    /// That of an agent in `phase` at `time`, as a member of a set of sources.
    pub fn infectiousness_in(&self, time: usize, agent: usize, phase: Phase, set: usize) -> f64 {
        let state = self.model.graph().state(phase);
        if self.model.sources()[set].has(state) { self.moments[time].law.infectiousness_of(agent, state) } else { 0.0 }
    }

    fn infectiousness(&self, time: usize, agent: usize, set: usize) -> f64 {
        self.infectiousness_in(time, agent, self.course.at(time)[agent], set)
    }

    /// Records a change of an agent's infectiousness that the course has already.
    fn add(&mut self, time: usize, agent: usize, set: usize, change: f64) {
        if change == 0.0 {
            return;
        }
        let (agents, mut is_exact) = (self.model.agents(), self.is_exact);
        let mut has_cancelled = |sum: &mut f64, change: f64| {
            *sum += change;
            is_exact &= f64::from(change as i16) == change;
            !is_exact && *sum < -change * CANCELLATION
        };
        if has_cancelled(&mut self.moments[time].totals[set], change) {
            self.moments[time].totals[set] = (0..agents).map(|source| self.infectiousness(time, source, set)).sum();
        }
        let mut tallies = std::mem::take(&mut self.moments[time].tallies);
        for tally in &mut tallies {
            let (targets, sums) = (&self.targets[tally.targets], &mut tally.sums[set * agents..]);
            targets.for_each(agent, |target, weight| {
                if has_cancelled(&mut sums[target], weight * change) {
                    sums[target] = 0.0;
                    targets.for_each_source(target, |source, weight| {
                        sums[target] += weight * self.infectiousness(time, source, set)
                    });
                }
            });
        }
        (self.moments[time].tallies, self.is_exact) = (tallies, is_exact);
    }

    /// Changes a phase, and returns the old one.
    pub fn replace(&mut self, time: usize, agent: usize, phase: Phase) -> Phase {
        let old = std::mem::replace(&mut self.course.at_mut(time)[agent], phase);
        for set in 0..if time < self.moments.len() { self.model.sources().len() } else { 0 } {
            self.add(
                time,
                agent,
                set,
                self.infectiousness(time, agent, set) - self.infectiousness_in(time, agent, old, set),
            );
        }
        old
    }

    /// Whether everyone meets everyone in some layer, in the step from `time`.
    pub fn is_shared(&self, time: usize) -> bool {
        !self.moments[time].shared.is_empty()
    }

    pub fn totals(&self, time: usize) -> &[f64] {
        &self.moments[time].totals
    }

    /// Whether the agent's move from `time` depends on others.
    pub fn is_exposed(&self, time: usize, agent: usize) -> bool {
        self.moments[time].law.phases[usize::from(self.course.at(time)[agent])].is_exposed()
    }

    /// Visits the agents that `agent` reaches other than by meeting everyone, with repeats.
    pub fn for_targets(&self, time: usize, agent: usize, mut visit: impl FnMut(usize)) {
        self.moments[time]
            .tallies
            .iter()
            .for_each(|tally| self.targets[tally.targets].for_each(agent, |target, _| visit(target)));
    }

    /// An agent's exposure to a set of sources, when the layers in which everyone meets see this `total` of them.
    pub fn exposure(&self, time: usize, agent: usize, set: usize, total: f64) -> f64 {
        let (Moment { shared, tallies, .. }, agents) = (&self.moments[time], self.model.agents());
        let shared = shared.iter().fold(0.0, |sum, layer| sum + layer.shared(total, agents));
        tallies
            .iter()
            .fold(shared, |sum, Tally { layer, sums, .. }| sum + layer.exposure_to(sums[set * agents + agent], agent))
    }

    /// What holds in the step into `time`.
    pub fn law(&self, time: usize) -> &StepLaw {
        time.checked_sub(1).map_or(&self.start, |last| &self.moments[last].law)
    }

    /// The probability of an agent's move from `time` under such `totals`; 1 if it does not depend on others.
    pub fn move_chance(&self, time: usize, agent: usize, totals: &[f64]) -> f64 {
        let (from, mut chances) = (self.course.at(time)[agent], [0.0; MOST_WAYS]);
        let law = &self.moments[time].law.phases[usize::from(from)];
        if !law.is_exposed() {
            return 1.0;
        }
        law.chances_of(agent, |set| self.exposure(time, agent, set, totals[set]), &mut chances);
        self.model
            .graph()
            .step_into(time + 1)
            .way(from, self.course.at(time + 1)[agent])
            .map_or(0.0, |way| chances[way])
    }
}
