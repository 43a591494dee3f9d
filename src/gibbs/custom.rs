//! The coupling of a simulator's rule, in which any agent may matter to any other.

use super::state::Coupling;
use crate::Result;
use crate::base::memory;
use crate::exact::Wide;
use crate::model::{Course, Model, Phase, Stepper};

pub(super) struct CustomCoupling<'a> {
    model: &'a Model,
    course: &'a mut Course,
    stepper: Stepper,
    /// Everyone's chances in the step into `chances_time`.
    chances: Vec<f64>,
    chances_time: Option<usize>,
    time: usize,
    agents: Vec<usize>,
    trial_phases: Vec<Phase>,
    trial_chances: Vec<f64>,
}

impl<'a> CustomCoupling<'a> {
    pub fn new(model: &'a Model, course: &'a mut Course) -> Result<Self> {
        let chances = || memory::filled("probabilities", model.agents() * model.graph().most_ways(), 0.0);
        Ok(Self {
            model,
            course,
            stepper: Stepper::default(),
            chances: chances()?,
            chances_time: None,
            time: 0,
            agents: Vec::new(),
            trial_phases: memory::filled("states", model.agents(), 0)?,
            trial_chances: chances()?,
        })
    }
}

impl Coupling for CustomCoupling<'_> {
    fn course(&self) -> &Course {
        self.course
    }

    fn law(&mut self, time: usize, agent: usize, chances: &mut [f64]) -> Result<()> {
        if self.chances_time != Some(time) {
            self.stepper.fill(self.model, time, self.course.before(time), &mut self.chances)?;
            self.chances_time = Some(time);
        }
        chances.copy_from_slice(&self.chances[agent * chances.len()..][..chances.len()]);
        Ok(())
    }

    fn focus(&mut self, time: usize, agents: &[usize]) -> Result<()> {
        self.time = time;
        agents.clone_into(&mut self.agents);
        self.trial_phases.copy_from_slice(self.course.at(time));
        Ok(())
    }

    fn trial(&mut self, phases: &[Phase], chances: &mut [f64]) -> Result<Wide> {
        let (step, row) = (self.model.graph().step_into(self.time + 1), self.model.graph().most_ways());
        self.agents.iter().zip(phases).for_each(|(&agent, &phase)| self.trial_phases[agent] = phase);
        self.stepper.fill(self.model, self.time + 1, &self.trial_phases, &mut self.trial_chances)?;
        for (&agent, own) in self.agents.iter().zip(chances.chunks_exact_mut(row)) {
            own.copy_from_slice(&self.trial_chances[agent * row..][..row]);
        }
        let moves = self.trial_phases.iter().zip(self.course.at(self.time + 1)).enumerate();
        let others = moves.filter(|(agent, _)| !self.agents.contains(agent));
        Ok(others
            .map(|(agent, (&from, &to))| {
                Wide::new(step.way(from, to).map_or(0.0, |way| self.trial_chances[agent * row + way]))
            })
            .product())
    }

    fn set(&mut self, time: usize, agent: usize, phase: Phase) {
        self.course.at_mut(time)[agent] = phase;
        self.chances_time = self.chances_time.filter(|&cached| cached != time + 1);
    }
}
