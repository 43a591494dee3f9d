//! Moves particles under a product twist, eight at once.

mod binary;
mod branching;
mod counts;
mod exposure;
mod feedback;
mod pairs;
mod units;
mod weights;

pub use exposure::Exposures;
pub use weights::WayWeights;

use super::cohort::{Cohort, Planes, rewrite};
use super::particle_proposal::Unpacked;
use super::proposal::{Move, Task};
use super::target::{Target, totals_per_particle};
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, LaneStreams, Lanes, Simd, Vector, dispatch, outline, per_lane};
use crate::model::{Exposure, Model, StateSet};
use binary::Binary;
use branching::Forces;
use counts::Counter;
use feedback::FeedbackTerms;
use pairs::PairTerms;
use units::UnitDraws;

pub struct LaneWorkspace {
    scratch: Box<Scratch>,
    /// A rule's answers.
    unpacked: Box<Unpacked>,
}

struct Scratch {
    counter: Counter,
    exposures: Exposures,
    /// An exposure of 1, for the binary loop at time 0.
    certain: Exposure<Lanes>,
    pairs: PairTerms,
    feedback: FeedbackTerms,
    units: UnitDraws,
    /// For the binary loop, the lanes in which each agent is counted if it stays, and if it leaves. For the other, the
    /// planes of its next phase if it is not counted, and if it is.
    outcomes: [Vec<u8>; 2],
    /// One mask for each agent.
    chosen: Vec<u8>,
    leaving: Vec<u8>,
    marked: Vec<u8>,
    /// Stands in for the second plane, which two states lack.
    zeros: Vec<u8>,
}

impl LaneWorkspace {
    pub fn new(model: &Model) -> Result<Self> {
        let masks = || memory::filled("the particles", model.agents(), 0);
        let batch = || memory::filled("the particles", Cohort::bytes_for(model, 1), 0);
        let mut certain = Exposure::default();
        certain.shared = Lanes([1.0; LANES]);
        let (counter, exposures, pairs, feedback, units) = Default::default();
        let (chosen, leaving, marked, zeros) = (masks()?, masks()?, masks()?, masks()?);
        let scratch = Scratch {
            counter,
            exposures,
            certain,
            pairs,
            feedback,
            units,
            outcomes: [batch()?, batch()?],
            chosen,
            leaving,
            marked,
            zeros,
        };
        Ok(Self { scratch: Box::new(scratch), unpacked: Box::default() })
    }
}

pub struct LaneProposal<'a> {
    target: &'a Target<'a>,
    weights: &'a WayWeights,
    binary: Option<Binary<'a>>,
    /// All lanes for the agents in the strata that guide, and none for the others.
    guided: Vec<u8>,
    /// The states without which the epidemic is over, if the twist can tell what that means.
    carriers: Option<StateSet>,
}

/// Eight particles in one step.
struct Batch<'a> {
    previous: Planes<'a>,
    next: &'a mut [u8],
    /// The lanes that have weight so far.
    live: u8,
    totals: &'a mut [usize],
    answers: &'a [f64],
}

/// Each lane's log f(ψ | parent), and the twist's logarithm at its draw apart from the curves.
type Weighed<S> = (Vector<S>, Vector<S>);

#[inline(always)]
fn possible<S: Simd>(log: Vector<S>) -> u8 {
    log.simd.bits(log.simd.splat(f64::NEG_INFINITY).less(log))
}

impl<'a> LaneProposal<'a> {
    pub fn new(target: &'a Target<'a>, weights: &'a mut WayWeights) -> Result<Self> {
        let is_binary = Binary::serves(target) && target.units.is_none();
        weights.fill(target, is_binary)?;
        if is_binary {
            Binary::add_rows(target, &mut weights.spare)?;
        }
        let mut guided = memory::filled("the particles", target.model.agents(), 0)?;
        for (stratum, _) in target.guiding_cells() {
            match target.guide.and_then(|(_, counts)| counts.strata.members(stratum)) {
                Some(members) => members.iter().for_each(|&agent| guided[agent as usize] = u8::MAX),
                None => guided.fill(u8::MAX),
            }
        }
        let weights = &*weights;
        let binary = is_binary.then(|| Binary::new(target, weights, !guided.contains(&0)));
        let carriers =
            (target.least_total_if_extinct() > 0 || target.ending.is_some()).then(|| target.model.plan().carriers().0);
        Ok(Self { target, weights, binary, guided, carriers })
    }

