//! Proposals that take one particle at a time, for twists that the fast path cannot follow.

use super::cohort;
use super::proposal::Task;
use super::target::Target;
use crate::base::memory;
use crate::dist::simd::LANES;
use crate::model::{Model, TransitionWorkspace};
use crate::{Result, Stream, stream};

/// One particle before its move.
pub struct Particle<'a> {
    /// All susceptible at time 0.
    pub previous: &'a [u8],
    /// By agent and state, times the likelihood of the agent's tests: a row need not sum to 1.
    pub probabilities: &'a [f64],
    /// The cases in the open window of incidence.
    pub carried: usize,
}

/// The weights of a move.
pub struct Proposed {
    /// log f(ψ | previous). If it is −∞ the next states are not read.
    pub log_normaliser: f64,
    /// The twist's view of the later data at the next states.
    pub log_future: f64,
}

/// A way to draw one time step.
pub trait ParticleProposal: Sync {
    type Workspace: Send;

    /// One thread's memory for this step.
    fn workspace(&self) -> Result<Self::Workspace>;

    fn propose(
        &self,
        particle: &Particle,
        rng: &mut Stream,
        next: &mut [u8],
        workspace: &mut Self::Workspace,
    ) -> Result<Proposed>;
}

/// A task's particles unpacked, with each agent's next-state probabilities.
pub struct Unpacked {
    agents: usize,
    cells: usize,
    previous: Vec<u8>,
    probabilities: Vec<f64>,
    transitions: TransitionWorkspace,
}

impl Unpacked {
    pub fn new(model: &Model) -> Result<Self> {
        let (agents, transitions) = (model.agents(), TransitionWorkspace::new(model)?);
        Ok(Self {
            agents,
            cells: agents * model.states(),
            previous: Vec::new(),
            probabilities: Vec::new(),
            transitions,
        })
    }

    /// Calls the dynamics once for the whole task, and multiplies in the tests that the draw follows.
    pub fn load(&mut self, target: &Target, task: &mut Task) -> Result<()> {
        let (particles, model) = (task.moves.len(), target.model);
        memory::resize("the particles", &mut self.previous, particles * self.agents, 0)?;
        memory::resize("probabilities", &mut self.probabilities, particles * self.cells, 0.0)?;
        let bytes = cohort::Cohort::bytes_for(model, 1);
        for (index, states) in self.previous.chunks_exact_mut(self.agents).enumerate() {
            cohort::unpack(&task.previous[index / LANES * bytes..][..bytes], index % LANES, states);
        }
        if target.time == 0 {
            let (first, others) = self.probabilities.split_at_mut(self.cells);
            model.fill_transitions(0, &[], first, &mut self.transitions)?;
            others.chunks_exact_mut(self.cells).for_each(|other| other.copy_from_slice(first));
        } else {
            model.fill_transitions(target.time, &self.previous, &mut self.probabilities, &mut self.transitions)?;
        }
        for probabilities in self.probabilities.chunks_exact_mut(self.cells) {
            for tested in target.guiding_evidence() {
                let law = &mut probabilities[tested.agent * model.states()..][..model.states()];
                (0..).zip(law).for_each(|(state, probability)| *probability *= tested.likelihood(state));
            }
        }
        // A particle that is not moved keeps its states.
        task.next.copy_from_slice(task.previous);
        Ok(())
    }

    pub fn previous(&self, particle: usize) -> &[u8] {
        &self.previous[particle * self.agents..][..self.agents]
    }

    pub fn probabilities_mut(&mut self, particle: usize) -> &mut [f64] {
        &mut self.probabilities[particle * self.cells..][..self.cells]
    }

    pub fn probabilities(&self, particle: usize) -> &[f64] {
        &self.probabilities[particle * self.cells..][..self.cells]
    }

    /// Packs the next states of the task's particle `index`, and adds to its count.
    pub fn store(&self, model: &Model, task: &mut Task, index: usize, next: &[u8]) {
        let (bytes, counted) = (cohort::Cohort::bytes_for(model, 1), model.counted());
        cohort::pack(next, index % LANES, &mut task.next[index / LANES * bytes..][..bytes]);
        let moves = self.previous(index).iter().zip(next);
        task.moves[index].count += moves.filter(|&(&previous, &next)| counted.counts(previous, next)).count();
    }
}

/// One thread's memory for a [`ParticleProposal`].
pub struct ParticleWorkspace<W> {
    unpacked: Unpacked,
    next: Vec<u8>,
    own: W,
}

impl<W> ParticleWorkspace<W> {
    pub fn new(model: &Model, own: W) -> Result<Self> {
        Ok(Self { unpacked: Unpacked::new(model)?, next: memory::filled("a particle", model.agents(), 0)?, own })
    }
}

pub fn run<P: ParticleProposal>(
    proposal: &P,
    target: &Target,
    mut task: Task,
    workspace: &mut ParticleWorkspace<P::Workspace>,
) -> Result<()> {
    let ParticleWorkspace { unpacked, next, own } = workspace;
    unpacked.load(target, &mut task)?;
    for index in 0..task.moves.len() {
        if !task.moves[index].live {
            continue;
        }
        let (previous, probabilities) = (unpacked.previous(index), unpacked.probabilities(index));
        let particle = Particle { previous, probabilities, carried: task.moves[index].count };
        let proposed = proposal.propose(&particle, &mut stream(task.seed_of(index)), next, own)?;
        task.moves[index].log_normaliser = proposed.log_normaliser;
        if proposed.log_normaliser > f64::NEG_INFINITY {
            task.moves[index].log_future = proposed.log_future;
            unpacked.store(target.model, &mut task, index, next);
        }
    }
    Ok(())
}
