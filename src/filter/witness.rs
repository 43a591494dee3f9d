//! An auxiliary filter that judges a twist on states which the twist would never visit.
//!
//! A twist that is far too small somewhere keeps its own filter away from there, so that filter's weights stay even
//! while its estimate falls short. The auxiliary filter goes there all the same, and shows what such states are worth.

use super::target::totals_per_particle;
use super::{Filter, FilterOptions, Method};
use crate::base::{math, memory};
use crate::model::{Model, Observations, Phase};
use crate::twist::{Bif, Form};
use crate::{Monitor, Result};

/// With more variance than this the auxiliary filter's survivors are only the luckiest of poor particles.
const MOST_VARIANCE: f64 = 1.0;
const WHAT: &str = "the check of a twist";

/// One particle at one time.
#[derive(Clone, Copy)]
struct Sighting {
    /// Its weight given the data so far.
    log_weight: f64,
    /// The final weight of its descendants: its weight given all the data.
    legacy: f64,
}

/// A finished auxiliary filter with its history.
pub struct Witness {
    pub filter: Filter,
    /// By time, then particle.
    sightings: Vec<Sighting>,
    /// Each one's totals.
    totals: Vec<usize>,
}

/// What a witness saw of one twist.
pub struct Audit<'a> {
    particles: usize,
    /// With the twist's logarithm at each. Every time is sorted by that.
    sightings: Vec<(f64, &'a Sighting)>,
}

impl Witness {
    pub fn run(
        model: &Model,
        observations: &Observations,
        options: &FilterOptions,
        monitor: &mut Monitor,
    ) -> Result<Self> {
        let options = FilterOptions { method: Method::Auxiliary, keep_history: true, ..options.clone() };
        let mut filter = Filter::start(model, observations, None, &options)?;
        let mut sightings = memory::with_capacity(WHAT, memory::cells(&[observations.times(), options.particles]))?;
        let mut totals =
            memory::with_capacity(WHAT, memory::cells(&[sightings.capacity(), totals_per_particle(model)]))?;
        let mut record = |log_weight, own: &[usize]| {
            sightings.push(Sighting { log_weight, legacy: 0.0 });
            totals.extend(own);
        };
        monitor.nested(|monitor| filter.advance_watched(usize::MAX, Some(&mut record), monitor))?;
        let mut witness = Self { filter, sightings, totals };
        witness.trace_legacies();
        Ok(witness)
    }

    /// The particles that have weight at `time`.
    pub fn survivors(&self, time: usize) -> impl Iterator<Item = usize> {
        let particles = self.filter.options.particles;
        (0..particles)
            .filter(move |particle| self.sightings[time * particles + particle].log_weight > f64::NEG_INFINITY)
    }

    fn trace_legacies(&mut self) {
        let state = &self.filter.state;
        let mut times = self.sightings.chunks_exact_mut(self.filter.options.particles).rev();
        let Some(mut children) = times.next() else { return };
        children.iter_mut().for_each(|last| last.legacy = math::exp(last.log_weight));
        for (elders, generation) in times.zip(state.history.iter().chain([&state.current]).rev()) {
            for (slot, child) in children.iter().enumerate() {
                elders[generation.parents.get(slot).map_or(slot, |&parent| parent as usize)].legacy += child.legacy;
            }
            children = elders;
        }
    }

    /// Empty if the witness is too poor to judge, or the twist is one of the paper's tables.
    pub fn audit(&self, bif: &Bif, monitor: &mut Monitor) -> Result<Audit<'_>> {
        let (Filter { model, observations, state, options, .. }, mut sightings) = (&self.filter, Vec::new());
        let (particles, width, graph, agents) =
            (options.particles, totals_per_particle(model), model.graph(), model.agents());
        if let (Form::Product(twist), true) = (bif.form(), self.filter.genealogy_variance() <= MOST_VARIANCE) {
            memory::reserve(WHAT, &mut sightings, self.sightings.len())?;
            let (own, mut phases) = (bif.is_for(model, observations), memory::filled(WHAT, agents, 0)?);
            let (mut curve, mut factors) = (Vec::new(), Vec::new());
            // The history leaves out the last time, which has no future.
            for (time, (generation, step)) in state.history.iter().zip(&twist.steps).enumerate() {
                monitor.poll()?;
                memory::resize(WHAT, &mut factors, graph.phases_at(time) * agents, 0.0)?;
                (0..)
                    .zip(factors.chunks_exact_mut(agents))
                    .for_each(|(phase, row)| step.fill_factors(graph, phase, own, row));
                for (particle, sighting) in self.sightings[time * particles..][..particles].iter().enumerate() {
                    generation.states.unpack_phases(graph, particle, &mut phases);
                    let relative = |(agent, &phase): (usize, &Phase)| {
                        factors[usize::from(phase) * agents + agent] / factors[agent]
                    };
                    sightings.push((math::ln_product(phases.iter().enumerate().map(relative)), sighting));
                }
                let seen = &mut sightings[time * particles..];
                for cell in 0..model.count_series() {
                    let totals = self.totals[time * particles * width + cell..].iter().step_by(width).take(particles);
                    let (least, most) =
                        totals.clone().fold((usize::MAX, 0), |(low, high), &total| (low.min(total), high.max(total)));
                    memory::resize(WHAT, &mut curve, most - least + 1, 0.0)?;
                    step.fill_curve(cell, least, &mut curve, own);
                    seen.iter_mut().zip(totals).for_each(|(entry, total)| entry.0 += curve[total - least]);
                }
                seen.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
        }
        Ok(Audit { particles, sightings })
    }
}

impl Audit<'_> {
    /// The variance that the states it shuns give the twist to the `power`, with as many particles as the witness.
    pub fn least_variance(&self, power: f64) -> f64 {
        self.worst(power, 0.0) / self.particles as f64
    }

    /// The squared error that such states cause in a run of `particles`. One that never meets them lacks their mass.
    pub fn squared_error(&self, particles: usize) -> f64 {
        self.worst(1.0, 1.0 / particles as f64) / particles as f64
    }

    /// The largest (posterior mass − twisted mass)² / (twisted mass + `least_mass`) of the states below some value of
    /// the twist, at any time.
    fn worst(&self, power: f64, least_mass: f64) -> f64 {
        let mut worst = 0.0f64;
        for sightings in self.sightings.chunks_exact(self.particles) {
            let log_twisted = |&(log_twist, sighting): &(f64, &Sighting)| sighting.log_weight + power * log_twist;
            let top = sightings.iter().map(log_twisted).fold(f64::NEG_INFINITY, f64::max);
            let total: f64 = sightings.iter().map(|entry| math::exp(log_twisted(entry) - top)).sum();
            let (mut twisted, mut posterior, mut squares) = (0.0, 0.0, 0.0);
            for entry in sightings {
                twisted += math::exp(log_twisted(entry) - top) / total;
                (posterior, squares) = (posterior + entry.1.legacy, squares + entry.1.legacy.powi(2));
                // Without its own squares the sum is over pairs of particles, which one lucky lineage cannot raise.
                let gap = (posterior - twisted).max(0.0).powi(2) - squares;
                worst = worst.max(gap / (twisted + least_mass).max(f64::MIN_POSITIVE));
            }
        }
        worst
    }
}
