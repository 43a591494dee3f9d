//! Moving batches of particles one step, by whichever proposal the model and the method call for.

use super::Filter;
use super::cohort::Cohort;
use super::custom_proposal::{self, CustomWorkspace};
use super::lanes::{AgentStep, LaneProposal, LaneWorkspace};
use super::particle_proposal::{self, ParticleProposal, ParticleWorkspace};
use super::tabled::{ApproximateProposal, ApproximateWorkspace, TableProposal, TableWorkspace};
use super::target::Target;
use crate::base::random::child_seed;
use crate::base::team::Team;
use crate::dist::simd::{LANES, per_lane};
use crate::kernel::Batch;
use crate::twist::{Bif, Form};
use crate::{Monitor, Result};

/// One particle's move. It starts with `live` and `carried` set, and zeros.
#[derive(Clone, Copy, Default)]
pub struct Move {
    /// A particle of no weight is not moved.
    pub live: bool,
    /// The cases carried into the step, and afterwards the total with the step's own.
    pub count: usize,
    /// The weight that does not depend on the draw: log f(ψ | parent).
    pub log_normaliser: f64,
    /// The weight that does.
    pub log_correction: f64,
    /// The twist's view of the later data at the drawn states.
    pub log_future: f64,
}

impl Move {
    pub fn starting(live: bool, carried: usize) -> Self {
        Self { live, count: carried, log_normaliser: if live { 0.0 } else { f64::NEG_INFINITY }, ..Self::default() }
    }
}

/// Whole batches for one thread to move. The last may lack particles.
pub struct Task<'a> {
    seed: u64,
    first_slot: usize,
    pub previous: &'a [u8],
    pub next: &'a mut [u8],
    pub moves: &'a mut [Move],
}

impl Task<'_> {
    /// The seed of the task's particle `index`, which depends on its slot and not on the thread.
    #[inline(always)]
    pub fn seed_of(&self, index: usize) -> u64 {
        child_seed(self.seed, (self.first_slot + index) as u64)
    }
}

/// The kernel's view of up to eight moves.
#[inline(always)]
pub fn batch_of(moves: &[Move]) -> Batch {
    let live = moves.iter().enumerate().fold(0, |live, (lane, particle)| live | u8::from(particle.live) << lane);
    Batch { live, carried: per_lane(|lane| moves.get(lane).unwrap_or(&moves[0]).count) }
}

/// One thread's memory. Each part is made when it is first needed.
#[derive(Default)]
pub struct Workspace {
    lanes: Option<LaneWorkspace>,
    custom: Option<CustomWorkspace>,
    table: Option<ParticleWorkspace<TableWorkspace>>,
    approximate: Option<ParticleWorkspace<ApproximateWorkspace>>,
}

pub fn get_or_make<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T>) -> Result<&mut T> {
    let made = match slot.take() {
        Some(made) => made,
        None => make()?,
    };
    Ok(slot.insert(made))
}

/// How one step's particles move.
pub struct Proposal<'a> {
    pub target: &'a Target<'a>,
    kind: Kind<'a>,
}

enum Kind<'a> {
    Lanes(LaneProposal<'a>),
    Custom,
    Table(TableProposal<'a>),
    Approximate(ApproximateProposal<'a>),
}

/// The threads of a run and their memory.
pub struct Workers<'a, 'm> {
    pub team: Team<'a>,
    pub workspaces: &'a mut [Workspace],
    pub monitor: &'a mut Monitor<'m>,
}

impl<'a> Proposal<'a> {
    pub fn new(filter: &'a Filter, target: &'a Target<'a>, agent_steps: &'a mut Vec<AgentStep>) -> Result<Self> {
        let Filter { model, observations, options, .. } = filter;
        let approximate = options.method.is_biased();
        let kind = match (filter.bif.as_ref().map(Bif::form), model.built_in()) {
            (Some(Form::Table(table)), _) => {
                let exact = TableProposal::new(model, observations, table, target.time)?;
                Kind::Table(if approximate { exact.approximate(options.swap_sweeps) } else { exact })
            }
            _ if approximate => {
                let future = Some(target.curve()).filter(|curve| !curve.is_empty());
                let proposal = ApproximateProposal::new(model, observations, future, target.time, options.swap_sweeps);
                Kind::Approximate(proposal?)
            }
            (_, Some(model)) => Kind::Lanes(LaneProposal::new(model, target, agent_steps)?),
            (_, None) => Kind::Custom,
        };
        Ok(Self { target, kind })
    }

    /// Moves the first `moves.len()` particles of `previous` into `next`.
    pub fn run(
        &self,
        seed: u64,
        previous: &Cohort,
        next: &mut Cohort,
        moves: &mut [Move],
        workers: &mut Workers,
    ) -> Result<()> {
        let batches = match self.kind {
            Kind::Custom => custom_proposal::batches_per_call(self.target.model, moves.len(), workers.workspaces.len()),
            // Enough work to make handing out a task cheap.
            Kind::Lanes(_) => (256 / self.target.model.agents()).max(1),
            Kind::Table(_) | Kind::Approximate(_) => 1,
        };
        let (bytes, slots) = (batches * previous.batch_bytes(), batches * LANES);
        let parts = previous.bytes().chunks(bytes).zip(next.bytes_mut().chunks_mut(bytes)).zip(moves.chunks_mut(slots));
        let tasks = parts.enumerate().map(|(index, ((previous, next), moves))| Task {
            seed,
            first_slot: index * slots,
            previous,
            next,
            moves,
        });
        let model = self.target.model;
        workers.team.for_each(tasks, workers.workspaces, workers.monitor, |task, workspace| match &self.kind {
            Kind::Lanes(lanes) => lanes.run(task, get_or_make(&mut workspace.lanes, || LaneWorkspace::new(model))?),
            Kind::Custom => {
                let workspace = get_or_make(&mut workspace.custom, || CustomWorkspace::new(model))?;
                custom_proposal::run(self.target, task, workspace)
            }
            Kind::Table(proposal) => self.run_singly(proposal, task, &mut workspace.table),
            Kind::Approximate(proposal) => self.run_singly(proposal, task, &mut workspace.approximate),
        })
    }

    fn run_singly<P: ParticleProposal>(
        &self,
        proposal: &P,
        task: Task,
        workspace: &mut Option<ParticleWorkspace<P::Workspace>>,
    ) -> Result<()> {
        let workspace = get_or_make(workspace, || ParticleWorkspace::new(self.target.model, proposal.workspace()?))?;
        particle_proposal::run(proposal, self.target, task, workspace)
    }
}
