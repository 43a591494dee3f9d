//! The steps that prepare a chain: the search for a start, annealing, and the tuning of proposal and particles.
//!
//! Nothing here needs to leave the posterior invariant, since no draw comes from it.

use super::chain::{Chain, Stage, Step};
use super::gibbs::GibbsState;
use super::kernel::Kernel;
use super::mixture::Mixture;
use super::options::{Proposal, Start};
use super::target::{NEAR_POWER, Point, Target};
use crate::base::math::{exp, ln};
use crate::exact::Impossibility;
use crate::infer::likelihood::{MOST_PARTICLES, Noise, PAIRS, Run};
use crate::infer::paths::systematic;
use crate::infer::space::values_of;
use crate::{Error, Result};
use rand::RngExt;

/// A search that has found nothing after this many tries gives up.
pub const MOST_TRIES: usize = 512;
/// After each so many tries in vain, it doubles the particles if it may, and tries the model's values again.
const TRIES_PER_DOUBLING: usize = 64;
/// A search makes do with what it has found after this many tries per point wanted.
pub const TRIES_PER_POINT: usize = 4;
/// The size of the first steps from a single starting point.
const FIRST_STEP: f64 = 0.1;
/// The log ratio of weights between a good walker and a middling one that a round can bear.
const PACE: f64 = 0.4;
/// A fit goes by at least this many rounds.
const FEWEST_ROUNDS: usize = 3;

impl Chain {
    pub fn search(&mut self, tries: usize, step: &mut Step) -> Result<()> {
        let target = step.target;
        let (space, searching) = (&target.space, target.options.start == Start::Search);
        if tries >= MOST_TRIES && self.walkers.is_empty() {
            let places = if searching { "the model's values and draws from the prior" } else { "the model's values" };
            let why = self.explain_no_start(step)?;
            return Err(Error::Invalid(format!("found no starting point in {tries} tries at {places}: {why}")));
        }
        let afresh = self.walkers.is_empty() && tries.is_multiple_of(TRIES_PER_DOUBLING);
        let doubles = afresh && tries > 0 && target.likelihood.chooses_particles() && !is_hopeless(step)?;
        let particles = if doubles { MOST_PARTICLES.min(2 * self.particles) } else { self.particles };
        let position = if afresh || !searching { space.centre() } else { space.draw_start(&mut step.rng) };
        let found = step.point(position, particles)?;

        self.particles = particles;
        self.walkers.extend(found);
        let (wanted, tries) = (if searching { target.plan.round_length } else { 1 }, tries + 1);
        let enough = self.walkers.len() >= if tries < TRIES_PER_POINT * wanted { wanted } else { 1 };
        self.stage = if enough { Stage::Adapt } else { Stage::Search { tries } };
        Ok(())
    }

    fn explain_no_start(&self, step: &mut Step) -> Result<String> {
        let (space, run) = (&step.target.space, Run { seed: step.rng.random(), particles: self.particles });
        match space.visit(&space.centre())? {
            Some((model, _)) => step
                .target
                .evaluator(step.threads)
                .explain_zero(&model, run, step.monitor)
                .map(|why| format!("the likelihood is zero {why}")),
            None => Ok(format!("the prior is zero{}", values_of(&space.model))),
        }
    }

    pub fn adapt(&mut self, step: &mut Step) -> Result<()> {
        let target = step.target;
        let round = self.warmed.div_ceil(target.plan.round_length);
        if round == 0 {
            self.begin(step)?;
        } else {
            self.refit(round, step)?;
        }
        if round < target.plan.annealing_rounds {
            self.anneal(round, step);
        }
        if !self.is_warming(target) {
            self.walkers = vec![self.walkers.swap_remove(step.rng.random_range(0..self.walkers.len()))];
            self.history = Vec::new();
        }
        let reviews = target.likelihood.chooses_particles() && !target.is_gibbs();
        let reviews = reviews && target.plan.reviews_particles(round);
        self.stage = if reviews { Stage::Review(Noise::default()) } else { Stage::Move };
        Ok(())
    }

