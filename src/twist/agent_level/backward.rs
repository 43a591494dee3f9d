//! The backward sweep: each time's factors and curvature from the next time's, around the kept path.

use super::field::{row, row_mut};
use super::flows::{tilt, with_ways};
use super::matrix::{Matrix, add_scaled};
use super::mixing::Population;
use super::sweeps::Sweeper;
use super::totals::Group;
use crate::base::{math, memory};
use crate::dist::simd::{Lanes, Simd, outline};
use crate::model::{MOST_WAYS, Phase};
use crate::twist::product::LARGEST_RATIO;
use crate::{Monitor, Result};

/// Gives a direction to an increase in a state that the path has next to nobody in.
const LEAST_MASS: f64 = 1e-30;

pub struct Scratch {
    /// By set of sources: the derivative of each agent's log-future by its exposure, and what that makes its own
    /// infectiousness worth.
    sensitivities: Vec<Lanes>,
    effects: Vec<Lanes>,
    /// The infectious totals of a sector, as a group's place and a state.
    causes: Vec<(usize, u8)>,
    /// For each, the exposure that it gives, if there are several. Sectors are taken to rise and fall together.
    parts: Vec<Lanes>,
    /// By slot and cause, the derivative of the flow by the logarithm of the cause.
    pulls: Vec<Lanes>,
    /// By sector and slot, the share that leaves of those whose state is in doubt. They are who a change in the totals
    /// adds or removes.
    pub shares: Vec<Vec<[f64; 2]>>,
    derivative: Vec<f64>,
    matrices: Vec<[Matrix; 2]>,
}

impl Scratch {
    pub fn new(sweeper: &Sweeper) -> Result<Self> {
        let (model, sectors) = (sweeper.model, sweeper.sectors);
        let rows = |rows: usize| memory::filled("the twist", rows * sweeper.blocks(), Lanes::ZERO);
        let groups = sectors.iter().map(|sector| sector.groups.len()).max().unwrap_or(0);
        let causes: Vec<_> =
            (0..groups).flat_map(|group| model.plan().infectious.members().map(move |state| (group, state))).collect();
        Ok(Self {
            sensitivities: rows(model.sources().len())?,
            effects: rows(model.sources().len())?,
            parts: rows(if causes.len() > 1 { causes.len() } else { 0 })?,
            pulls: memory::filled(
                "the twist",
                groups * model.graph().step_into(1).passages.len() * causes.len(),
                Lanes::ZERO,
            )?,
            causes,
            shares: sweeper
                .steps
                .iter()
                .map(|step| memory::copied("the twist", &step.moments))
                .collect::<Result<_>>()?,
            derivative: Vec::new(),
            matrices: sectors
                .iter()
                .map(|sector| Ok([Matrix::zero(sector.size())?, Matrix::zero(sector.size())?]))
                .collect::<Result<_>>()?,
        })
    }
}

/// The share of a slot's entry in [`Scratch::shares`].
pub fn share([leaving, all]: [f64; 2]) -> f64 {
    leaving / (all + 1e-300)
}

