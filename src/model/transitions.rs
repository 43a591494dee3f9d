//! Each agent's next-phase probabilities, for one population state at a time.

use super::Model;
use super::exposure::Exposure;
use super::graph::{Phase, StateSet};
use super::law::StepLaw;
use super::plan::Motion;
use crate::Result;
use crate::base::{check, error::ensure, memory};
use std::sync::Arc;

/// Room to work out one model's steps.
#[derive(Default)]
pub(crate) struct Stepper {
    /// That of the step into a time.
    law: Option<(usize, Arc<StepLaw>)>,
    /// By set of sources.
    exposures: Vec<Exposure<f64>>,
    sources: Vec<f64>,
    /// What a rule is given and gives.
    states: Vec<u8>,
    answers: Vec<f64>,
}

impl StepLaw {
    /// What `agent` adds to pressure in `state`, if that is a source.
    #[inline(always)]
    pub fn infectiousness_of(&self, agent: usize, state: u8) -> f64 {
        self.infectiousness[usize::from(state)].as_ref().map_or(1.0, |row| row.of(agent))
    }
}

impl Stepper {
    pub fn law(&mut self, model: &Model, time: usize) -> Result<Arc<StepLaw>> {
        let law = match self.law.take() {
            Some((held, law)) if held == time => law,
            _ => model.law(time)?,
        };
        Ok(self.law.insert((time, law)).1.clone())
    }

    /// The exposures in the step into `time`, which is not 0. `source` gives an agent's infectiousness within a set.
    pub fn expose(
        &mut self,
        model: &Model,
        time: usize,
        source: impl Fn(usize, StateSet) -> f64,
    ) -> Result<&[Exposure<f64>]> {
        let sets = model.plan().diagram().map_or(&[][..], |diagram| &diagram.sources);
        self.exposures.resize_with(sets.len(), Exposure::default);
        memory::resize("exposures", &mut self.sources, model.agents(), 0.0)?;
        for (exposure, &set) in self.exposures.iter_mut().zip(sets) {
            self.sources.iter_mut().enumerate().for_each(|(agent, cell)| *cell = source(agent, set));
            exposure.update(model, time - 1, self.sources.iter().sum::<f64>(), |agent| self.sources[agent])?;
        }
        Ok(&self.exposures)
    }

    /// Fills `chances`, by particle, agent and way, with [`most_ways`](super::graph::Graph::most_ways) to an agent.
    /// `previous` holds whole particles, and before time 0 only phase 0. Cells past a phase's ways are 0.
    pub fn fill(&mut self, model: &Model, time: usize, previous: &[Phase], chances: &mut [f64]) -> Result<()> {
        let (graph, agents) = (model.graph(), model.agents());
        let (step, width) = (graph.step_into(time), graph.most_ways());
        chances.fill(0.0);
        if let Motion::Rule(rule) = &model.plan().motion {
            let (asked, states) = (if time == 0 { agents } else { previous.len() }, graph.states());
            memory::resize("the particles", &mut self.states, if time == 0 { 0 } else { asked }, 0)?;
            self.states.iter_mut().zip(previous).for_each(|(state, &phase)| *state = phase as u8);
            memory::resize("probabilities", &mut self.answers, asked * states, 0.0)?;
            rule.fill(graph, time, model.parameter_values(), &self.states, &mut self.answers)?;
            for ((own, &phase), law) in
                chances.chunks_exact_mut(width).zip(previous).zip(self.answers.chunks_exact(states).cycle())
            {
                own.iter_mut().zip(step.from(phase)).for_each(|(chance, way)| *chance = law[usize::from(way.to)]);
            }
            return Ok(());
        }
        let law = self.law(model, time)?;
        for (particle, chances) in previous.chunks_exact(agents).zip(chances.chunks_exact_mut(agents * width)) {
            let source = |agent: usize, set: StateSet| match graph.state(particle[agent]) {
                state if set.has(state) => law.infectiousness_of(agent, state),
                _ => 0.0,
            };
            let exposures = if time == 0 { &[] } else { self.expose(model, time, source)? };
            for (agent, (&phase, own)) in particle.iter().zip(chances.chunks_exact_mut(width)).enumerate() {
                law.phases[usize::from(phase)].chances_of(agent, |source| exposures[source].of(agent), own);
            }
        }
        Ok(())
    }
}

impl Model {
    /// Each agent's probability of each state at `time`, agent after agent, given the states at `time − 1`.
    /// At time 0, `previous` is empty. An agent in a state with stages counts as at the beginning of its stay.
    pub fn transition_probabilities(&self, time: usize, previous: &[u8]) -> Result<Vec<f64>> {
        let (graph, agents, states) = (self.graph(), self.agents(), self.states());
        check::length("previous", previous.len(), if time == 0 { 0 } else { agents })?;
        self.check_states("previous", previous)?;
        let phases =
            memory::collected("states", (0..agents).map(|agent| previous.get(agent).map_or(0, |&state| state.into())))?;
        let mut chances = memory::filled("probabilities", agents * graph.most_ways(), 0.0)?;
        Stepper::default().fill(self, time, &phases, &mut chances)?;
        let mut probabilities = memory::filled("probabilities", agents * states, 0.0)?;
        for ((law, own), &phase) in
            probabilities.chunks_exact_mut(states).zip(chances.chunks_exact(graph.most_ways())).zip(&phases)
        {
            graph
                .step_into(time)
                .from(phase)
                .iter()
                .zip(own)
                .for_each(|(way, chance)| law[usize::from(graph.state(way.to))] += chance);
        }
        Ok(probabilities)
    }

    pub(crate) fn check_states(&self, name: &str, states: &[u8]) -> Result<()> {
        let last = self.states() - 1;
        for (index, &state) in states.iter().enumerate() {
            ensure!(usize::from(state) <= last, Invalid, "{name}[{index}] is {state}, not a state from 0 to {last}");
        }
        Ok(())
    }
}