    /// Fits the mixture to the latest rounds while the target moves fast, and then ever less often to most rounds since.
    fn refit(&mut self, round: usize, step: &mut Step) -> Result<()> {
        let (plan, dimension) = (step.target.plan, step.target.space.dimension());
        let Some(kernel) = &mut self.kernel else { return Ok(()) };
        let near_rounds = if self.power < NEAR_POWER { 0 } else { self.near_rounds + 1 };
        if round == plan.rounds || near_rounds.is_multiple_of((near_rounds / 4).next_power_of_two()) {
            let window = (near_rounds * 4 / 5).max(FEWEST_ROUNDS) * plan.round_length;
            let stale = self.history.len().saturating_sub(window * dimension);
            kernel.mixture = kernel.mixture.refitted(&self.history[stale..], &mut step.rng, step.monitor)?;
            self.history.drain(..stale);
        }
        self.near_rounds = near_rounds;
        Ok(())
    }

    /// Sets out from what the search has found: all of it if there is annealing, and else the best.
    fn begin(&mut self, step: &mut Step) -> Result<()> {
        let target = step.target;
        let best = self.walkers.iter().max_by(|a, b| a.log_posterior().total_cmp(&b.log_posterior()));
        let best = best.expect("the search ends with a point").clone();
        let anneals = target.plan.annealing_rounds > 0;
        if target.is_gibbs() {
            self.gibbs = Some(GibbsState::new(&best, step)?);
        } else if target.options.proposal == Proposal::Adaptive {
            let mut mixture = Mixture::around(&best.position, target.space.frame.factor(FIRST_STEP));
            if anneals {
                let positions: Vec<f64> = self.walkers.iter().flat_map(|walker| walker.position.clone()).collect();
                mixture = mixture.refitted(&positions, &mut step.rng, step.monitor)?;
            }
            self.kernel = Some(Kernel::new(mixture, target.flips.len()));
        }
        if !anneals {
            self.walkers = vec![best];
        }
        Ok(())
    }

    /// Raises the power and resamples the walkers. Up to `NEAR_POWER` it rises as fast as the walkers can follow, and
    /// always by enough for equal factors to reach 1 in the last round of annealing.
    fn anneal(&mut self, round: usize, step: &mut Step) {
        let plan = step.target.plan;
        let gains: Vec<f64> = self.walkers.iter().map(|walker| gain_of(step.target, walker)).collect();
        let mut sorted = gains.clone();
        sorted.sort_by(f64::total_cmp);
        let (top, spread) = (sorted[sorted.len() - 1], sorted[sorted.len() * 9 / 10] - sorted[sorted.len() / 2]);
        let (before, left) = (if round > 0 { self.power } else { 0.0 }, (plan.annealing_rounds - round - 1) as f64);
        let bearable = NEAR_POWER.min(before + PACE / spread);
        let after = if left > 0.0 { bearable.max(exp(ln(before) * left / (left + 1.0))) } else { 1.0 };
        let weights: Vec<f64> = gains.iter().map(|gain| exp((after - before) * (gain - top))).collect();
        let chosen = systematic(&weights, plan.round_length, step.rng.random());
        self.walkers = chosen.map(|index| self.walkers[index].clone()).collect();
        self.power = after;
    }

    /// Also renews every walker's estimate, so that none is held by a lucky one from too few particles.
    pub fn review(&mut self, mut noise: Noise, step: &mut Step) -> Result<()> {
        let turn = noise.pairs % self.walkers.len();
        let mut estimate = || step.point(self.walkers[turn].position.clone(), self.particles);
        let pair = [estimate()?, estimate()?];
        let [first, second] =
            pair.each_ref().map(|point| point.as_ref().map_or(f64::NEG_INFINITY, Point::log_posterior));
        noise.add(first, second);
        if let Some(renewed) = pair.into_iter().flatten().next() {
            self.walkers[turn] = renewed;
        }
        self.stage = Stage::Review(noise);
        if noise.pairs >= PAIRS.max(self.walkers.len()) {
            let settled;
            (self.particles, settled) = noise.advice(self.particles);
            self.stage = if settled { Stage::Move } else { Stage::Review(Noise::default()) };
        }
        Ok(())
    }
}

/// Whether more particles are shown to be of no use at the model's values.
fn is_hopeless(step: &mut Step) -> Result<bool> {
    let Target { space, observations, .. } = step.target;
    let Some(model) = space.model_at(&space.centre())? else { return Ok(false) };
    Ok(Impossibility::quickly(&model, observations, step.monitor)?.is_some())
}

/// Bounded, so that differences of gains are finite.
fn gain_of(target: &Target, walker: &Point) -> f64 {
    let gain = target.log_gain(walker);
    if gain.is_nan() { -1e100 } else { gain.clamp(-1e100, 1e100) }
}
