//! Exposure in the mean field, and its reverse: what one agent's infection does to its contacts.

use super::field::{row, row_mut};
use super::totals::Group;
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, Vector, flat, flat_mut};
use crate::model::{Model, Pattern, Phase, StateSet, StepLaw};

/// One contact can make an agent's future at most this much less likely.
const LEAST_CONTACT_EFFECT: f64 = 0.05;

/// What a pilot run saw at one time, summed over its particles.
///
/// The infectious cluster on a sparse network, so fewer of their contacts are susceptible than the mean field thinks.
#[derive(Clone, Copy, Default)]
pub struct ContactSample {
    /// The force on the susceptible, through networks and groups.
    pub force: f64,
    /// The number infectious times the number susceptible.
    pub pairs: f64,
}

pub struct Mixing<'a> {
    model: &'a Model,
    is_fully_connected: bool,
    /// By set of sources, each agent's exposure, given that it is no source itself.
    pub exposures: Vec<Lanes>,
    /// Of what was last worked out, the part that does not come from meeting everyone.
    pub local: Vec<Lanes>,
    /// What was last applied to that part.
    pub clustering: f64,
    /// The most exposure that one typical contact gives each agent, in the step that was last spread back.
    pub units: Vec<Lanes>,
    /// What goes into a pass over the contacts.
    sent: Vec<Lanes>,
    group_sums: Vec<f64>,
}

/// The mean field before one step.
#[derive(Clone, Copy)]
pub struct Population<'a> {
    pub time: usize,
    pub law: &'a StepLaw,
    /// By phase.
    pub marginals: &'a [Lanes],
    /// Further infectious agents, spread evenly.
    pub supplement: f64,
}

impl Population<'_> {
    /// Adds each agent's mean infectiousness in `states`.
    #[inline(always)]
    fn add_infectiousness<S: Simd>(self, simd: S, model: &Model, states: StateSet, cells: &mut [Lanes]) {
        for phase in (0..self.law.phases.len()).filter(|&phase| states.has(model.graph().state(phase as Phase))) {
            let own = self.law.infectiousness[usize::from(model.graph().state(phase as Phase))].as_deref();
            let masses = row(self.marginals, cells.len(), phase);
            for (block, (cell, &mass)) in cells.iter_mut().zip(masses).enumerate() {
                *cell = simd.add(*cell, if let Some(own) = own { simd.mul(mass, own.block(block)) } else { mass });
            }
        }
    }
}

#[inline(always)]
pub fn total<S: Simd>(simd: S, blocks: &[Lanes]) -> f64 {
    let mut sum: Vector<S> = simd.splat(0.0);
    for &block in blocks {
        sum += simd.load(block);
    }
    sum.sum()
}

