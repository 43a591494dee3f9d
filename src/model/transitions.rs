//! Each agent's next-state probabilities, for one population state at a time.

use super::{BuiltIn, Contacts, INFECTIOUS, Kind, Model, Pressure, SUSCEPTIBLE};
use crate::Result;
use crate::base::{check, error::ensure, memory};

/// Room for the exposures of one population.
pub(crate) struct TransitionWorkspace {
    exposures: Vec<f64>,
    group_counts: Vec<f64>,
}

impl TransitionWorkspace {
    pub fn new(model: &Model) -> Result<Self> {
        let room = || memory::filled("exposures", model.built_in().map_or(0, |_| model.agents()), 0.0);
        Ok(Self { exposures: room()?, group_counts: room()? })
    }

    /// Each agent's exposure in the step from `time`, when the states are `states`. Its own state is left out of
    /// networks and groups.
    pub fn exposures(&mut self, model: BuiltIn, time: usize, states: &[u8]) -> &[f64] {
        let infectious = |agent: usize| f64::from(states[agent] == INFECTIOUS);
        self.exposures.fill(0.0);
        for layer in model.layers_at(time) {
            let scaled = |count: f64, divisor: f64| {
                layer.scale * if layer.pressure == Pressure::Share { count / divisor } else { count }
            };
            match layer.contacts {
                Contacts::Everyone => {
                    let count = states.iter().filter(|&&state| state == INFECTIOUS).count();
                    let shared = scaled(count as f64, states.len() as f64);
                    self.exposures.iter_mut().for_each(|exposure| *exposure += shared);
                }
                Contacts::Network(network) => {
                    for (agent, exposure) in self.exposures.iter_mut().enumerate() {
                        let count = network.contacts_of(agent).map(|(other, weight)| weight * infectious(other)).sum();
                        *exposure += scaled(count, network.divisors[agent]);
                    }
                }
                Contacts::Groups(groups) => {
                    self.group_counts.fill(0.0);
                    for (agent, &group) in groups.group_of.iter().enumerate() {
                        self.group_counts[group as usize] += infectious(agent);
                    }
                    for (agent, exposure) in self.exposures.iter_mut().enumerate() {
                        let group = groups.group_of[agent] as usize;
                        *exposure += scaled(self.group_counts[group] - infectious(agent), groups.divisors[group]);
                    }
                }
            }
        }
        &self.exposures
    }
}

impl Model {
    /// Each agent's probability of each state at `time`, agent after agent, given the states at `time − 1`.
    /// At time 0, `previous` is empty.
    pub fn transition_probabilities(&self, time: usize, previous: &[u8]) -> Result<Vec<f64>> {
        check::length("previous", previous.len(), if time == 0 { 0 } else { self.agents() })?;
        self.check_states("previous", previous)?;
        let mut probabilities = memory::filled("probabilities", self.agents() * self.states(), 0.0)?;
        self.fill_transitions(time, previous, &mut probabilities, &mut TransitionWorkspace::new(self)?)?;
        Ok(probabilities)
    }

    /// The same for a batch of particles, laid out as in [`Dynamics`](super::Dynamics), without checks.
    pub(crate) fn fill_transitions(
        &self,
        time: usize,
        previous: &[u8],
        probabilities: &mut [f64],
        workspace: &mut TransitionWorkspace,
    ) -> Result<()> {
        let model = match &self.structure.kind {
            Kind::Custom(custom) => return custom.fill(time, self.parameter_values(), previous, probabilities),
            Kind::BuiltIn(epidemic) => BuiltIn { epidemic, rates: &self.values.rates },
        };
        let (agents, states) = (self.agents(), self.states());
        probabilities.fill(0.0);
        if time == 0 {
            for (law, chance) in probabilities.chunks_exact_mut(states).zip(&model.rates.initial) {
                (law[usize::from(SUSCEPTIBLE)], law[usize::from(INFECTIOUS)]) = (chance.no, chance.yes);
            }
        }
        for (particle, laws) in previous.chunks_exact(agents).zip(probabilities.chunks_exact_mut(agents * states)) {
            let exposures = workspace.exposures(model, time - 1, particle);
            for (agent, (&state, law)) in particle.iter().zip(laws.chunks_exact_mut(states)).enumerate() {
                let chance = model.leaving_chance(agent, state, exposures[agent]);
                law[usize::from(model.epidemic.compartments.successor(state))] = chance.yes;
                law[usize::from(state)] = chance.no;
            }
        }
        Ok(())
    }

    pub(crate) fn check_states(&self, name: &str, states: &[u8]) -> Result<()> {
        let last = self.states() - 1;
        for (index, &state) in states.iter().enumerate() {
            ensure!(usize::from(state) <= last, Invalid, "{name}[{index}] is {state}, not a state from 0 to {last}");
        }
        Ok(())
    }
}