    pub fn run(&self, task: Task, LaneWorkspace { scratch, unpacked }: &mut LaneWorkspace) -> Result<()> {
        let model = self.target.model;
        let (agents, bytes, width) = (model.agents(), Cohort::bytes_for(model, 1), totals_per_particle(model));
        if !model.is_drawn() {
            unpacked.load(self.target, &task)?;
        }
        dispatch!(|simd| {
            for first in (0..task.moves.len()).step_by(LANES) {
                let mut streams = LaneStreams::new(simd, &per_lane(|lane| task.seed_of(first + lane)));
                let (start, end) = (first / LANES * bytes, task.moves.len().min(first + LANES));
                let moves = &mut task.moves[first..end];
                let batch = Batch {
                    previous: Planes { bytes: &task.previous[start..][..bytes], agents },
                    next: &mut task.next[start..][..bytes],
                    live: moves
                        .iter()
                        .enumerate()
                        .fold(0, |live, (lane, particle)| live | u8::from(particle.live) << lane),
                    totals: &mut task.totals[first * width..end * width],
                    answers: if model.is_drawn() { &[] } else { unpacked.chances(first..end) },
                };
                self.move_batch(batch, moves, &mut streams, scratch)?;
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn move_batch<S: Simd>(
        &self,
        mut batch: Batch,
        moves: &mut [Move],
        streams: &mut LaneStreams<S>,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let (simd, target, model) = (streams.simd(), self.target, self.target.model);
        if target.time > 0 {
            let step = (model, &*target.law, target.time - 1);
            outline!(simd, scratch.exposures.update(simd, step, batch.previous, &mut scratch.marked))?;
        }
        let log_feedback = match target.feedback {
            Some(_) => outline!(
                simd,
                scratch.feedback.linearise(simd, target, batch.previous, batch.totals, &mut scratch.marked)
            )?,
            None => simd.splat(0.0),
        };
        let (log_normaliser, log_future) = match &self.binary {
            Some(binary) => self.draw_binary(binary, &mut batch, streams, scratch)?,
            None => self.draw_branching(&mut batch, streams, scratch)?,
        };
        let width = totals_per_particle(model);
        if !target.blind {
            for (lane, particle) in moves.iter_mut().enumerate() {
                particle.log_normaliser += log_normaliser.lanes.0[lane] + log_feedback.lanes.0[lane];
                particle.log_future = log_future.lanes.0[lane];
            }
            target.weigh_carried(batch.totals, moves);
        }
        let next = Planes { bytes: batch.next, ..batch.previous };
        outline!(simd, scratch.counter.add_up(target, [batch.previous, next], &mut scratch.marked, batch.totals))?;
        if target.feedback.is_some() {
            let log = outline!(simd, scratch.feedback.of_draw(simd, target, next, batch.totals, &mut scratch.marked))?;
            moves.iter_mut().zip(log.lanes.0).for_each(|(particle, log)| particle.log_future += log);
        }
        let log_evidence = match target.blind && !target.evidence.is_empty() {
            true => outline!(simd, branching::log_evidence(simd, target, batch.previous, next)).lanes,
            false => Lanes::ZERO,
        };
        let (mut alive, mut hopeless, least_total) = (u8::MAX, 0, target.least_total_if_extinct());
        if let Some(carriers) = self.carriers {
            next.mark(model.graph(), carriers, &mut scratch.marked);
            alive = scratch.marked.iter().fold(0, |lanes, own| lanes | own);
            if let Some((ending, observations)) = target.ending.filter(|_| batch.live & !alive != 0) {
                for (agent, hopeful) in ending.hopeful(model, observations, carriers, target.time)?.iter().enumerate() {
                    next.states(model.graph()).for_codes(agent, !alive & !hopeless, |state, lanes| {
                        hopeless |= if hopeful.has(state as u8) { 0 } else { lanes }
                    });
                }
            }
        }
        for (lane, particle) in moves.iter_mut().enumerate() {
            let is_doomed =
                hopeless >> lane & 1 == 1 || alive >> lane & 1 == 0 && batch.totals[lane * width] < least_total;
            particle.log_correction = if is_doomed { f64::NEG_INFINITY } else { log_evidence.0[lane] };
        }
        target.weigh_totals(batch.totals, moves);
        Ok(())
    }

    /// Has the kernel choose who is counted, and adds that to `log_normaliser`.
    #[inline(always)]
    fn choose<S: Simd>(
        &self,
        log_normaliser: Vector<S>,
        batch: &mut Batch,
        streams: &mut LaneStreams<S>,
        scratch: &mut Scratch,
    ) -> Result<Vector<S>> {
        batch.live &= possible(log_normaliser);
        let (simd, carried) = (streams.simd(), (batch.live, &*batch.totals));
        let sum = log_normaliser
            + outline!(simd, scratch.counter.choose(self.target, carried, &mut scratch.chosen, streams))?;
        batch.live &= possible(sum);
        Ok(sum)
    }

    #[inline(always)]
    fn draw_binary<S: Simd>(
        &self,
        binary: &Binary,
        batch: &mut Batch,
        streams: &mut LaneStreams<S>,
        scratch: &mut Scratch,
    ) -> Result<Weighed<S>> {
        let (simd, target) = (streams.simd(), self.target);
        let Scratch { counter, exposures, certain, pairs, feedback, outcomes, leaving, zeros, .. } = scratch;
        let planes = split(batch.previous.bytes, zeros);
        let exposure = if target.time == 0 { &*certain } else { &exposures.sets[0] };
        let log_pairs = outline!(simd, pairs.linearise(simd, (target, binary), planes, exposure))?;
        let is_guided = target.guide.is_some();
        for (masks, table) in outcomes.iter_mut().zip(binary.counted).filter(|_| is_guided) {
            rewrite(
                &mut masks[..zeros.len()],
                [planes[0], planes[1], &self.guided],
                #[inline(always)]
                |_, [low, high, guided]| table.at(low, high) & guided,
            );
        }
        let (states, forces) =
            ((planes, [&outcomes[0][..], &outcomes[1][..]]), (exposure, pairs.shifts(), feedback.steering(target)));
        let results = (counter.chances(target)?, &mut leaving[..]);
        let mut log_normaliser = log_pairs
            + match (is_guided, binary.has_two_planes) {
                (_, true) if target.blind => {
                    outline!(simd, binary.draw_blind::<S, true>(planes, exposure, results.1, streams))
                }
                (_, false) if target.blind => {
                    outline!(simd, binary.draw_blind::<S, false>(planes, exposure, results.1, streams))
                }
                (true, true) => outline!(simd, binary.weigh::<S, true, true>(states, forces, results, streams)),
                (true, false) => outline!(simd, binary.weigh::<S, true, false>(states, forces, results, streams)),
                (false, _) => outline!(simd, binary.weigh::<S, false, true>(states, forces, results, streams)),
            };
        batch.live &= possible(log_normaliser);
        if is_guided {
            log_normaliser = self.choose(log_normaliser, batch, streams, scratch)?;
            let inputs = [&scratch.chosen[..], &scratch.outcomes[0], &scratch.outcomes[1]];
            rewrite(
                &mut scratch.leaving,
                inputs,
                #[inline(always)]
                |leaves, [chosen, on_staying, on_leaving]| {
                    let is_decided = on_staying ^ on_leaving;
                    leaves & !is_decided | (chosen ^ on_staying) & is_decided
                },
            );
        }
        binary.apply(split(batch.previous.bytes, &scratch.zeros), batch.live, &scratch.leaving, batch.next);
        let mut log_future = log_pairs + scratch.pairs.of_draw(simd, &scratch.leaving);
        if target.has_factors() {
            let next = split(batch.next, &scratch.zeros);
            log_future += outline!(simd, binary.log_factors(simd, &self.weights.factors, target.model.states(), next));
        }
        Ok((log_normaliser, log_future))
    }

    #[inline(always)]
    fn draw_branching<S: Simd>(
        &self,
        batch: &mut Batch,
        streams: &mut LaneStreams<S>,
        scratch: &mut Scratch,
    ) -> Result<Weighed<S>> {
        let (simd, step) = (streams.simd(), (self.target, self.weights));
        let (forces, [if_not, if_counted]) = (
            Forces {
                exposures: &scratch.exposures.sets,
                answers: batch.answers,
                steering: scratch.feedback.steering(self.target),
            },
            &mut scratch.outcomes,
        );
        if let Some(twist) = self.target.units {
            let weighed = outline!(simd, scratch.units.draw((step, twist), (batch.previous, forces), if_not, streams))?;
            batch.live &= possible(weighed.0);
            branching::apply(batch.previous, [if_not, if_not], (&scratch.chosen, batch.live), batch.next);
            return Ok(weighed);
        }
        let results = (scratch.counter.chances(self.target)?, [&mut if_not[..], &mut if_counted[..]]);
        let log_normaliser =
            outline!(simd, branching::weigh(step, (batch.previous, &self.guided), forces, results, streams));
        let log_normaliser = self.choose(log_normaliser, batch, streams, scratch)?;
        let [if_not, if_counted] = &scratch.outcomes;
        branching::apply(batch.previous, [if_not, if_counted], (&scratch.chosen, batch.live), batch.next);
        let next = Planes { bytes: batch.next, ..batch.previous };
        let log_future = if self.target.has_factors() {
            outline!(simd, branching::log_factors(simd, step, next))
        } else {
            simd.splat(0.0)
        };
        Ok((log_normaliser, log_future))
    }
}

/// The two planes of a batch, of which the second may be `zeros`.
#[inline(always)]
fn split<'a>(batch: &'a [u8], zeros: &'a [u8]) -> [&'a [u8]; 2] {
    let (low, high) = batch.split_at(zeros.len());
    [low, if high.is_empty() { zeros } else { high }]
}
