//! Moves the particles of a custom model: its rule gives the probabilities, and the count kernel does the rest.

use super::particle_proposal::Unpacked;
use super::proposal::{Task, batch_of};
use super::target::Target;
use crate::Result;
use crate::base::random::{categorical, child_seed, stream};
use crate::base::{limits, math, memory};
use crate::dist::simd::{LANES, Lanes};
use crate::kernel::{CountWeights, Kernel};
use crate::model::{INFECTIOUS, Model};
use std::ops::Range;

/// Probabilities asked of the rule in one call. Calls can be dear, as they are into R.
const CELLS_PER_CALL: usize = 1 << 18;

pub fn batches_per_call(model: &Model, particles: usize, threads: usize) -> usize {
    let fitting = CELLS_PER_CALL / (LANES * model.agents() * model.states());
    fitting.min(particles.div_ceil(LANES * threads)).max(1)
}

pub struct CustomWorkspace {
    unpacked: Unpacked,
    kernel: Kernel,
    next: Vec<u8>,
}

impl CustomWorkspace {
    pub fn new(model: &Model) -> Result<Self> {
        let (agents, unpacked) = (model.agents(), Unpacked::new(model)?);
        Ok(Self { unpacked, kernel: Kernel::new(agents)?, next: memory::filled("a particle", agents, 0)? })
    }
}

pub fn run(target: &Target, mut task: Task, workspace: &mut CustomWorkspace) -> Result<()> {
    workspace.unpacked.load(target, &mut task)?;
    for first in (0..task.moves.len()).step_by(LANES) {
        let particles = first..task.moves.len().min(first + LANES);
        if !target.blind {
            particles.clone().for_each(|index| task.moves[index].log_normaliser += workspace.twist(target, index));
        }
        if let Some(weights) = target.guide() {
            workspace.choose_counted(target, weights, &mut task, particles.clone())?;
        }
        for index in particles {
            if task.moves[index].log_normaliser > f64::NEG_INFINITY {
                workspace.draw_states(target, &mut task, index);
            }
        }
    }
    Ok(())
}

impl CustomWorkspace {
    /// Multiplies the twist and the tilt into one particle's probabilities, normalises them, and returns Σ log Z.
    fn twist(&mut self, target: &Target, index: usize) -> f64 {
        let (states, counted, odds) = (target.model.states(), target.model.counted(), math::exp(target.tilt));
        self.next.copy_from_slice(self.unpacked.previous(index));
        let factors: [_; limits::STATES] = std::array::from_fn(|state| target.factor(state as u8));
        let laws = self.unpacked.probabilities_mut(index).chunks_exact_mut(states);
        math::ln_product(laws.zip(&self.next).enumerate().map(|(agent, (law, &previous))| {
            if target.has_factors() {
                law.iter_mut().zip(&factors).for_each(|(probability, factor)| *probability *= factor(agent));
            }
            if counted.counts(previous, INFECTIOUS) {
                law[usize::from(INFECTIOUS)] *= odds;
            }
            let sum: f64 = law.iter().sum();
            law.iter_mut().for_each(|probability| *probability /= sum.max(f64::MIN_POSITIVE));
            sum
        }))
    }

    fn choose_counted(
        &mut self,
        target: &Target,
        weights: &CountWeights,
        task: &mut Task,
        particles: Range<usize>,
    ) -> Result<()> {
        let (states, counted) = (target.model.states(), target.model.counted());
        let mut batch = batch_of(&task.moves[particles.clone()]);
        let chances = self.kernel.chances_mut();
        chances.iter_mut().for_each(|chance| (chance.yes, chance.no) = (Lanes::ZERO, Lanes([1.0; LANES])));
        for (lane, index) in particles.clone().enumerate() {
            batch.live &= !(u8::from(task.moves[index].log_normaliser == f64::NEG_INFINITY) << lane);
            let laws = self.unpacked.probabilities(index).chunks_exact(states);
            for ((chance, law), &previous) in chances.iter_mut().zip(laws).zip(self.unpacked.previous(index)) {
                if counted.counts(previous, INFECTIOUS) {
                    (chance.yes.0[lane], chance.no.0[lane]) = (law[1], law[0] + law[2..].iter().sum::<f64>());
                }
            }
        }
        let seeds = std::array::from_fn(|lane| child_seed(task.seed_of(particles.start + lane), 0));
        let log_mass = self.kernel.sample_seeded(weights, batch, &seeds)?;
        for (particle, log_mass) in task.moves[particles].iter_mut().zip(log_mass.0) {
            particle.log_normaliser += log_mass + target.tilt * particle.count as f64;
        }
        Ok(())
    }

    /// Draws each agent's state, given the kernel's choice of who is counted.
    fn draw_states(&mut self, target: &Target, task: &mut Task, index: usize) {
        let (model, rng) = (target.model, &mut stream(task.seed_of(index)));
        self.next.copy_from_slice(self.unpacked.previous(index));
        let laws = self.unpacked.probabilities_mut(index).chunks_exact_mut(model.states());
        for ((state, law), chosen) in self.next.iter_mut().zip(laws).zip(self.kernel.chosen()) {
            if target.guide().is_some() && model.counted().counts(*state, INFECTIOUS) {
                if chosen >> (index % LANES) & 1 == 1 {
                    *state = INFECTIOUS;
                    continue;
                }
                law[usize::from(INFECTIOUS)] = 0.0;
            }
            *state = categorical(law, rng) as u8;
        }
        self.unpacked.store(model, task, index, &self.next);
        let particle = &mut task.moves[index];
        if target.blind {
            particle.log_correction = target.log_likelihood(particle.count, |agent| self.next[agent]);
            return;
        }
        particle.log_future = target.curve_at(particle.count);
        if target.has_factors() {
            let factors = self.next.iter().enumerate().map(|(agent, &state)| target.factor(state)(agent));
            particle.log_future += math::ln_product(factors);
        }
    }
}