impl Sweeper<'_> {
    #[inline(always)]
    pub fn backward<S: Simd>(&mut self, simd: S, scratch: &mut Scratch, monitor: &mut Monitor) -> Result<()> {
        let (blocks, passages) = (self.blocks(), self.model.graph().step_into(1).passages.len());
        for time in (0..self.path.len() - 1).rev() {
            monitor.poll()?;
            self.return_to(time);
            self.centre(simd, time + 1)?;
            let floor = self.supplement / self.model.agents() as f64 + LEAST_MASS;
            for (&(place, state), part) in scratch.causes.iter().zip(scratch.parts.chunks_exact_mut(blocks)) {
                let population =
                    Population { time, law: &self.flows.law, marginals: &self.front, supplement: self.supplement };
                let groups = self.sectors.iter().filter_map(|sector| sector.groups.get(place));
                outline!(simd, self.mixing.expose_to(simd, (population, floor), (groups, state), part))?;
            }
            scratch.sensitivities.fill(Lanes::ZERO);
            for (index, sector) in self.sectors.iter().enumerate() {
                scratch.pulls.fill(Lanes::ZERO);
                for (place, group) in sector.groups.iter().enumerate() {
                    let slots = place * passages..(place + 1) * passages;
                    let (odds, shares) = (&self.steps[index].odds[slots.clone()], &mut scratch.shares[index][slots]);
                    outline!(
                        simd,
                        self.flows.sum(
                            (simd, 1),
                            (group, &self.front, odds),
                            #[inline(always)]
                            |_, _, mass, chance| {
                                let doubt = mass * (1.000_001 - mass);
                                [doubt * chance, doubt]
                            },
                            shares
                        )
                    );
                    outline!(simd, self.differentiate(simd, (time, index, place), group, scratch));
                }
                self.set_curvature(time, index, floor, scratch)?;
            }
            outline!(simd, self.mixing.spread_back(simd, time, &scratch.sensitivities, &mut scratch.effects))?;
            outline!(simd, self.set_factors(simd, time, &scratch.effects));
            if !self.pairs.is_empty() {
                if !scratch.parts.is_empty() {
                    outline!(simd, self.load(simd, time + 1))?;
                }
                outline!(simd, self.set_pairs(simd, time, scratch))?;
            }
        }
        Ok(())
    }

    /// Leaves in `next` each phase's expected weight after the step, and adds the group's derivatives by exposure.
    #[inline(always)]
    fn differentiate<S: Simd>(
        &mut self,
        simd: S,
        (time, sector, place): (usize, usize, usize),
        group: &Group,
        scratch: &mut Scratch,
    ) {
        let (flows, blocks, zero) = (&self.flows, self.mixing.local.len(), simd.splat(0.0));
        let (passages, causes, factors) = (flows.step.passages.len(), scratch.causes.len(), self.factors.at(time + 1));
        for (phase, law) in flows.law.phases[..flows.phases].iter().enumerate() {
            let (ways, weights, normalisers) =
                (flows.step.from(phase as Phase), flows.weights(phase), row_mut(&mut self.next, blocks, phase));
            with_ways(
                ways.len(),
                #[inline(always)]
                |count| {
                    let (odds, mut own, mut slopes) = (
                        flows.odds_of(phase, count, &self.steps[sector].odds[place * passages..]),
                        [zero; MOST_WAYS],
                        [zero; MOST_WAYS],
                    );
                    for piece in &group.pieces {
                        let lanes = simd.mask(piece.lanes);
                        for block in piece.blocks.clone() {
                            let sum = tilt(simd, &weights[block * count..][..count], &odds, &mut own);
                            normalisers[block] = simd.pick(lanes, sum.lanes, normalisers[block]);
                            for (source, states) in self.model.sources().iter().enumerate() {
                                if !law.infections.iter().any(|infection| infection.source == source) {
                                    continue;
                                }
                                let exposure = |source: usize| self.mixing.exposures[source * blocks + block];
                                law.slopes(
                                    #[inline(always)]
                                    |row| simd.load(row.block(block)),
                                    #[inline(always)]
                                    |source| simd.load(exposure(source)),
                                    source,
                                    &mut slopes[..count],
                                );
                                let (inverse, mass, mut relative) =
                                    (1.0 / sum, simd.load(self.front[phase * blocks + block]).only(lanes), zero);
                                for index in 0..count {
                                    slopes[index] = slopes[index]
                                        * flows.end(ways[index], factors).at(simd, block)
                                        * odds[index]
                                        * inverse;
                                    relative += slopes[index];
                                }
                                let cell = &mut scratch.sensitivities[source * blocks + block];
                                *cell = mass.mul_add(relative, simd.load(*cell)).lanes;
                                for index in 1..count {
                                    let pull = mass * (slopes[index] - own[index] * inverse * relative);
                                    let pulls = &mut scratch.pulls
                                        [(place * passages + usize::from(ways[index].passage)) * causes..][..causes];
                                    for (cause, (cell, &(_, state))) in
                                        pulls.iter_mut().zip(&scratch.causes).enumerate()
                                    {
                                        if states.has(state) {
                                            let part = if causes > 1 {
                                                scratch.parts[cause * blocks + block]
                                            } else {
                                                exposure(source)
                                            };
                                            *cell = pull.mul_add(simd.load(part), simd.load(*cell)).lanes;
                                        }
                                    }
                                }
                            }
                        }
                    }
                },
            );
        }
    }

    /// Makes the step after `time` linear in one sector's totals, and takes the future's curvature back through it.
    fn set_curvature(&mut self, time: usize, index: usize, floor: f64, scratch: &mut Scratch) -> Result<()> {
        let (sector, step, states) = (&self.sectors[index], &self.steps[index], self.model.states());
        let (now, later) = self.path.split_at_mut(time + 1);
        let (now, next, derivative) = (&mut now[time][index], &mut later[0][index], &mut scratch.derivative);
        next.response.cells.fill(0.0);
        next.response.add_identity();
        next.noise.cells.fill(0.0);
        for flow in sector.flows_into(1) {
            derivative.clear();
            memory::resize("the twist", derivative, sector.size(), 0.0)?;
            derivative[flow.origin] = share(scratch.shares[index][flow.slot]);
            for (&(place, state), pull) in scratch.causes.iter().zip(&scratch.pulls[flow.slot * scratch.causes.len()..])
            {
                if let Some(group) = sector.groups.get(place) {
                    let total = place * states + usize::from(state);
                    derivative[total] += pull.0.iter().sum::<f64>() / (step.start[total] + floor * group.size as f64);
                }
            }
            flow.direction.iter().for_each(|&(total, by)| add_scaled(next.response.row_mut(total), by, derivative));
            next.noise.add_square(step.moments[flow.slot][1], &flow.direction);
        }
        let future = &mut now.stage.future;
        for (cell, window) in sector.gauges.iter().filter_map(|gauge| Some((gauge.cell, gauge.window?))) {
            let is_open = !self.observations.report(cell, time).closes_window();
            next.response.row_mut(window)[window] = f64::from(is_open);
            future.window_slopes[window] = if is_open { step.slope[window] } else { 0.0 };
        }
        let [transposed, spare] = &mut scratch.matrices[index];
        transposed.cells.copy_from_slice(&next.response.cells);
        transposed.transpose();
        next.curvature.cells.copy_from_slice(&step.curvature.cells);
        future.curvature.cells.copy_from_slice(&step.curvature.cells);
        future.curvature.sandwich(transposed, spare);
        future.anchor.copy_from_slice(&now.kept);
        Ok(())
    }

    /// Sets the factors of `time` to each phase's expected weight after the step, with what an infectious agent does to
    /// the others, relative to the first phase.
    #[inline(always)]
    fn set_factors<S: Simd>(&mut self, simd: S, time: usize, effects: &[Lanes]) {
        let (model, law, blocks, states) = (self.model, &self.flows.law, self.mixing.local.len(), self.model.states());
        // The weights are multiplied by the effects in place.
        for (phase, weights) in self.next.chunks_exact_mut(blocks).take(self.flows.phases).enumerate() {
            let state = model.graph().state(phase as Phase);
            let own = law.infectiousness[usize::from(state)].as_deref();
            for source in (0..model.sources().len()).filter(|&source| model.sources()[source].has(state)) {
                for (block, (weight, &effect)) in weights.iter_mut().zip(row(effects, blocks, source)).enumerate() {
                    let effect = if let Some(own) = own { simd.mul(effect, own.block(block)) } else { effect };
                    *weight = (simd.load(*weight) * simd.load(effect).clamp(-100.0, 100.0).exp()).lanes;
                }
            }
        }
        for (phase, factors) in (1..).zip(self.factors.at_mut(time).chunks_exact_mut(blocks)) {
            let (state, weights) = (usize::from(model.graph().state(phase)), row(&self.next, blocks, phase.into()));
            for (sector, step) in self.sectors.iter().zip(&self.steps) {
                for (place, group) in sector.groups.iter().enumerate() {
                    let scale = math::exp(step.slope[place * states + state]);
                    for piece in &group.pieces {
                        for block in piece.blocks.clone() {
                            let ratio = (simd.load(weights[block]) * scale / simd.load(self.next[block]))
                                .clamp(1.0 / LARGEST_RATIO, LARGEST_RATIO);
                            factors[block] = simd.pick(simd.mask(piece.lanes), ratio.lanes, factors[block]);
                        }
                    }
                }
            }
        }
    }
}
