//! Exposure in the mean field, and its reverse: what one agent's infection does to its contacts.

use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, flat, flat_mut};
use crate::model::{BuiltIn, Compartments, Contacts, Pressure};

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
    model: BuiltIn<'a>,
    /// Each agent's exposure, given that it is susceptible.
    pub exposures: Vec<Lanes>,
    /// The part of it that comes through networks and groups.
    pub local: Vec<Lanes>,
    /// What was last applied to the exposure through networks and groups.
    pub clustering: f64,
    /// The most exposure that one typical contact gives each agent, in the step that was last spread back.
    pub units: Vec<Lanes>,
    scratch: Vec<Lanes>,
    group_sums: Vec<f64>,
}

/// The mean field at one time.
pub struct Population<'a> {
    pub susceptible: &'a [Lanes],
    pub infectious: &'a [Lanes],
    pub susceptible_total: f64,
    pub infectious_total: f64,
    /// Further infectious agents, spread evenly.
    pub supplement: f64,
}

impl<'a> Mixing<'a> {
    pub fn new(model: BuiltIn<'a>) -> Result<Self> {
        let agents = model.epidemic.agents;
        let blocks = || memory::filled("the twist", agents.div_ceil(LANES), Lanes::ZERO);
        let group_sums = memory::filled("the twist", if model.is_fully_connected() { 0 } else { agents }, 0.0)?;
        Ok(Self {
            model,
            exposures: blocks()?,
            local: blocks()?,
            clustering: 1.0,
            units: blocks()?,
            scratch: blocks()?,
            group_sums,
        })
    }

    fn is_fully_connected(&self) -> bool {
        self.group_sums.is_empty()
    }

    /// Sets the exposures of the step from `time`.
    #[inline(always)]
    pub fn expose<S: Simd>(
        &mut self,
        simd: S,
        time: usize,
        population: &Population,
        rates: &[Lanes],
        sample: Option<&ContactSample>,
    ) {
        if !self.is_fully_connected() {
            let spread = population.supplement / self.model.epidemic.agents as f64;
            for (cell, &infectious) in self.scratch.iter_mut().zip(population.infectious) {
                *cell = (simd.load(infectious) + spread).lanes;
            }
            self.gather(time);
            let mut force = simd.splat(0.0);
            for ((&exposure, &rate), &susceptible) in self.local.iter().zip(rates).zip(population.susceptible) {
                force += simd.load(exposure) * simd.load(rate) * simd.load(susceptible);
            }
            let pairs = (population.infectious_total + population.supplement) * population.susceptible_total;
            let ratio = sample.map_or(1.0, |sample| sample.force / sample.pairs * pairs / force.sum());
            self.clustering = if ratio.is_finite() { ratio.clamp(0.1, 2.0) } else { 1.0 };
        }
        let (shared, everyone) =
            (self.model.shared_exposure(time), population.infectious_total + population.supplement);
        for ((exposure, local), &own) in self.exposures.iter_mut().zip(&mut self.local).zip(population.infectious) {
            *local = (simd.load(*local) * self.clustering).lanes;
            *exposure = ((everyone - simd.load(own)).max(simd.splat(0.0)) * shared + simd.load(*local)).lanes;
        }
    }

    /// The exposure to `scratch` through networks and groups.
    fn gather(&mut self, time: usize) {
        let (infectious, exposures) = (flat(&self.scratch), flat_mut(&mut self.local));
        exposures.fill(0.0);
        for layer in self.model.layers_at(time) {
            let unit =
                |divisor: f64| if layer.pressure == Pressure::Share { layer.scale / divisor } else { layer.scale };
            match layer.contacts {
                Contacts::Everyone => {}
                Contacts::Network(network) => {
                    for (agent, (exposure, &divisor)) in exposures.iter_mut().zip(&network.divisors).enumerate() {
                        let mut sum = 0.0;
                        network.for_contacts_of(agent, |source, weight| sum += weight * infectious[source]);
                        *exposure += sum * unit(divisor);
                    }
                }
                Contacts::Groups(groups) => {
                    sum_by_group(&groups.group_of, infectious, &mut self.group_sums);
                    for ((exposure, own), &group) in exposures.iter_mut().zip(infectious).zip(&groups.group_of) {
                        let group = group as usize;
                        *exposure += (self.group_sums[group] - own).max(0.0) * unit(groups.divisors[group]);
                    }
                }
            }
        }
    }

