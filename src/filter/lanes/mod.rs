//! The fast path: built-in models under a product twist, eight particles at once.
//!
//! An agent either stays in its state or leaves for the next. If one of the two adds to the count, the kernel
//! decides; if neither does, the agent is drawn on its own.

mod agent_loops;
mod agent_step;
mod exposure;
mod pairs;

pub use agent_step::AgentStep;
pub use exposure::Exposures;

use super::cohort::lane_counts;
use super::proposal::{Move, Task, batch_of};
use super::target::Target;
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, LaneStreams, Lanes, Simd, Vector, dispatch, outline, per_lane};
use crate::kernel::Kernel;
use crate::model::{BuiltIn, Compartments, Counted, Model, Transmission};
use pairs::PairTerms;

pub struct LaneWorkspace {
    kernel: Kernel,
    exposures: Exposures,
    pairs: PairTerms,
    /// For each agent, the lanes in which it leaves its state.
    leaving: Vec<u8>,
    /// Scratch masks: who is infectious, and later who is counted.
    marked: Vec<u8>,
    /// Stands in for the second plane, which SIS lacks.
    zeros: Vec<u8>,
}

impl LaneWorkspace {
    pub fn new(model: &Model) -> Result<Self> {
        let masks = || memory::filled("the particles", model.agents(), 0);
        let (kernel, exposures, pairs) = (Kernel::new(model.agents())?, Exposures::default(), PairTerms::default());
        Ok(Self { kernel, exposures, pairs, leaving: masks()?, marked: masks()?, zeros: masks()? })
    }
}

/// The lanes in each state, from an agent's bytes in the two planes.
#[derive(Clone, Copy)]
struct InState {
    susceptible: u8,
    infectious: u8,
    recovered: u8,
    exposed: u8,
}

impl InState {
    #[inline(always)]
    fn new(low: u8, high: u8) -> Self {
        Self { susceptible: !low & !high, infectious: low & !high, recovered: !low & high, exposed: low & high }
    }
}

/// The step's rules as masks, all lanes or none, so that applying them needs no branch.
#[derive(Clone, Copy)]
struct Rules {
    /// Whether infection leads to the exposed state.
    latent: u8,
    /// Whether those who stay infectious are counted.
    prevalence: u8,
}

impl Rules {
    /// The lanes in which the agent is counted if it leaves its state, and those in which it is if it stays.
    #[inline(always)]
    fn counted(self, state: InState) -> (u8, u8) {
        (state.exposed | state.susceptible & !self.latent, state.infectious & self.prevalence)
    }
}

pub struct LaneProposal<'a> {
    model: BuiltIn<'a>,
    target: &'a Target<'a>,
    agents: &'a [AgentStep],
    rules: Rules,
    external: f64,
    exponential: bool,
}

impl<'a> LaneProposal<'a> {
    pub fn new(model: BuiltIn<'a>, target: &'a Target<'a>, agents: &'a mut Vec<AgentStep>) -> Result<Self> {
        agent_step::fill(model, target, agents)?;
        let mask = |holds: bool| u8::from(holds).wrapping_neg();
        let rules = Rules {
            latent: mask(model.epidemic.compartments == Compartments::Seir && target.time > 0),
            prevalence: mask(target.model.counted() == Counted::Prevalence),
        };
        // Time 0 draws the initial states as if they were infections.
        let external = if target.time > 0 { model.rates.external } else { 0.0 };
        let exponential = target.time > 0 && model.epidemic.transmission == Transmission::Exponential;
        Ok(Self { model, target, agents, rules, external, exponential })
    }

    fn has_two_planes(&self) -> bool {
        self.model.epidemic.compartments != Compartments::Sis
    }

