//! Short runs that try a twist out, with random numbers of their own.

use super::cohort::{Planes, lane_counts};
use super::lanes::Exposures;
use super::witness::Witness;
use super::{Filter, FilterOptions, Method, State, ZeroReason};
use crate::base::{memory, random::child_seed};
use crate::dist::simd::{LANES, Simd, dispatch};
use crate::model::{Model, Observations, StateSet};
use crate::twist::Bif;
use crate::twist::agent_level::ContactSample;
use crate::{Error, Monitor, Result};

/// Particles × agents in a pilot run at most: a large population averages over itself.
const PILOT_AGENTS: usize = 32_000;
pub const MOST_PILOT_PARTICLES: usize = 64;
/// So many pilots cost as much as the run, unless particles × agents is below the second number.
pub const PILOTS_PER_RUN: usize = 4;
const CHEAP_AGENTS: usize = 6400;
/// A genealogy cannot measure more variance than this, so beyond it the higher estimate wins.
pub const MOST_MEASURED: f64 = 4.0;
/// How much of one time's contact sample goes into its neighbours'.
const SAMPLE_MEMORY: f64 = 0.15;

/// What a pilot run found.
#[derive(Clone, Copy)]
pub struct Score {
    pub log_likelihood: f64,
    pub variance: f64,
    /// What the states that its twist shuns must cost.
    least_cost: f64,
    pub zero: Option<ZeroReason>,
}

impl Score {
    pub fn of(filter: &Filter) -> Self {
        let zero = filter.state.zero.map(|zero| zero.reason);
        Self { log_likelihood: filter.log_likelihood(), variance: filter.genealogy_variance(), least_cost: 0.0, zero }
    }

    pub fn at_least(self, variance: f64) -> Self {
        Self { least_cost: variance, ..self }
    }

    /// The variance. A filter that misses the bulk of the likelihood underrates its own, but falls short of the other
    /// filters by about half of it.
    pub fn cost(self, others: &[Self]) -> f64 {
        let shortfall = |other: &Self| {
            let (own, theirs) = (self.variance.min(MOST_MEASURED), other.variance.min(MOST_MEASURED));
            let luck = if own < MOST_MEASURED { 3.0 * (own + theirs).sqrt() } else { -0.5 * own };
            other.log_likelihood - self.log_likelihood - luck
        };
        let own = if self.zero.is_some() { f64::INFINITY } else { self.variance.min(MOST_MEASURED) };
        others.iter().map(|other| 2.0 * shortfall(other)).fold(own.max(self.least_cost), f64::max)
    }
}

#[derive(Clone, Copy)]
pub struct Pilots<'a> {
    pub model: &'a Model,
    pub observations: &'a Observations,
    pub particles: usize,
    options: &'a FilterOptions,
}

impl<'a> Pilots<'a> {
    /// They are no larger than a run with `options`.
    pub fn new(model: &'a Model, observations: &'a Observations, options: &'a FilterOptions) -> Self {
        let quarter = (options.particles / PILOTS_PER_RUN).max(CHEAP_AGENTS / model.agents());
        Self { model, observations, particles: 0, options }.with_up_to(quarter)
    }

    pub fn with_up_to(self, particles: usize) -> Self {
        let particles = particles.min(self.options.particles).min(PILOT_AGENTS / self.model.agents());
        Self { particles: particles.clamp(2 * LANES, MOST_PILOT_PARTICLES).next_multiple_of(LANES), ..self }
    }

    fn options(&self, number: u64) -> FilterOptions {
        let seed = child_seed(child_seed(self.options.seed, u64::MAX), number);
        FilterOptions { threads: self.options.threads, ..FilterOptions::new(Method::Auto, self.particles, seed) }
    }

    pub fn witness(&self, number: u64, monitor: &mut Monitor) -> Result<Witness> {
        Witness::run(self.model, self.observations, &self.options(number), monitor)
    }

    pub fn score(&self, number: u64, bif: &Bif, monitor: &mut Monitor) -> Result<Score> {
        let mut filter = Filter::start(self.model, self.observations, Some(bif.clone()), &self.options(number))?;
        monitor.nested(|monitor| filter.run(monitor))?;
        Ok(Score::of(&filter))
    }

    /// One sample per time point that the pilot reaches.
    pub fn sample_contacts(&self, state: &State, monitor: &mut Monitor) -> Result<Vec<ContactSample>> {
        let (model, graph, agents) = (self.model, self.model.graph(), self.model.agents());
        let mut samples = memory::filled("the twist", self.observations.times(), ContactSample::default())?;
        let mut exposures = Exposures::default();
        let (mut susceptible, mut infectious) =
            (memory::filled("the twist", agents, 0)?, memory::filled("the twist", agents, 0)?);
        for (time, (generation, sample)) in state.history.iter().chain([&state.current]).zip(&mut samples).enumerate() {
            let law = model.law(time + 1)?;
            for bytes in generation.states.bytes().chunks_exact(generation.states.batch_bytes()) {
                monitor.poll()?;
                let planes = Planes { bytes, agents };
                planes.mark(graph, StateSet(1), &mut susceptible);
                sample.force += dispatch!(|simd| {
                    exposures.update(simd, (model, &law, time), planes, &mut infectious)?;
                    let (exposure, rates, mut force) =
                        (&exposures.sets[0], &law.phases[0].infections[0].rate, simd.splat(0.0));
                    for (agent, &lanes) in susceptible.iter().enumerate() {
                        let local = simd.load(exposure.of(agent)) - simd.load(exposure.shared);
                        force += (local * rates.of(agent)).only(simd.mask(lanes));
                    }
                    Ok::<_, Error>(force.sum())
                })?;
                planes.mark(graph, model.sources()[0], &mut infectious);
                let counts = lane_counts(&susceptible).into_iter().zip(lane_counts(&infectious));
                sample.pairs += counts.map(|(susceptible, infectious)| (susceptible * infectious) as f64).sum::<f64>();
            }
        }
        smooth(&mut samples);
        Ok(samples)
    }
}

/// Also carries the last samples on to the times that the pilot did not reach.
fn smooth(samples: &mut [ContactSample]) {
    let blend = |last: ContactSample, sample: &mut ContactSample| {
        let memory = if sample.pairs == 0.0 { 1.0 } else { SAMPLE_MEMORY };
        *sample =
            ContactSample { force: sample.force + memory * last.force, pairs: sample.pairs + memory * last.pairs };
        *sample
    };
    samples.iter_mut().fold(ContactSample::default(), blend);
    samples.iter_mut().rev().fold(ContactSample::default(), blend);
}
