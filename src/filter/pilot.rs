//! Builds the agent-level twist, with short pilot runs where the mean field alone cannot be trusted.

use super::cohort::{Planes, lane_counts};
use super::lanes::Exposures;
use super::witness::Witness;
use super::{Filter, FilterOptions, Method, State, ZeroReason};
use crate::base::{error::ensure, memory, random::child_seed};
use crate::dist::simd::{LANES, Simd, dispatch};
use crate::model::{Model, Observations, StateSet};
use crate::twist::agent_level::{self, ContactSample, Fitted};
use crate::twist::{Bif, Fit, Form, ProductTwist, Strength, Twist};
use crate::{Error, Monitor, Result};

/// Particles × agents in a pilot run at most: a large population averages over itself.
const PILOT_AGENTS: usize = 32_000;
const MOST_PILOT_PARTICLES: usize = 64;
/// With more [`doubt`](agent_level::Fitted::doubt) than this, a twist must prove itself in a pilot run.
const MOST_DOUBT: f64 = 0.2;
/// A pilot misses the rare large weights of a twist that steers too hard, so a twist must win by this factor.
const MARGIN: f64 = 1.3;
/// A twist that beats the auxiliary filter by this factor is not tried at half strength.
const CLEAR_WIN: f64 = 5.0;
/// The same for a fit that gives no cause for doubt. Pilots are noisy, so it stands unless it clearly loses.
const NO_LOSS: f64 = 0.7;
/// Tried in turn when every pilot has run out of particles.
const CAUTIOUS_RECOVERY_ODDS: [f64; 3] = [0.1, 1e-3, 1e-8];
/// How much of one time's contact sample goes into its neighbours'.
const SAMPLE_MEMORY: f64 = 0.15;

impl Bif {
    /// The agent-level twist, which [`Method::Auto`] uses. It serves every model but a callback.
    ///
    /// Where the fit is in doubt, pilot runs choose between it, the same at half strength, and the auxiliary filter:
    /// [`fit`](Self::fit) and [`twist`](Self::twist) say what happened. `seed` is for the pilots, whose random numbers
    /// are independent of those of a filter with the same seed.
    pub fn agent_level(model: &Model, observations: &Observations, seed: u64, monitor: &mut Monitor) -> Result<Self> {
        fit_for(model, observations, &FilterOptions::new(Method::Auto, MOST_PILOT_PARTICLES, seed), monitor)
    }
}

