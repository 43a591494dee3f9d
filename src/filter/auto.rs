//! The BIF that each method builds for itself. The default's follows from the plan's structure, with pilot runs where a fit
//! alone cannot be trusted.

use super::pilot::{MOST_MEASURED, MOST_PILOT_PARTICLES, PILOTS_PER_RUN, Pilots, Score};
use super::witness::Witness;
use super::{FilterOptions, Method, ZeroReason};
use crate::base::memory;
use crate::model::{Compartments, Imitation, Model, Observations};
use crate::twist::agent_level::{self, Fitted};
use crate::twist::{Bif, Fit, Form, ProductTwist, Strength, Twist, UnitTwist};
use crate::{Error, Monitor, Result};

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
/// Tables of small groups whose pilot has less than this in particles × variance need no rival.
const GOOD_SPREAD: f64 = 4.0;
/// The number of that pilot, after those of the product twists.
const UNITS_PILOT: u64 = 16;
const FURTHER_WITNESSES: [u64; 2] = [32, 33];

pub fn bif_of_method(
    model: &Model,
    observations: &Observations,
    options: &FilterOptions,
    monitor: &mut Monitor,
) -> Result<Option<Bif>> {
    match options.method {
        Method::Auto => match fit_for(model, observations, options, monitor) {
            // The run meets a rule's failure itself, and keeps the steps before it.
            Err(Error::Callback(_)) => Ok(None),
            fitted => fitted.map(Some),
        },
        Method::ApproximateControlled if model.compartments() == Some(Compartments::Sis) => {
            Bif::translated_poisson(model, observations, monitor).map(Some)
        }
        Method::Controlled | Method::ApproximateControlled => Bif::mean_field(model, observations, monitor).map(Some),
        _ => Ok(None),
    }
}

impl Bif {
    /// The agent-level twist, which [`Method::Auto`] uses. For a callback it is that of a diagram which imitates it.
    ///
    /// Where the fit is in doubt, pilot runs choose between it, the same at half strength, and the auxiliary filter:
    /// [`fit`](Self::fit) and [`twist`](Self::twist) say what happened. `seed` is for the pilots, whose random numbers
    /// are independent of those of a filter with the same seed.
    pub fn agent_level(model: &Model, observations: &Observations, seed: u64, monitor: &mut Monitor) -> Result<Self> {
        fit_for(
            model,
            observations,
            &FilterOptions::new(Method::Auto, PILOTS_PER_RUN * MOST_PILOT_PARTICLES, seed),
            monitor,
        )
    }
}

/// The agent-level twist, with pilot runs no larger than a run with `options`.
fn fit_for(model: &Model, observations: &Observations, options: &FilterOptions, monitor: &mut Monitor) -> Result<Bif> {
    observations.check_against(model)?;
    let of_units = |fit, units| Bif::new(Twist::AgentLevel, fit, model, observations, Form::Units(units));

    let pilots = Pilots::new(model, observations, options);
    if !model.is_drawn() {
        return imitated_for(&pilots, monitor);
    }
    if let Some(exact) = UnitTwist::exact(model, observations, monitor)? {
        return Ok(of_units(Fit::Converged, exact));
    }
    let of_fit = |(units, settled)| of_units(if settled { Fit::Converged } else { Fit::Damped }, units);
    let scored = |bif: Bif, monitor: &mut Monitor| pilots.score(UNITS_PILOT, &bif, monitor).map(|score| (bif, score));
    let grouped = UnitTwist::of_groups(model, observations, monitor)?
        .map(|fitted| scored(of_fit(fitted), monitor))
        .transpose()?;
    let is_good = |(bif, score): &&(Bif, Score)| {
        bif.fit() == Fit::Converged && score.variance * (pilots.particles as f64) < GOOD_SPREAD
    };
    if let Some((bif, _)) = grouped.as_ref().filter(is_good) {
        return Ok(bif.clone());
    }
    let (product, swings) = product_for(&pilots, monitor)?;
    let rival = match grouped {
        None if swings => UnitTwist::of_agents(model, observations, monitor)?
            .map(|fitted| scored(of_fit(fitted), monitor))
            .transpose()?,
        grouped => grouped,
    };
    let Some((units, score)) = rival else { return Ok(product) };
    let own = pilots.score(UNITS_PILOT + 1, &product, monitor)?;
    let is_better = match units.may_miss_timings(model, observations) {
        // A twist from sweeps that swing can then be far off and yet look steady.
        true => own.log_likelihood > score.log_likelihood + MOST_MEASURED,
        false => own.cost(&[score]) * MARGIN < score.cost(&[own]),
    };
    Ok(if is_better { product } else { units })
}