    pub fn run(&self, task: Task, workspace: &mut LaneWorkspace) -> Result<()> {
        let bytes = self.agents.len() << usize::from(self.has_two_planes());
        dispatch!(|simd| {
            for first in (0..task.moves.len()).step_by(LANES) {
                let mut streams = LaneStreams::new(simd, &per_lane(|lane| task.seed_of(first + lane)));
                let (start, end) = (first / LANES * bytes, task.moves.len().min(first + LANES));
                let (previous, next) = (&task.previous[start..][..bytes], &mut task.next[start..][..bytes]);
                self.move_batch(simd, previous, next, &mut task.moves[first..end], &mut streams, workspace)?;
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn move_batch<S: Simd>(
        &self,
        simd: S,
        previous: &[u8],
        next: &mut [u8],
        moves: &mut [Move],
        streams: &mut LaneStreams<S>,
        workspace: &mut LaneWorkspace,
    ) -> Result<()> {
        let LaneWorkspace { kernel, exposures, pairs, leaving, marked, zeros } = workspace;
        let (agents, target, mut batch) = (self.agents.len(), self.target, batch_of(moves));
        let (low, high) = (&previous[..agents], if self.has_two_planes() { &previous[agents..] } else { &zeros[..] });
        marked.iter_mut().zip(low.iter().zip(high)).for_each(|(mask, (low, high))| *mask = low & !high);
        outline!(simd, exposures.update(simd, self.model, target.time, marked))?;

        let chances = kernel.chances_mut();
        let planes = [low, high];
        let log_pairs = outline!(simd, self.linearise_pairs(simd, planes, exposures, pairs))?;
        let forces = (&*exposures, pairs.shifts());
        let mut log_normaliser = match (target.guide().is_some(), self.has_two_planes()) {
            (_, true) if target.blind => {
                outline!(simd, self.draw_blind::<S, true>(planes, exposures, leaving, streams))
            }
            (_, false) if target.blind => {
                outline!(simd, self.draw_blind::<S, false>(planes, exposures, leaving, streams))
            }
            (true, true) => outline!(simd, self.weigh::<S, true, true>(planes, forces, chances, leaving, streams)),
            (true, false) => outline!(simd, self.weigh::<S, true, false>(planes, forces, chances, leaving, streams)),
            (false, _) => outline!(simd, self.weigh::<S, false, true>(planes, forces, chances, leaving, streams)),
        };
        log_normaliser += log_pairs;
        let possible = |log: Vector<S>| simd.bits(simd.splat(f64::NEG_INFINITY).less(log));
        batch.live &= possible(log_normaliser);
        if let Some(weights) = target.guide() {
            let log_mass = kernel.sample(simd, weights, batch, streams)?;
            // The weights took the tilt off the carried cases too.
            let carried = simd.load(Lanes::from_fn(|lane| batch.carried[lane] as f64));
            log_normaliser += simd.load(log_mass) + carried * target.tilt;
            batch.live &= possible(log_normaliser);
            for (((leaves, &chosen), &low), &high) in leaving.iter_mut().zip(kernel.chosen()).zip(low).zip(high) {
                let (on_leaving, on_staying) = self.rules.counted(InState::new(low, high));
                *leaves = *leaves & !(on_leaving | on_staying) | chosen & on_leaving | !chosen & on_staying;
            }
        }
        self.apply(planes, batch.live, leaving, next, marked);

        let counts = lane_counts(marked);
        let planes = [&next[..agents], if self.has_two_planes() { &next[agents..] } else { &zeros[..] }];
        let log_factors =
            if target.has_factors() { outline!(simd, self.log_factors(simd, planes)) } else { Lanes::ZERO };
        let log_factors = (simd.load(log_factors) + log_pairs + pairs.of_draw(simd, leaving)).lanes;
        // The infectious and the exposed are the states with the low bit.
        let least_total = target.least_total_if_extinct();
        let alive = if least_total > 0 { planes[0].iter().fold(0, |lanes, low| lanes | low) } else { u8::MAX };
        for (lane, particle) in moves.iter_mut().enumerate() {
            particle.count += counts[lane];
            if target.blind {
                let state_of = |agent: usize| planes[0][agent] >> lane & 1 | (planes[1][agent] >> lane & 1) << 1;
                particle.log_correction = target.log_likelihood(particle.count, state_of);
            } else {
                particle.log_normaliser += log_normaliser.lanes.0[lane];
                particle.log_future = log_factors.0[lane] + target.curve_at(particle.count);
                if alive >> lane & 1 == 0 && particle.count < least_total {
                    particle.log_correction = f64::NEG_INFINITY;
                }
            }
        }
        Ok(())
    }

    /// Writes the next states, and who is counted.
    #[inline(always)]
    fn apply(&self, [low, high]: [&[u8]; 2], live: u8, leaving: &[u8], next: &mut [u8], counted: &mut [u8]) {
        let (next_low, next_high) = next.split_at_mut(low.len());
        let agents = || low.iter().zip(high).zip(leaving).map(|((&low, &high), leaves)| (low, high, leaves & live));
        for ((next, counted), (low, high, leaves)) in next_low.iter_mut().zip(counted).zip(agents()) {
            let state = InState::new(low, high);
            let (on_leaving, on_staying) = self.rules.counted(state);
            *next = low ^ leaves & !state.exposed;
            *counted = leaves & on_leaving | !leaves & on_staying;
        }
        for (next, (low, high, leaves)) in next_high.iter_mut().zip(agents()) {
            *next = high ^ leaves & (low | self.rules.latent);
        }
    }
}
