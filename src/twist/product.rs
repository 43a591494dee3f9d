//! Twists of the form Π_n b_n(state of n) × exp(curve(count)), under which agents stay independent given the count.

use super::Curve;
use crate::Result;
use crate::base::{error::ensure, memory};
use crate::model::{Model, RECOVERED, SUSCEPTIBLE};

/// A factor lies within this ratio of the susceptible state's.
pub const LARGEST_RATIO: f64 = (1u128 << 100) as f64;
/// The same for a model other than the twist's own, where the twist may be wrong about what is unlikely.
const LARGEST_BORROWED_RATIO: f64 = 30.0;
pub const LARGEST_TILT: f64 = 60.0;

/// How hard a twist steers. Too little is much safer than too much.
#[derive(Clone, Copy, PartialEq)]
pub enum Strength {
    Full,
    Half,
}

/// One step per time point but the last, after which there is no future. Without steps it is flat.
#[derive(Default, PartialEq)]
pub struct ProductTwist {
    pub steps: Vec<ProductStep>,
}

/// The approximate likelihood of the data after one time point.
#[derive(Default, PartialEq)]
pub struct ProductStep {
    /// For each state after the susceptible one, each agent's factor relative to that. Empty if all are 1.
    pub factors: Vec<Vec<f64>>,
    pub curve: Curve,
    /// One for each agent, or none if all meet all.
    pub pairs: Vec<Pair>,
    /// The tilt of the counted agents' odds that the count kernel will probably need.
    pub tilt: f64,
    /// An epidemic that has died out explains the later data only if the open window has this many cases already.
    pub least_total_if_extinct: usize,
}

/// What the factors miss of one agent's being both susceptible and exposed through networks and groups:
/// `worth` × (whether it is susceptible − `susceptible`) × (its exposure − `exposure`) adds to the twist's logarithm.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Pair {
    pub worth: f32,
    pub susceptible: f32,
    pub exposure: f32,
}

impl Pair {
    fn is_finite(&self) -> bool {
        self.worth.is_finite() && self.susceptible.is_finite() && self.exposure.is_finite()
    }
}

impl ProductTwist {
    /// `None` where the twist is flat.
    pub fn at(&self, time: usize, times: usize) -> Option<&ProductStep> {
        self.steps.get(time).filter(|_| time + 1 < times)
    }

    /// The kernel's tilt also helps at the last time.
    pub fn tilt(&self, time: usize) -> f64 {
        self.steps.get(time).map_or(0.0, |step| step.tilt)
    }

    /// The twist to the power `strength`, with the odds of recovering multiplied by `recovery_odds` in SIR and SEIR.
    ///
    /// It is for fits in doubt, so it leaves out the pairs.
    pub fn adjusted(&self, strength: Strength, recovery_odds: f64) -> Result<Self> {
        let mut steps = memory::with_capacity("the twist", self.steps.len())?;
        for step in &self.steps {
            let rows = (1..).zip(&step.factors).map(|(state, row)| {
                let scale = if state == RECOVERED { recovery_odds } else { 1.0 };
                let adjust = |&factor: &f64| if strength == Strength::Half { factor.sqrt() } else { factor } * scale;
                memory::collected("the twist", row.iter().map(|factor| adjust(factor).max(1.0 / LARGEST_RATIO)))
            });
            let curve = step.curve.scaled(if strength == Strength::Half { 0.5 } else { 1.0 })?;
            steps.push(ProductStep { factors: rows.collect::<Result<_>>()?, curve, pairs: Vec::new(), ..*step });
        }
        Ok(Self { steps })
    }

    pub(super) fn check(&self, model: &Model, times: usize) -> Result<()> {
        ensure!(self.steps.len() <= times, Invalid, "the BIF has {} time points, not {times}", self.steps.len());
        let in_range = |factor: &f64| (1.0 / LARGEST_RATIO..=LARGEST_RATIO).contains(factor);
        for (time, step) in self.steps.iter().enumerate() {
            let sound = |factors: &Vec<f64>| factors.len() == model.agents() && factors.iter().all(in_range);
            let sound_pairs = [0, model.agents()].contains(&step.pairs.len()) && step.pairs.iter().all(Pair::is_finite);
            ensure!(
                step.factors.iter().all(sound)
                    && sound_pairs
                    && step.tilt.abs() <= LARGEST_TILT
                    && step.curve.is_sound(),
                Invalid,
                "the BIF holds values out of range at time {time}"
            );
        }
        Ok(())
    }
}

impl ProductStep {
    pub const FLAT: Self =
        Self { factors: Vec::new(), curve: Curve::Flat, pairs: Vec::new(), tilt: 0.0, least_total_if_extinct: 0 };

    /// Each agent's factor in `state`, scaled to be at least 1 so that no small probability underflows.
    ///
    /// A state that the twist's own model lacks counts as recovered, or else as susceptible.
    pub fn factor(&self, state: u8, own: bool) -> impl Fn(usize) -> f64 + '_ {
        let known = |state: u8| self.factors.get(usize::from(state) - 1);
        let factors = if state == SUSCEPTIBLE { None } else { known(state).or(known(RECOVERED)) };
        let factors = factors.map_or(&[][..], Vec::as_slice);
        let ratio = if own { LARGEST_RATIO } else { LARGEST_BORROWED_RATIO };
        let scale = if self.factors.is_empty() { 1.0 } else { ratio };
        move |agent| factors.get(agent).map_or(1.0, |factor| factor.clamp(1.0 / ratio, ratio)) * scale
    }

    /// Writes the curve at the totals from `first` on.
    pub fn fill_curve(&self, first: usize, logs: &mut [f64], own: bool) {
        self.curve.fill(first, logs);
        if !own {
            super::curve::limit_slope(logs, crate::base::math::ln(LARGEST_BORROWED_RATIO));
        }
    }
}
