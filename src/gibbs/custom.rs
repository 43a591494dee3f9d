//! The coupling of a custom model, in which any agent may matter to any other.

use super::state::Coupling;
use crate::Result;
use crate::base::memory;
use crate::exact::Wide;
use crate::model::{Model, Trajectory, TransitionWorkspace};

pub(super) struct CustomCoupling<'a> {
    model: &'a Model,
    trajectory: &'a mut Trajectory,
    workspace: TransitionWorkspace,
    /// Everyone's laws at `laws_time`.
    laws: Vec<f64>,
    laws_time: Option<usize>,
    time: usize,
    agents: Vec<usize>,
    trial_states: Vec<u8>,
    trial_laws: Vec<f64>,
}

impl<'a> CustomCoupling<'a> {
    pub fn new(model: &'a Model, trajectory: &'a mut Trajectory) -> Result<Self> {
        let laws = || memory::filled("probabilities", model.agents() * model.states(), 0.0);
        Ok(Self {
            model,
            trajectory,
            workspace: TransitionWorkspace::new(model)?,
            laws: laws()?,
            laws_time: None,
            time: 0,
            agents: Vec::new(),
            trial_states: memory::filled("states", model.agents(), 0)?,
            trial_laws: laws()?,
        })
    }
}

fn widen(probabilities: &[f64], agent: usize, law: &mut [Wide]) {
    let own = &probabilities[agent * law.len()..];
    law.iter_mut().zip(own).for_each(|(weight, &probability)| *weight = Wide::new(probability));
}

impl Coupling for CustomCoupling<'_> {
    fn trajectory(&self) -> &Trajectory {
        self.trajectory
    }

    fn can_move(&self, _: u8, _: u8) -> bool {
        true
    }

    fn law(&mut self, time: usize, agent: usize, law: &mut [Wide]) -> Result<()> {
        if self.laws_time != Some(time) {
            self.model.fill_transitions(time, self.trajectory.before(time), &mut self.laws, &mut self.workspace)?;
            self.laws_time = Some(time);
        }
        widen(&self.laws, agent, law);
        Ok(())
    }

    fn focus(&mut self, time: usize, agents: &[usize]) -> Result<()> {
        self.time = time;
        agents.clone_into(&mut self.agents);
        self.trial_states.copy_from_slice(self.trajectory.at(time));
        Ok(())
    }

    fn trial(&mut self, states: &[u8], laws: &mut [Wide]) -> Result<Wide> {
        let row = self.model.states();
        self.agents.iter().zip(states).for_each(|(&agent, &state)| self.trial_states[agent] = state);
        self.model.fill_transitions(self.time + 1, &self.trial_states, &mut self.trial_laws, &mut self.workspace)?;
        for (&agent, law) in self.agents.iter().zip(laws.chunks_exact_mut(row)) {
            widen(&self.trial_laws, agent, law);
            // This leaves the agent out of the product below.
            self.trial_laws[agent * row..][..row].fill(1.0);
        }
        let moves = self.trial_laws.chunks_exact(row).zip(self.trajectory.at(self.time + 1));
        Ok(moves.map(|(law, &next)| Wide::new(law[usize::from(next)])).product())
    }

    fn set(&mut self, time: usize, agent: usize, state: u8) {
        self.trajectory.at_mut(time)[agent] = state;
        self.laws_time = self.laws_time.filter(|&cached| cached != time + 1);
    }
}
