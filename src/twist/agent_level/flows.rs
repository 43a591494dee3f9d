//! Each agent's weights of the ways out of each phase in one step, and sums over the agents of a group under tilts.

use super::field::row;
use super::totals::Group;
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, Vector, flat_mut};
use crate::model::{Graph, MOST_WAYS, Model, Phase, PhaseLaw, Step, StepEvidence, StepLaw, Way};
use std::sync::Arc;

/// The fit takes no test for certain: its path may not be able to follow one.
const LEAST_TEST_LIKELIHOOD: f64 = 1e-6;
/// A record is of one step among many, each of which may be unlikely itself.
const LEAST_RECORD_LIKELIHOOD: f64 = 1e-12;
/// Keeps every sum of weights away from zero.
const LEAST_WEIGHT: f64 = 1e-150;
/// A force that is 1 on average is less in some particles, which must stay possible.
const LEAST_ESCAPE: f64 = 1e-3;

/// Runs `body` with the number of ways, as a constant if it is two, so that their weights stay in registers.
#[inline(always)]
pub fn with_ways(count: usize, mut body: impl FnMut(usize)) {
    if count == 2 { body(2) } else { body(count) }
}

/// The step being looked at.
pub struct Flows<'a> {
    pub graph: &'a Graph,
    pub step: &'a Step,
    pub law: Arc<StepLaw>,
    /// Those before the step.
    pub phases: usize,
    blocks: usize,
    /// By phase, block and way: the probability × the data × the twist's factor of the phase reached.
    weights: Vec<Lanes>,
    /// By passage, the likelihood of each agent's data. Empty if there are none.
    data: Vec<Lanes>,
    least_likelihood: f64,
    ones: Vec<Lanes>,
}

/// What a way leads to, for each agent.
#[derive(Clone, Copy)]
pub struct End<'a>([&'a [Lanes]; 2]);

impl End<'_> {
    #[inline(always)]
    pub fn at<S: Simd>(self, simd: S, block: usize) -> Vector<S> {
        simd.load(self.0[0][block]) * simd.load(self.0[1][block])
    }
}

/// The probabilities of a block's ways, as the fit takes them.
#[inline(always)]
pub fn chances<S: Simd>(
    simd: S,
    law: &PhaseLaw,
    block: usize,
    exposure: impl Fn(usize) -> Vector<S>,
    chances: &mut [Vector<S>],
) {
    law.chances(
        #[inline(always)]
        |row| simd.load(row.block(block)),
        exposure,
        chances,
    );
    if law.adds && law.is_exposed() {
        chances[0] = chances[0].max(simd.splat(LEAST_ESCAPE));
        chances[1] = chances[1].min(simd.splat(1.0 - LEAST_ESCAPE));
    }
}