/// The agent-level twist, with pilot runs no larger than a run with `options`.
pub fn fit_for(
    model: &Model,
    observations: &Observations,
    options: &FilterOptions,
    monitor: &mut Monitor,
) -> Result<Bif> {
    ensure!(
        model.is_drawn(),
        Unsupported,
        "the agent-level BIF does not serve callback models; build it for a built-in model"
    );
    observations.check_against(model)?;
    let bif = |twist, fit, product| Bif::new(twist, fit, model, observations, Form::Product(product));
    let fallback = bif(Twist::NextReport, Fit::FellBack, ProductTwist::default());
    let Some(sectors) = agent_level::lay_out(model, observations.times())?.filter(|_| observations.times() > 0) else {
        return Ok(fallback);
    };
    let particles = options.particles.min(PILOT_AGENTS / model.agents()).clamp(2 * LANES, MOST_PILOT_PARTICLES);
    let pilots = Pilots { model, observations, particles: particles.next_multiple_of(LANES), options };
    let witness = agent_level::has_pairs(model).then(|| pilots.witness(monitor)).transpose()?;
    let contacts = match &witness {
        Some(witness) => pilots.sample_contacts(&witness.filter.state, monitor)?,
        None => Vec::new(),
    };
    let Fitted { twist, settled, damped, doubt } = agent_level::fit(model, observations, &sectors, &contacts, monitor)?;
    let (converged, credible) = (settled && !damped, settled && doubt <= MOST_DOUBT);
    let full = bif(Twist::AgentLevel, if converged { Fit::Converged } else { Fit::Damped }, twist);
    if witness.is_none() && converged && credible {
        return Ok(full);
    }

    let witness = witness.map_or_else(|| pilots.witness(monitor), Ok)?;
    let (auxiliary, audit) = (Score::of(&witness.filter), witness.audit(&full, monitor)?);
    let mut score = |number: u64, bif: &Bif| pilots.score(number, bif, monitor);
    let at_full = score(1, &full)?.at_least(audit.least_variance(1.0));
    let Form::Product(twist) = full.form() else { return Ok(full) };
    if at_full.cost(&[auxiliary]) * if credible { NO_LOSS } else { CLEAR_WIN } < auxiliary.cost(&[at_full]) {
        return Ok(full);
    }
    let half = bif(Twist::AgentLevel, Fit::Damped, twist.adjusted(model.graph(), Strength::Half, 1.0)?);
    let scores = [auxiliary, score(2, &half)?.at_least(audit.least_variance(0.5)), at_full];
    let [auxiliary, at_half, at_full] = scores.map(|score| score.cost(&scores));
    let has_end = (0..model.states() as u8).any(|state| model.graph().is_absorbing(state));
    if scores.iter().all(|score| score.zero == Some(ZeroReason::ParticlesRanOut)) && has_end {
        // Recovery for good is the move that most often leaves a particle with no way to explain the later data.
        for (number, recovery_odds) in (3..).zip(CAUTIOUS_RECOVERY_ODDS) {
            let cautious =
                bif(Twist::AgentLevel, Fit::Damped, twist.adjusted(model.graph(), Strength::Full, recovery_odds)?);
            if score(number, &cautious)?.zero.is_none() {
                return Ok(cautious);
            }
        }
    }
    // If every pilot ran out of particles, looking ahead is the best hope.
    Ok(if at_full * MARGIN <= at_half.min(auxiliary / MARGIN) {
        full
    } else if at_half * MARGIN <= auxiliary {
        half
    } else {
        fallback
    })
}

/// What a pilot run found.
#[derive(Clone, Copy)]
struct Score {
    log_likelihood: f64,
    variance: f64,
    zero: Option<ZeroReason>,
}

impl Score {
    fn of(filter: &Filter) -> Self {
        let zero = filter.state.zero.map(|zero| zero.reason);
        Self { log_likelihood: filter.log_likelihood(), variance: filter.genealogy_variance(), zero }
    }

    fn at_least(self, variance: f64) -> Self {
        Self { variance: self.variance.max(variance), ..self }
    }

    /// The variance. A filter that misses the bulk of the likelihood underrates its own, but falls short of the other
    /// filters by about half of it.
    fn cost(self, others: &[Self]) -> f64 {
        let shortfall =
            |other: &Self| other.log_likelihood - self.log_likelihood - 3.0 * (other.variance + self.variance).sqrt();
        others.iter().map(|other| 2.0 * shortfall(other)).fold(self.variance, f64::max)
    }
}

struct Pilots<'a> {
    model: &'a Model,
    observations: &'a Observations,
    particles: usize,
    options: &'a FilterOptions,
}

impl Pilots<'_> {
    fn options(&self, number: u64) -> FilterOptions {
        let seed = child_seed(child_seed(self.options.seed, u64::MAX), number);
        FilterOptions { threads: self.options.threads, ..FilterOptions::new(Method::Auto, self.particles, seed) }
    }

    fn witness(&self, monitor: &mut Monitor) -> Result<Witness> {
        Witness::run(self.model, self.observations, &self.options(0), monitor)
    }

    fn score(&self, number: u64, bif: &Bif, monitor: &mut Monitor) -> Result<Score> {
        let mut filter = Filter::start(self.model, self.observations, Some(bif.clone()), &self.options(number))?;
        monitor.nested(|monitor| filter.run(monitor))?;
        Ok(Score::of(&filter))
    }

    /// One sample per time point that the pilot reaches.
    fn sample_contacts(&self, state: &State, monitor: &mut Monitor) -> Result<Vec<ContactSample>> {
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
