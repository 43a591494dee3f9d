//! The moves that each agent could make in one step. They are too many if anything.

use crate::Result;
use crate::base::memory;
use crate::model::{AgentData, MOST_WAYS, Model, Passage, Pattern, Phase, StateSet, Stepper};

#[derive(Clone, Copy)]
pub struct Reached {
    pub agent: u32,
    pub phase: Phase,
    pub passage: Passage,
}

/// In the order of the agents, each of whom has at least one.
pub struct Reach(pub Vec<Reached>);

impl Reach {
    /// Before time 0.
    pub fn start(agents: usize) -> Result<Self> {
        let start = |agent: usize| Reached { agent: agent as u32, phase: 0, passage: Passage { from: 0, to: 0 } };
        memory::collected("the check of the data", (0..agents).map(start)).map(Self)
    }

    pub fn by_agent(&self) -> impl Iterator<Item = &[Reached]> + Clone {
        self.0.chunk_by(|a, b| a.agent == b.agent)
    }

    pub fn of(&self, agent: usize) -> &[Reached] {
        let before = |agent: usize| self.0.partition_point(|own| (own.agent as usize) < agent);
        &self.0[before(agent)..before(agent + 1)]
    }

    /// The moves into `time` from where these end.
    pub fn next(mut self, model: &Model, time: usize) -> Result<Self> {
        self.0.chunk_by_mut(|a, b| a.agent == b.agent).for_each(|own| own.sort_unstable_by_key(|own| own.phase));
        self.0.dedup_by_key(|own| (own.agent, own.phase));
        let (step, width, mut next) = (model.graph().step_into(time), model.graph().most_ways(), Vec::new());
        let mut chances = memory::filled("the check of the data", self.0.len() * width, 1.0)?;
        if self.0.len() == model.agents() {
            // Where the last phases are known, so are the probabilities, whatever the model.
            let previous = memory::collected("states", self.0.iter().map(|own| own.phase))?;
            Stepper::default().fill(model, time, &previous, &mut chances)?;
        } else if model.is_drawn() {
            chances.fill(0.0);
            [false, true].into_iter().try_for_each(|is_most| self.add_chances(model, time, is_most, &mut chances))?;
        }
        memory::reserve("the check of the data", &mut next, chances.len())?;
        for (own, chances) in self.0.iter().zip(chances.chunks_exact(width)) {
            let ways = step.from(own.phase).iter().zip(chances).filter(|(_, chance)| **chance > 0.0);
            next.extend(ways.map(|(&way, _)| Reached { agent: own.agent, phase: way.to, passage: step.passage(way) }));
        }
        Ok(Self(next))
    }

    /// Exposure only grows with the infectious, so a way that has a chance has one under the least or under the most.
    fn add_chances(&self, model: &Model, time: usize, is_most: bool, sums: &mut [f64]) -> Result<()> {
        let (graph, law, mut stepper) = (model.graph(), model.law(time)?, Stepper::default());
        let mut states = memory::filled("the check of the data", model.agents(), StateSet::default())?;
        self.0.iter().for_each(|own| states[own.agent as usize].0 |= 1 << graph.state(own.phase));
        let source = |agent: usize, set: StateSet| {
            let each = states[agent]
                .members()
                .map(|state| if set.has(state) { law.infectiousness_of(agent, state) } else { 0.0 });
            if is_most { f64::from(each.sum::<f64>() > 0.0) } else { each.fold(f64::INFINITY, f64::min) }
        };
        let (exposures, mut chances) = (stepper.expose(model, time, source)?, [0.0; MOST_WAYS]);
        // Taking an agent's own part out of a dense layer can take the faint rest along.
        let can_cancel = is_most && model.layers_at(time - 1).any(|layer| matches!(layer.pattern, Pattern::Dense(..)));
        for (own, sums) in self.0.iter().zip(sums.chunks_exact_mut(graph.most_ways())) {
            let (agent, law) = (own.agent as usize, &law.phases[usize::from(own.phase)]);
            let exposure = |set: usize| {
                exposures[set].of(agent) + if can_cancel { source(agent, model.sources()[set]) } else { 0.0 }
            };
            law.chances_of(agent, exposure, &mut chances);
            sums.iter_mut().zip(&chances[..law.ways.len()]).for_each(|(sum, chance)| *sum += chance);
        }
        Ok(())
    }

    /// Says why one agent's data allow none of its moves, if they do not.
    pub fn contradiction(&self, model: &Model, data: AgentData) -> Option<String> {
        let (graph, agent, infectious) = (model.graph(), data.agent, model.plan().infectious);
        if self.of(agent).iter().any(|own| data.allows(model, own.passage)) {
            return None;
        }
        let (own, all): (Vec<_>, _) =
            (self.of(agent).iter().map(|own| own.passage).collect(), &graph.step_into(data.time).passages);
        let [from, to] = [StateSet::of(own.iter().map(|own| own.from)), StateSet::of(own.iter().map(|own| own.to))];
        let allowed =
            StateSet::of(all.iter().filter(|&&passage| data.allows(model, passage)).map(|passage| passage.to));
        let objections: Vec<_> = data.objections(model, if allowed.is_empty() { all } else { &own }).collect();
        let fact = if !allowed.is_empty() && to.and(infectious).is_empty() && allowed.without(infectious).is_empty() {
            "cannot be infectious".into()
        } else if !allowed.is_empty() && to.without(infectious).is_empty() && allowed.and(infectious).is_empty() {
            "must be infectious".into()
        } else if data.time == 0 {
            format!("can only start in {}", graph.listed(to))
        } else {
            format!("can only be in {} a step before, and in {} at that time", graph.listed(from), graph.listed(to))
        };
        Some(match (&objections[..], allowed.is_empty()) {
            ([], _) => format!("agent {agent} has no record in a list that misses none, but {fact}"),
            ([_, _, ..], true) => format!(
                "the data of agent {agent} contradict each other, and none of them can err: {}",
                objections.join(" and ")
            ),
            ([only], true) => format!("{only} has no probability, whatever the agent does"),
            _ => format!("{} cannot be false, but the agent {fact}", objections.join(" and ")),
        })
    }
}
