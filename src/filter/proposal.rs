//! Moving batches of particles one step, by whichever proposal the model and the method call for.

use super::Filter;
use super::cohort::Cohort;
use super::lanes::{LaneProposal, LaneWorkspace, WayWeights};
use super::particle_proposal::{self, ParticleProposal, ParticleWorkspace};
use super::tabled::{ApproximateProposal, ApproximateWorkspace, TableProposal, TableWorkspace};
use super::target::{Target, totals_per_particle};
use crate::base::random::child_seed;
use crate::base::team::Team;
use crate::dist::simd::LANES;
use crate::twist::{Bif, Form};
use crate::{Monitor, Result};

/// Probabilities asked of a rule in one call. Calls can be dear, as they are into R.
const CELLS_PER_CALL: usize = 1 << 18;

/// One particle's move. It starts with `live` set, and zeros.
#[derive(Clone, Copy, Default)]
pub struct Move {
    /// A particle of no weight is not moved.
    pub live: bool,
    /// The weight that does not depend on the draw: log f(ψ | parent).
    pub log_normaliser: f64,
    /// The weight that does.
    pub log_correction: f64,
    /// The twist's view of the later data at the drawn states.
    pub log_future: f64,
}

impl Move {
    pub fn starting(live: bool) -> Self {
        Self { live, log_normaliser: if live { 0.0 } else { f64::NEG_INFINITY }, ..Self::default() }
    }
}

/// Whole batches for one thread to move. The last may lack particles.
pub struct Task<'a> {
    seed: u64,
    first_slot: usize,
    pub previous: &'a [u8],
    pub next: &'a mut [u8],
    pub moves: &'a mut [Move],
    /// By particle and series of counts: the cases carried into the step, and afterwards the totals with its own.
    pub totals: &'a mut [usize],
}

impl Task<'_> {
    /// The seed of the task's particle `index`, which depends on its slot and not on the thread.
    #[inline(always)]
    pub fn seed_of(&self, index: usize) -> u64 {
        child_seed(self.seed, (self.first_slot + index) as u64)
    }
}

/// One thread's memory. Each part is made when it is first needed.
#[derive(Default)]
pub struct Workspace {
    lanes: Option<LaneWorkspace>,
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

#[expect(clippy::large_enum_variant, reason = "a step has one, and a box would cost it an allocation")]
enum Kind<'a> {
    Lanes(LaneProposal<'a>),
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
    pub fn new(filter: &'a Filter, target: &'a Target<'a>, weights: &'a mut WayWeights) -> Result<Self> {
        let Filter { model, observations, options, .. } = filter;
        let approximate = options.method.is_biased();
        let kind = match filter.bif.as_ref().map(Bif::form) {
            Some(Form::Table(table)) => {
                let exact = TableProposal::new(model, observations, table, target.time)?;
                Kind::Table(if approximate { exact.approximate(options.swap_sweeps) } else { exact })
            }
            _ if approximate => Kind::Approximate(ApproximateProposal::new(target, options.swap_sweeps)),
            _ => Kind::Lanes(LaneProposal::new(target, weights)?),
        };
        Ok(Self { target, kind })
    }

    /// Moves the first `moves.len()` particles of `previous` into `next`.
    pub fn run(
        &self,
        seed: u64,
        (previous, next): (&Cohort, &mut Cohort),
        (moves, totals): (&mut [Move], &mut [usize]),
        workers: &mut Workers,
    ) -> Result<()> {
        let model = self.target.model;
        let batches = match self.kind {
            // Enough work to make handing out a task cheap.
            Kind::Lanes(_) if model.is_drawn() => 256 / model.agents(),
            Kind::Lanes(_) => {
                let fitting = CELLS_PER_CALL / (LANES * model.agents() * model.states());
                fitting.min(moves.len().div_ceil(LANES * workers.workspaces.len()))
            }
            Kind::Table(_) | Kind::Approximate(_) => 1,
        };
        let (bytes, slots) = (batches.max(1) * previous.batch_bytes(), batches.max(1) * LANES);
        let states = previous.bytes().chunks(bytes).zip(next.bytes_mut().chunks_mut(bytes));
        let parts = states.zip(moves.chunks_mut(slots).zip(totals.chunks_mut(slots * totals_per_particle(model))));
        let tasks = parts.enumerate().map(|(index, ((previous, next), (moves, totals)))| Task {
            seed,
            first_slot: index * slots,
            previous,
            next,
            moves,
            totals,
        });
        workers.team.for_each(tasks, workers.workspaces, workers.monitor, |task, workspace| match &self.kind {
            Kind::Lanes(lanes) => lanes.run(task, get_or_make(&mut workspace.lanes, || LaneWorkspace::new(model))?),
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
