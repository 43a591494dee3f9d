//! Proposals that take one particle at a time, for the paper's tables and approximations.

use super::cohort::{self, Cohort};
use super::proposal::Task;
use super::target::{Target, totals_per_particle};
use crate::base::memory;
use crate::dist::simd::LANES;
use crate::model::{Model, Phase, Stepper};
use crate::{Result, Stream, stream};
use std::ops::Range;

/// One particle before its move.
pub struct Particle<'a> {
    /// All in phase 0 at time 0.
    pub previous: &'a [Phase],
    /// By agent and way, times the likelihood of the agent's data: a row need not sum to 1.
    pub probabilities: &'a [f64],
    /// By series of counts, the cases in its open window.
    pub carried: &'a [usize],
}

/// The weights of a move.
pub struct Proposed {
    /// log f(ψ | previous). If it is −∞ the next states are not read.
    pub log_normaliser: f64,
    /// A table's view of the later data at the next states.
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
        next: &mut [Phase],
        workspace: &mut Self::Workspace,
    ) -> Result<Proposed>;
}

/// A task's particles unpacked, with each agent's probability of each way.
#[derive(Default)]
pub struct Unpacked {
    cells: usize,
    previous: Vec<Phase>,
    probabilities: Vec<f64>,
    stepper: Stepper,
}

impl Unpacked {
    /// Calls the dynamics once for the whole task.
    pub fn load(&mut self, target: &Target, task: &Task) -> Result<()> {
        let (particles, model, bytes) = (task.moves.len(), target.model, Cohort::bytes_for(target.model, 1));
        self.cells = model.agents() * model.graph().most_ways();
        memory::resize("the particles", &mut self.previous, particles * model.agents(), 0)?;
        memory::resize("probabilities", &mut self.probabilities, particles * self.cells, 0.0)?;
        for (index, phases) in self.previous.chunks_exact_mut(model.agents()).enumerate() {
            cohort::unpack(model.graph(), &task.previous[index / LANES * bytes..][..bytes], index % LANES, phases);
        }
        self.stepper.fill(model, target.time, &self.previous, &mut self.probabilities)
    }

    pub fn chances(&self, particles: Range<usize>) -> &[f64] {
        &self.probabilities[particles.start * self.cells..particles.end * self.cells]
    }
}

/// One thread's memory for a [`ParticleProposal`].
pub struct ParticleWorkspace<W> {
    unpacked: Unpacked,
    next: Vec<Phase>,
    own: W,
}

impl<W> ParticleWorkspace<W> {
    pub fn new(model: &Model, own: W) -> Result<Self> {
        Ok(Self { unpacked: Unpacked::default(), next: memory::filled("a particle", model.agents(), 0)?, own })
    }
}

pub fn run<P: ParticleProposal>(
    proposal: &P,
    target: &Target,
    task: Task,
    workspace: &mut ParticleWorkspace<P::Workspace>,
) -> Result<()> {
    let (ParticleWorkspace { unpacked, next, own }, model) = (workspace, target.model);
    let (graph, bytes, width) = (model.graph(), Cohort::bytes_for(model, 1), totals_per_particle(model));
    let step = graph.step_into(target.time);
    unpacked.load(target, &task)?;
    // A particle that is not moved keeps its states.
    task.next.copy_from_slice(task.previous);
    let particles =
        unpacked.previous.chunks_exact(model.agents()).zip(unpacked.probabilities.chunks_exact_mut(unpacked.cells));
    for (index, (previous, probabilities)) in particles.enumerate() {
        if !task.moves[index].live {
            continue;
        }
        for (agent, weights) in target.evidence.each() {
            let ways = probabilities[agent * graph.most_ways()..].iter_mut().zip(step.from(previous[agent]));
            ways.for_each(|(probability, way)| *probability *= weights[usize::from(way.passage)]);
        }
        let rng = &mut stream(task.seed_of(index));
        let (particle, totals) = (&mut task.moves[index], &mut task.totals[index * width..][..width]);
        let proposed = proposal.propose(&Particle { previous, probabilities, carried: totals }, rng, next, own)?;
        particle.log_normaliser = proposed.log_normaliser;
        if proposed.log_normaliser == f64::NEG_INFINITY {
            continue;
        }
        cohort::pack(graph, next, index % LANES, &mut task.next[index / LANES * bytes..][..bytes]);
        for (first, counts) in model.streams().counts() {
            let is_counted =
                |&agent: &usize| counts.occasion.holds(graph.passage(target.time, previous[agent], next[agent]));
            (0..next.len())
                .filter(is_counted)
                .filter_map(|agent| counts.strata.of(agent))
                .for_each(|stratum| totals[first + stratum] += 1);
        }
        particle.log_future = proposed.log_future;
        target.weigh_totals(totals, std::slice::from_mut(particle));
    }
    Ok(())
}