impl<'a> Flows<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        let (graph, blocks, has_records) =
            (model.graph(), model.agents().div_ceil(LANES), model.streams().records().next().is_some());
        Ok(Self {
            graph,
            step: graph.step_into(0),
            law: model.law(0)?,
            phases: 1,
            blocks,
            weights: Vec::new(),
            data: Vec::new(),
            least_likelihood: if has_records { LEAST_RECORD_LIKELIHOOD } else { LEAST_TEST_LIKELIHOOD },
            ones: memory::filled("the twist", blocks, Lanes([1.0; LANES]))?,
        })
    }

    /// `factors` has a row for each phase after the first.
    #[inline(always)]
    pub fn end<'b>(&'b self, way: Way, factors: &'b [Lanes]) -> End<'b> {
        let factors = if way.to == 0 { &self.ones } else { row(factors, self.blocks, usize::from(way.to) - 1) };
        End([factors, if self.data.is_empty() { &self.ones } else { row(&self.data, self.blocks, way.passage.into()) }])
    }

    /// Sets up the step into `time`, whose law is in place. `exposures` has a row for each set of sources.
    #[inline(always)]
    pub fn load<S: Simd>(
        &mut self,
        simd: S,
        time: usize,
        factors: &[Lanes],
        evidence: &StepEvidence,
        exposures: &[Lanes],
    ) -> Result<()> {
        (self.step, self.phases) = (self.graph.step_into(time), self.graph.phases_before(time));
        let (step, blocks) = (self.step, self.blocks);
        self.data.clear();
        if !evidence.is_empty() {
            memory::resize("the twist", &mut self.data, step.passages.len() * blocks, Lanes([1.0; LANES]))?;
            for (agent, likelihoods) in evidence.each() {
                let cells = flat_mut(&mut self.data)[agent..].iter_mut().step_by(blocks * LANES);
                cells.zip(likelihoods).for_each(|(cell, likelihood)| *cell = likelihood.max(self.least_likelihood));
            }
        }
        let mut weights = std::mem::take(&mut self.weights);
        memory::resize("the twist", &mut weights, step.start(self.phases) * blocks, Lanes::ZERO)?;
        for (phase, law) in self.law.phases[..self.phases].iter().enumerate() {
            let ways = step.from(phase as Phase);
            with_ways(
                ways.len(),
                #[inline(always)]
                |count| {
                    let (mut own, mut ends) = ([simd.splat(0.0); MOST_WAYS], [End([&[]; 2]); MOST_WAYS]);
                    (0..count).for_each(|index| ends[index] = self.end(ways[index], factors));
                    for (block, cells) in
                        weights[step.start(phase) * blocks..][..count * blocks].chunks_exact_mut(count).enumerate()
                    {
                        chances(
                            simd,
                            law,
                            block,
                            #[inline(always)]
                            |source| simd.load(exposures[source * blocks + block]),
                            &mut own[..count],
                        );
                        for index in 0..count {
                            cells[index] = (own[index] * ends[index].at(simd, block)).lanes;
                        }
                        cells[0] = simd.max(cells[0], Lanes([LEAST_WEIGHT; LANES]));
                    }
                },
            );
        }
        self.weights = weights;
        Ok(())
    }

    /// Those of `phase`, by block and way.
    #[inline(always)]
    pub fn weights(&self, phase: usize) -> &[Lanes] {
        &self.weights[self.step.start(phase) * self.blocks..self.step.start(phase + 1) * self.blocks]
    }

    /// The tilted `odds` of each way of `phase`, from those by passage.
    #[inline(always)]
    pub fn odds_of(&self, phase: usize, count: usize, odds: &[f64]) -> [f64; MOST_WAYS] {
        let (ways, mut own) = (self.step.from(phase as Phase), [1.0; MOST_WAYS]);
        (1..count).for_each(|index| own[index] = odds[usize::from(ways[index].passage)]);
        own
    }

    /// Adds up, by passage, the `terms` of each way from `first_way` on. They are given the way, the block, the group's
    /// mass in the phase, and the tilted chance of the way.
    #[inline(always)]
    pub fn sum<S: Simd, const TERMS: usize>(
        &self,
        (simd, first_way): (S, usize),
        (group, marginals, odds): (&Group, &[Lanes], &[f64]),
        mut terms: impl FnMut(Way, usize, Vector<S>, Vector<S>) -> [Vector<S>; TERMS],
        sums: &mut [[f64; TERMS]],
    ) {
        sums.fill([0.0; TERMS]);
        for phase in (0..self.phases).filter(|&phase| self.step.from(phase as Phase).len() > first_way) {
            let (ways, weights, masses) =
                (self.step.from(phase as Phase), self.weights(phase), row(marginals, self.blocks, phase));
            with_ways(
                ways.len(),
                #[inline(always)]
                |count| {
                    let (ways, odds, zero) = (&ways[..count], self.odds_of(phase, count, odds), simd.splat(0.0));
                    let (mut own, mut totals) = ([zero; MOST_WAYS], [[zero; TERMS]; MOST_WAYS]);
                    for piece in &group.pieces {
                        let lanes = simd.mask(piece.lanes);
                        for block in piece.blocks.clone() {
                            let inverse = 1.0 / tilt(simd, &weights[block * count..][..count], &odds, &mut own);
                            for index in first_way..count {
                                let terms = terms(
                                    ways[index],
                                    block,
                                    simd.load(masses[block]).only(lanes),
                                    own[index] * inverse,
                                );
                                for term in 0..TERMS {
                                    totals[index][term] += terms[term];
                                }
                            }
                        }
                    }
                    for index in first_way..count {
                        for term in 0..TERMS {
                            sums[usize::from(ways[index].passage)][term] += totals[index][term].sum();
                        }
                    }
                },
            );
        }
    }
}

/// Writes one block's tilted weights, and returns their sum.
#[inline(always)]
pub fn tilt<S: Simd>(simd: S, weights: &[Lanes], odds: &[f64], tilted: &mut [Vector<S>]) -> Vector<S> {
    tilted[0] = simd.load(weights[0]);
    let mut sum = tilted[0];
    for index in 1..weights.len() {
        tilted[index] = simd.load(weights[index]) * odds[index];
        sum += tilted[index];
    }
    sum
}
