//! The adaptive proposal: a random choice among moves, each of which is reversible by itself.

use super::flips::Flip;
use super::mixture::{FREEDOM, Mixture};
use crate::Stream;
use crate::base::math::{exp, log_sum_exp};
use crate::base::random::categorical;
use rand::RngExt;
use rand_distr::{ChiSquared, Distribution, StandardNormal};

/// The acceptance rate that step sizes are tuned to. A noisy likelihood favours bold steps.
const TARGET_ACCEPTANCE: f64 = 0.25;
/// How far one proposal moves the logarithm of a step size.
const GAIN: f64 = 0.05;
/// The range of the logarithm of a step size.
const LOG_STEPS: std::ops::RangeInclusive<f64> = -4.0..=1.0;
/// The spread of that logarithm from one proposal to the next, so that narrow places get small steps too.
const STEP_SPREAD: f64 = 0.7;
/// The share of a move's record that is left after another try.
const MEMORY: f64 = 0.99;

#[derive(Clone, Copy)]
pub enum Move {
    /// A random walk shaped like a nearby component. It needs little of the fit.
    Walk,
    /// An autoregressive step that leaves the mixture invariant. It goes further where the fit is good.
    Drift,
    /// A fresh draw from the mixture, which can reach another mode.
    Jump,
    /// A step in one coordinate. It needs no fit, and follows the arms where a rate has saturated.
    Slide,
    /// One of the flips.
    Flip(usize),
}

pub struct Candidate {
    pub position: Vec<f64>,
    /// The logarithm of the Hastings ratio.
    pub correction: f64,
    pub by: Move,
}

/// Recent tries of a move, and how many were accepted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub tries: f64,
    pub accepted: f64,
}

impl Tally {
    /// An untried move counts as a good one.
    fn rate(self) -> f64 {
        (self.accepted + 0.5) / (self.tries + 2.0)
    }

    fn add(&mut self, acceptance: f64) {
        *self = Self { tries: MEMORY * self.tries + 1.0, accepted: MEMORY * self.accepted + acceptance };
    }
}

#[derive(Clone, Debug)]
pub struct Kernel {
    pub mixture: Mixture,
    pub log_walk_step: f64,
    pub log_drift_step: f64,
    pub jumps: Tally,
    pub flips: Vec<Tally>,
}

impl Kernel {
    pub fn new(mixture: Mixture, flips: usize) -> Self {
        let untried = Tally::default();
        Self { mixture, log_walk_step: 0.0, log_drift_step: -0.5, jumps: untried, flips: vec![untried; flips] }
    }

    /// Moves between modes are tried more often the more they are accepted. The choice ignores the position.
    fn choose(&self, rng: &mut Stream) -> Move {
        let flip_rates: Vec<f64> = self.flips.iter().map(|tally| tally.rate()).collect();
        let best_flip = flip_rates.iter().copied().fold(0.0, f64::max);
        match categorical(&[0.35, 0.3, (3.0 * self.jumps.rate()).max(0.1), 0.2, (2.0 * best_flip).min(0.12)], rng) {
            0 => Move::Walk,
            1 => Move::Drift,
            2 => Move::Jump,
            3 => Move::Slide,
            _ => Move::Flip(categorical(&flip_rates, rng)),
        }
    }

    pub fn propose(&self, from: &[f64], flips: &[Flip], rng: &mut Stream) -> Candidate {
        let by = self.choose(rng);
        if let Move::Flip(index) = by {
            return Candidate { position: flips[index].apply(from), correction: 0.0, by };
        }
        let spread = STEP_SPREAD * rng.sample::<f64, _>(StandardNormal);
        if let Move::Slide = by {
            let (mut position, axis) = (from.to_vec(), rng.random_range(0..from.len()));
            position[axis] +=
                exp(spread) * self.mixture.components[0].width(axis) * rng.sample::<f64, _>(StandardNormal);
            return Candidate { position, correction: 0.0, by };
        }
        let terms = self.mixture.log_terms(from);
        let total = log_sum_exp(&terms);
        let nearness: Vec<f64> = terms.iter().map(|term| exp(term - total)).collect();
        let chosen = categorical(&if let Move::Jump = by { self.mixture.weights() } else { nearness }, rng);
        let component = &self.mixture.components[chosen];
        let dimension = from.len() as f64;
        let mut chi_squared = |freedom: f64| ChiSquared::new(freedom).map_or(freedom, |law| law.sample(rng));

        // The new position is mean + kept × (from − mean) + size × noise. A t is a normal with a random scale, which a
        // drift draws given the position.
        let (kept, size) = match by {
            Move::Walk => (1.0, exp(self.log_walk_step + spread) * 2.38 / dimension.sqrt()),
            Move::Drift => {
                let step = exp(self.log_drift_step + spread).min(1.0);
                let variance = (FREEDOM + component.distance(from)) / chi_squared(FREEDOM + dimension);
                ((1.0 - step * step).sqrt(), step * variance.sqrt())
            }
            _ => (0.0, (FREEDOM / chi_squared(FREEDOM)).sqrt()),
        };
        let parts = from.iter().zip(&component.mean).zip(component.noise(rng));
        let position: Vec<f64> = parts.map(|((at, mean), noise)| mean + kept * (at - mean) + size * noise).collect();
        let new_terms = self.mixture.log_terms(&position);
        let own = if let Move::Walk = by { new_terms[chosen] - terms[chosen] } else { 0.0 };
        Candidate { position, correction: own + total - log_sum_exp(&new_terms), by }
    }

    /// Takes in the probability with which a move was accepted. For warm-up only.
    pub fn learn(&mut self, by: Move, acceptance: f64) {
        let tune = |log_step: &mut f64| {
            *log_step =
                (*log_step + GAIN * (acceptance - TARGET_ACCEPTANCE)).clamp(*LOG_STEPS.start(), *LOG_STEPS.end());
        };
        match by {
            Move::Walk => tune(&mut self.log_walk_step),
            Move::Drift => {
                tune(&mut self.log_drift_step);
                self.log_drift_step = self.log_drift_step.min(0.0);
            }
            Move::Jump => self.jumps.add(acceptance),
            Move::Slide => {}
            Move::Flip(index) => self.flips[index].add(acceptance),
        }
    }

    pub fn is_sound(&self, dimension: usize, flips: usize) -> bool {
        let is_tally = |tally: &Tally| (0.0..=tally.tries).contains(&tally.accepted) && tally.tries.is_finite();
        self.mixture.is_sound(dimension)
            && [self.log_walk_step, self.log_drift_step].iter().all(|step| LOG_STEPS.contains(step))
            && self.flips.len() == flips
            && self.flips.iter().chain([&self.jumps]).all(is_tally)
    }
}