/// The twist with a factor for each agent, or none, and whether its sweeps still swing.
fn product_for(pilots: &Pilots, monitor: &mut Monitor) -> Result<(Bif, bool)> {
    let Pilots { model, observations, .. } = *pilots;
    let bif = |twist, fit, product| Bif::new(twist, fit, model, observations, Form::Product(product));
    let fallback = bif(Twist::NextReport, Fit::FellBack, ProductTwist::default());
    let Some(sectors) = agent_level::lay_out(model, observations.times())?.filter(|_| observations.times() > 0) else {
        return Ok((fallback, false));
    };
    // On networks the fit is least to be trusted, and its faults are rare large weights.
    let pilots = &if agent_level::has_pairs(model) { pilots.with_up_to(MOST_PILOT_PARTICLES) } else { *pilots };
    let witness = agent_level::has_pairs(model).then(|| pilots.witness(0, monitor)).transpose()?;
    let contacts = match &witness {
        Some(witness) => pilots.sample_contacts(&witness.filter.state, monitor)?,
        None => Vec::new(),
    };
    let Fitted { twist, settled, damped, swings, doubt, may_have_died_out } =
        agent_level::fit(model, observations, &sectors, &contacts, monitor)?;
    let (converged, credible) = (settled && !damped, settled && doubt <= MOST_DOUBT);
    let full = bif(Twist::AgentLevel, if converged { Fit::Converged } else { Fit::Damped }, twist);
    if witness.is_none() && converged && credible {
        return Ok((full, swings));
    }
    let mut witness = witness.map_or_else(|| pilots.witness(0, monitor), Ok)?;
    // An early end is a mode of its own, which one pilot can miss too.
    for number in FURTHER_WITNESSES.into_iter().filter(|_| may_have_died_out) {
        let other = pilots.witness(number, monitor)?;
        if other.filter.log_likelihood() > witness.filter.log_likelihood() {
            witness = other;
        }
    }
    Ok((contest(pilots, &witness, (model, [full, fallback]), credible, monitor)?, swings))
}

/// The twist of a diagram that imitates the rule. It is that diagram's, so the filter trusts it to rule nothing out.
fn imitated_for(pilots: &Pilots, monitor: &mut Monitor) -> Result<Bif> {
    let Pilots { model, observations, .. } = *pilots;
    let fallback =
        Bif::new(Twist::NextReport, Fit::FellBack, model, observations, Form::Product(ProductTwist::default()));
    if observations.times() < 2 {
        return Ok(fallback);
    }
    let (witness, mut imitation) = (pilots.witness(0, monitor)?, Imitation::new(model)?);
    let (state, mut phases) =
        (&witness.filter.state, memory::filled("the particles", pilots.particles * model.agents(), 0)?);
    let reached = witness.filter.times_done() - usize::from(state.zero.is_some());
    for (time, generation) in
        state.history.iter().chain([&state.current]).take(reached.min(observations.times() - 1)).enumerate()
    {
        monitor.poll()?;
        let mut used = 0;
        for particle in witness.survivors(time) {
            generation.states.unpack_phases(model.graph(), particle, &mut phases[used..][..model.agents()]);
            used += model.agents();
        }
        imitation.watch(&phases[..used])?;
    }
    let Some(diagram) = imitation.model()? else { return Ok(fallback) };
    let Some(sectors) = agent_level::lay_out(&diagram, observations.times())? else { return Ok(fallback) };
    let Fitted { twist, settled, damped, .. } = agent_level::fit(&diagram, observations, &sectors, &[], monitor)?;
    let fit = if settled && !damped { Fit::Converged } else { Fit::Damped };
    let full = Bif::new(Twist::AgentLevel, fit, &diagram, observations, Form::Product(twist));
    contest(pilots, &witness, (&diagram, [full, fallback]), false, monitor)
}

/// The best in pilot runs of the `full` twist of `model`, its weaker forms, and the `fallback`.
fn contest(
    pilots: &Pilots,
    witness: &Witness,
    (model, [full, fallback]): (&Model, [Bif; 2]),
    credible: bool,
    monitor: &mut Monitor,
) -> Result<Bif> {
    let observations = pilots.observations;
    let bif = |twist, fit, product| Bif::new(twist, fit, model, observations, Form::Product(product));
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