    /// Sets `effects` to the logarithm of what each agent's being infectious does to the others' future, from the
    /// derivative of each one's log-future by its exposure.
    #[inline(always)]
    pub fn spread_back<S: Simd>(&mut self, simd: S, time: usize, sensitivities: &[Lanes], effects: &mut [Lanes]) {
        let total = sensitivities.iter().fold(simd.splat(0.0), |sum, &block| sum + simd.load(block)).sum();
        let shared = self.model.shared_exposure(time);
        for (effect, &own) in effects.iter_mut().zip(sensitivities) {
            *effect = ((total - simd.load(own)) * shared).lanes;
        }
        self.units.fill(Lanes::ZERO);
        for layer in self.model.layers_at(time) {
            // Where infection comes back to an agent or its other contacts, they are more likely to have it already.
            let echoes =
                matches!(layer.contacts, Contacts::Groups(_)) || self.model.epidemic.compartments == Compartments::Sis;
            let (scale, reach) = (layer.scale, self.clustering * if echoes { self.clustering.min(1.0) } else { 1.0 });
            // The exposure from one typical contact. That is a large step, so its effect is log(1 + z), not z.
            let share = layer.pressure == Pressure::Share;
            let units = flat_mut(&mut self.scratch).iter_mut().enumerate().take(self.model.epidemic.agents);
            match layer.contacts {
                Contacts::Everyone => continue,
                Contacts::Network(network) => units.for_each(|(agent, unit)| {
                    *unit =
                        scale / network.degree(agent).max(1) as f64 * if share { 1.0 } else { network.divisors[agent] };
                }),
                Contacts::Groups(groups) => units.for_each(|(agent, unit)| {
                    *unit = if share { scale / groups.divisors[groups.group_of[agent] as usize] } else { scale };
                }),
            }
            for ((cell, unit), &sensitivity) in self.scratch.iter_mut().zip(&mut self.units).zip(sensitivities) {
                *unit = simd.load(*unit).max(simd.load(*cell)).lanes;
                let ratio = (simd.load(*cell) * reach).mul_add(simd.load(sensitivity), simd.splat(1.0));
                *cell = ratio.clamp(LEAST_CONTACT_EFFECT, 1e30).ln().lanes;
            }
            self.scatter(layer.contacts, flat_mut(effects));
        }
    }

    /// Adds each agent's entry of `scratch` to the effects of those that can infect it.
    fn scatter(&mut self, contacts: &Contacts, effects: &mut [f64]) {
        let logs = flat(&self.scratch);
        match contacts {
            Contacts::Everyone => {}
            Contacts::Network(network) => {
                for (agent, (log, divisor)) in logs.iter().zip(&network.divisors).enumerate() {
                    let per_weight = log * network.degree(agent) as f64 / divisor;
                    network.for_contacts_of(agent, |source, weight| effects[source] += per_weight * weight);
                }
            }
            Contacts::Groups(groups) => {
                sum_by_group(&groups.group_of, logs, &mut self.group_sums);
                for ((effect, own), &group) in effects.iter_mut().zip(logs).zip(&groups.group_of) {
                    *effect += self.group_sums[group as usize] - own;
                }
            }
        }
    }
}

fn sum_by_group(group_of: &[u32], values: &[f64], sums: &mut [f64]) {
    sums.fill(0.0);
    group_of.iter().zip(values).for_each(|(&group, value)| sums[group as usize] += value);
}
