//! Builds the agent-level twist, with short pilot runs where the mean field alone cannot be trusted.

use super::cohort::lane_counts;
use super::lanes::Exposures;
use super::{Filter, FilterOptions, Method};
use crate::base::{memory, random::child_seed};
use crate::dist::simd::{LANES, Simd, dispatch};
use crate::model::{BuiltIn, Model, Observations};
use crate::twist::agent_level::{self, ContactSample, Outcome};
use crate::twist::{Bif, Fit, Form, ProductTwist, Twist};
use crate::{Error, Monitor, Result};

/// Enough to see how the infectious cluster: a large population averages over itself.
const CONTACT_PILOT_AGENTS: usize = 16_000;
const PILOT_PARTICLES: usize = 32;
/// How much of one time's contact sample goes into its neighbours'.
const SAMPLE_MEMORY: f64 = 0.4;

impl Bif {
    /// The agent-level twist, which [`Method::Auto`] uses. It serves every built-in model.
    ///
    /// If the fit does not settle, pilot runs compare it with the auxiliary filter, and the better is kept:
    /// [`fit`](Self::fit) and [`twist`](Self::twist) say what happened. `seed` is for the pilots, whose random numbers
    /// are independent of those of a filter with the same seed.
    pub fn agent_level(model: &Model, observations: &Observations, seed: u64, monitor: &mut Monitor) -> Result<Self> {
        let built_in = model.built_in().ok_or_else(|| {
            Error::Unsupported(
                "the agent-level BIF does not serve callback models; build it for a built-in model".into(),
            )
        })?;
        observations.check_against(model)?;
        let bif = |twist, fit, product| Self::new(twist, fit, model, observations, Form::Product(product));
        let fallback = || bif(Twist::NextReport, Fit::FellBack, ProductTwist::default());
        if observations.times() == 0 || !agent_level::fits_in_memory(model, observations.times()) {
            return Ok(fallback());
        }
        let pilots = Pilots { model, observations, seed: child_seed(seed, u64::MAX) };
        let contacts =
            if built_in.is_fully_connected() { Vec::new() } else { pilots.sample_contacts(built_in, monitor)? };
        let (product, outcome) = agent_level::fit(model, built_in, observations, &contacts, monitor)?;
        let fitted =
            bif(Twist::AgentLevel, if outcome == Outcome::Settled { Fit::Converged } else { Fit::Damped }, product);
        Ok(if outcome != Outcome::Unsettled || pilots.beats_auxiliary(&fitted, monitor)? { fitted } else { fallback() })
    }
}

struct Pilots<'a> {
    model: &'a Model,
    observations: &'a Observations,
    seed: u64,
}

impl Pilots<'_> {
    fn run(
        &self,
        number: u64,
        bif: Option<&Bif>,
        particles: usize,
        keep_history: bool,
        monitor: &mut Monitor,
    ) -> Result<Filter> {
        let method = if bif.is_some() { Method::Auto } else { Method::Auxiliary };
        let options =
            FilterOptions { keep_history, ..FilterOptions::new(method, particles, child_seed(self.seed, number)) };
        let mut filter = Filter::start(self.model, self.observations, bif.cloned(), &options)?;
        monitor.nested(|monitor| filter.run(monitor))?;
        Ok(filter)
    }

    /// A poor filter's log-likelihood is too low by about half its variance, so both count against it.
    fn beats_auxiliary(&self, bif: &Bif, monitor: &mut Monitor) -> Result<bool> {
        let mut score = |number: u64, bif: Option<&Bif>| {
            let filter = self.run(number, bif, PILOT_PARTICLES, false, monitor)?;
            Ok(filter.log_likelihood() - 4.0 * filter.diagnostics().variance.sqrt())
        };
        Ok(score(1, Some(bif))? >= score(2, None)?)
    }

    /// One sample per time point that the pilot reaches.
    fn sample_contacts(&self, model: BuiltIn, monitor: &mut Monitor) -> Result<Vec<ContactSample>> {
        let agents = self.model.agents();
        let particles = (CONTACT_PILOT_AGENTS / agents).clamp(1, PILOT_PARTICLES).next_multiple_of(LANES);
        let state = self.run(0, None, particles, true, monitor)?.state;
        let mut samples = memory::filled("the twist", self.observations.times(), ContactSample::default())?;
        let mut exposures = Exposures::default();
        let (mut susceptible, mut infectious) =
            (memory::filled("the twist", agents, 0)?, memory::filled("the twist", agents, 0)?);
        for (time, (generation, sample)) in state.history.iter().chain([&state.current]).zip(&mut samples).enumerate() {
            for batch in generation.states.bytes().chunks_exact(generation.states.batch_bytes()) {
                monitor.poll()?;
                for agent in 0..agents {
                    let (low, high) = (batch[agent], batch.get(agents + agent).copied().unwrap_or(0));
                    (susceptible[agent], infectious[agent]) = (!low & !high, low & !high);
                }
                sample.force += dispatch!(|simd| {
                    exposures.update(simd, model, time + 1, &infectious)?;
                    let mut force = simd.splat(0.0);
                    for (agent, (rate, &lanes)) in model.rates.infection.iter().zip(&susceptible).enumerate() {
                        force += (simd.load(exposures.local(simd, agent)) * rate.yes).only(simd.mask(lanes));
                    }
                    Ok::<_, Error>(force.sum())
                })?;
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
