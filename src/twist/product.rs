//! Twists of the form Π_n b_n(phase of n) × Π_c exp(curve_c(count c)), under which agents stay independent given the
//! counts.

use super::Curve;
use super::feedback::LARGEST_FEEDBACK;
use crate::Result;
use crate::base::{error::ensure, memory};
use crate::model::{Graph, Model, Phase, RECOVERED};

/// A factor lies within this ratio of the first phase's.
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
    /// For each phase after the first, each agent's factor relative to that. Empty if all are 1.
    pub factors: Vec<Vec<f64>>,
    /// By series of counts. Those past the end are flat.
    pub cells: Vec<CellTwist>,
    /// One for each agent, or none if all meet all.
    pub pairs: Vec<Pair>,
    /// See [`Feedback`](super::Feedback). Empty if there is none.
    pub feedback: Vec<f64>,
    /// An epidemic that has died out explains the later data only if the first series has this many cases in its
    /// open window already.
    pub least_total_if_extinct: usize,
}

#[derive(Default, PartialEq)]
pub struct CellTwist {
    pub curve: Curve,
    /// The tilt of the counted agents' odds that the count kernel will probably need.
    pub tilt: f64,
}

/// What the factors miss of one agent's being both susceptible and exposed through networks and groups:
/// `worth` × (whether it is susceptible − `susceptible`) × (its exposure − `exposure`) adds to the twist's logarithm.
/// Where `worth` is positive, a susceptible agent's part of that, z, counts as ln(1 + z).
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
    pub fn tilt(&self, time: usize, cell: usize) -> f64 {
        self.steps.get(time).and_then(|step| step.cells.get(cell)).map_or(0.0, |cell| cell.tilt)
    }

    /// The twist to the power `strength`, with the odds of reaching a state without exits multiplied by `final_odds`.
    ///
    /// It is for fits in doubt, so it leaves out the pairs and the feedback.
    pub fn adjusted(&self, graph: &Graph, strength: Strength, final_odds: f64) -> Result<Self> {
        let mut steps = memory::with_capacity("the twist", self.steps.len())?;
        for step in &self.steps {
            let rows = (1..).zip(&step.factors).map(|(phase, row)| {
                let scale = if graph.is_absorbing(graph.state(phase)) { final_odds } else { 1.0 };
                let adjust = |&factor: &f64| if strength == Strength::Half { factor.sqrt() } else { factor } * scale;
                memory::collected("the twist", row.iter().map(|factor| adjust(factor).max(1.0 / LARGEST_RATIO)))
            });
            let power = if strength == Strength::Half { 0.5 } else { 1.0 };
            let cells =
                step.cells.iter().map(|cell| Ok(CellTwist { curve: cell.curve.scaled(power)?, tilt: cell.tilt }));
            steps.push(ProductStep {
                factors: rows.collect::<Result<_>>()?,
                cells: cells.collect::<Result<_>>()?,
                pairs: Vec::new(),
                feedback: Vec::new(),
                ..*step
            });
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
                    && step.feedback.iter().all(|value| value.abs() < LARGEST_FEEDBACK)
                    && step.cells.iter().all(|cell| cell.tilt.abs() <= LARGEST_TILT && cell.curve.is_sound()),
                Invalid,
                "the BIF holds values out of range at time {time}"
            );
        }
        Ok(())
    }
}

impl ProductStep {
    /// Writes each agent's factor in `phase`, scaled to be at least 1 so that no small probability underflows.
    ///
    /// In a twist that is not the model's `own`, a phase counts as its state. A state that the twist lacks counts as
    /// recovered, or else as susceptible.
    pub fn fill_factors(&self, graph: &Graph, phase: Phase, own: bool, factors: &mut [f64]) {
        let known = |phase: Phase| self.factors.get(usize::from(phase) - 1);
        let phase = if own { phase } else { graph.state(phase).into() };
        let row = if phase == 0 { None } else { known(phase).or(known(RECOVERED.into())) };
        let ratio = if own { LARGEST_RATIO } else { LARGEST_BORROWED_RATIO };
        match row {
            Some(row) => {
                factors.iter_mut().zip(row).for_each(|(cell, factor)| *cell = factor.clamp(1.0 / ratio, ratio) * ratio)
            }
            None => factors.fill(if self.factors.is_empty() { 1.0 } else { ratio }),
        }
    }

    pub fn curve(&self, cell: usize) -> &Curve {
        self.cells.get(cell).map_or(&Curve::Flat, |cell| &cell.curve)
    }

    /// Writes the curve of `cell` at the totals from `first` on.
    pub fn fill_curve(&self, cell: usize, first: usize, logs: &mut [f64], own: bool) {
        self.curve(cell).fill(first, logs);
        if !own {
            super::curve::limit_slope(logs, crate::base::math::ln(LARGEST_BORROWED_RATIO));
        }
    }
}