impl<'a> Mixing<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        let rows = |rows: usize| memory::filled("the twist", rows * model.agents().div_ceil(LANES), Lanes::ZERO);
        Ok(Self {
            model,
            is_fully_connected: model.is_fully_connected(),
            exposures: rows(model.sources().len())?,
            local: rows(1)?,
            clustering: 1.0,
            units: rows(1)?,
            sent: rows(1)?,
            group_sums: Vec::new(),
        })
    }

    /// Sets the exposures. A `sample` is of a model with one infection, of state 0.
    #[inline(always)]
    pub fn expose<S: Simd>(&mut self, simd: S, population: Population, sample: Option<&ContactSample>) -> Result<()> {
        let mut exposures = std::mem::take(&mut self.exposures);
        for (&states, exposures) in self.model.sources().iter().zip(exposures.chunks_exact_mut(self.sent.len())) {
            self.sent.fill(Lanes::ZERO);
            population.add_infectiousness(simd, self.model, states, &mut self.sent);
            let everyone = self.gather(simd, population.time, population.supplement)?;
            if let Some(sample) = sample {
                let (rates, susceptible) =
                    (&population.law.phases[0].infections[0].rate, row(population.marginals, self.sent.len(), 0));
                let mut force = simd.splat(0.0);
                for (block, (&exposure, &mass)) in self.local.iter().zip(susceptible).enumerate() {
                    force += simd.load(exposure) * simd.load(rates.block(block)) * simd.load(mass);
                }
                let ratio = sample.force / sample.pairs * everyone * total(simd, susceptible) / force.sum();
                self.clustering = if ratio.is_finite() { ratio.clamp(0.1, 2.0) } else { 1.0 };
            }
            self.finish(simd, population.time, everyone, exposures);
        }
        self.exposures = exposures;
        Ok(())
    }

    /// The exposure to those agents of some `groups` that are in `state`, with `floor` added to each one's mass.
    #[inline(always)]
    pub fn expose_to<'b, S: Simd>(
        &mut self,
        simd: S,
        (population, floor): (Population, f64),
        (groups, state): (impl Iterator<Item = &'b Group>, u8),
        exposures: &mut [Lanes],
    ) -> Result<()> {
        let own = population.law.infectiousness[usize::from(state)].as_deref();
        for (block, cell) in exposures.iter_mut().enumerate() {
            *cell = (own.map_or(
                simd.splat(1.0),
                #[inline(always)]
                |own| simd.load(own.block(block)),
            ) * floor)
                .lanes;
        }
        population.add_infectiousness(simd, self.model, StateSet::of([state]), exposures);
        self.sent.fill(Lanes::ZERO);
        for piece in groups.flat_map(|group| &group.pieces) {
            for block in piece.blocks.clone() {
                self.sent[block] = simd.pick(simd.mask(piece.lanes), exposures[block], self.sent[block]);
            }
        }
        let everyone = self.gather(simd, population.time, 0.0)?;
        self.finish(simd, population.time, everyone, exposures);
        Ok(())
    }

    /// Sets `local` to the exposure to `sent` and a `supplement`, and returns their total.
    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S, time: usize, supplement: f64) -> Result<f64> {
        if !self.is_fully_connected {
            let agents = self.model.agents();
            let (sent, spread) = (flat(&self.sent), supplement / agents as f64);
            self.local.fill(Lanes::ZERO);
            for layer in self.model.layers_at(time) {
                layer.gather(
                    0.0,
                    |agent| sent[agent] + spread,
                    &mut self.group_sums,
                    &mut flat_mut(&mut self.local)[..agents],
                )?;
            }
        }
        Ok(total(simd, &self.sent) + supplement)
    }

    #[inline(always)]
    fn finish<S: Simd>(&mut self, simd: S, time: usize, everyone: f64, exposures: &mut [Lanes]) {
        let (shared, zero) = (self.model.shared_exposure(time), simd.splat(0.0));
        for ((exposure, local), &own) in exposures.iter_mut().zip(&mut self.local).zip(&self.sent) {
            *local = (simd.load(*local).max(zero) * self.clustering).lanes;
            *exposure = ((everyone - simd.load(own)).max(zero) * shared + simd.load(*local)).lanes;
        }
    }

    /// From the derivative of each agent's log-future by its exposure, finds the logarithm of what a unit of each
    /// agent's infectiousness does to the others' future. There is a row for each set of sources.
    #[inline(always)]
    pub fn spread_back<S: Simd>(
        &mut self,
        simd: S,
        time: usize,
        sensitivities: &[Lanes],
        effects: &mut [Lanes],
    ) -> Result<()> {
        let (model, blocks, agents) = (self.model, self.sent.len(), self.model.agents());
        let (shared, returns) = (model.shared_exposure(time), model.graph().leading_to(StateSet(1)) != StateSet(1));
        self.units.fill(Lanes::ZERO);
        for source in 0..model.sources().len() {
            let (sensitivities, effects) = (row(sensitivities, blocks, source), row_mut(effects, blocks, source));
            let all = total(simd, sensitivities);
            for (effect, &own) in effects.iter_mut().zip(sensitivities) {
                *effect = ((all - simd.load(own)) * shared).lanes;
            }
            for layer in model.layers_at(time).filter(|layer| !layer.is_shared()) {
                // Where infection comes back to an agent or its other contacts, they are more likely to have it already.
                let echoes = returns || matches!(layer.pattern, Pattern::Groups(_));
                let reach = self.clustering * if echoes { self.clustering.min(1.0) } else { 1.0 };
                flat_mut(&mut self.sent)[..agents]
                    .iter_mut()
                    .enumerate()
                    .for_each(|(agent, unit)| *unit = layer.unit(agent));
                for ((cell, most), &sensitivity) in self.sent.iter_mut().zip(&mut self.units).zip(sensitivities) {
                    // One typical contact is a large step, so its effect is log(1 + z), not z.
                    let unit = simd.load(*cell).max(simd.splat(1e-100));
                    let ratio = (unit * reach).mul_add(simd.load(sensitivity), simd.splat(1.0));
                    (*most, *cell) =
                        (simd.max(*most, *cell), (ratio.clamp(LEAST_CONTACT_EFFECT, 1e30).ln() / unit).lanes);
                }
                let sent = flat(&self.sent);
                layer.scatter(0.0, |agent| sent[agent], &mut self.group_sums, &mut flat_mut(effects)[..agents])?;
            }
        }
        Ok(())
    }
}
