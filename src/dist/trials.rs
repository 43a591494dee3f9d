//! Independent yes-or-no trials, and the tilt that makes a given number of successes typical.

use super::simd::{LANES, Lanes, Simd, dispatch, flat, flat_mut};
use crate::Result;
use crate::base::{check, error::ensure, limits, math, memory};
use std::ops::RangeInclusive;

/// No double has log odds beyond this, with room for the number of trials.
const STEEPEST_TILT: f64 = 800.0;
/// The largest logarithm of a factor on one outcome.
const LARGEST_LOG_FACTOR: f64 = 700.0;
/// What a steeper tilt puts on the other outcome. It lifts subnormal weights into the normal range.
const LOG_SPILL: f64 = STEEPEST_TILT - LARGEST_LOG_FACTOR;

/// Trials sorted into the certain, the impossible and the open ones. It keeps its memory between loads.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trials {
    /// The weights of the open trials, padded with sure failures.
    pub(super) yes: Vec<Lanes>,
    pub(super) no: Vec<Lanes>,
    pub(super) open_ids: Vec<u32>,
    pub(super) certain_ids: Vec<u32>,
    /// The logarithm of the weight that is not in `yes` and `no`.
    pub(super) log_scale: f64,
    len: usize,
}

/// Factors on the weights of success and of failure. They leave the law given the sum unchanged.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tilt {
    pub log_yes: f64,
    pub log_no: f64,
}

impl Tilt {
    /// The factor goes on the rarer outcome, so that undoing it cancels few digits.
    fn new(log_odds: f64, successes_are_rare: bool) -> Self {
        let spill = if log_odds.abs() > LARGEST_LOG_FACTOR { LOG_SPILL.copysign(log_odds) } else { 0.0 };
        let factor = log_odds - spill;
        if successes_are_rare {
            Self { log_yes: factor, log_no: -spill }
        } else {
            Self { log_yes: spill, log_no: -factor }
        }
    }

    pub fn factors(self) -> (f64, f64) {
        (math::exp(self.log_yes), math::exp(self.log_no))
    }
}

impl Trials {
    /// From a user's probabilities, with their positions as ids.
    pub(super) fn checked(probabilities: &[f64]) -> Result<Self> {
        check::at_most("the number of probabilities", probabilities.len(), limits::AGENTS)?;
        check::each("probabilities", probabilities, check::probability)?;
        let mut trials = Self::default();
        trials.load(probabilities.iter().enumerate().map(|(id, &yes)| (id, yes, 1.0 - yes)))?;
        Ok(trials)
    }

    /// Takes `(id, yes, no)` for each trial, from an iterator that knows its greatest length.
    ///
    /// The two weights sum to about 1 or less. Masses computed from them are not normalised.
    pub fn load(&mut self, trials: impl Iterator<Item = (usize, f64, f64)>) -> Result<()> {
        let most = trials.size_hint().1.expect("a bounded number of trials");
        for weights in [&mut self.yes, &mut self.no] {
            memory::resize("trials", weights, most.div_ceil(LANES), Lanes::ZERO)?;
        }
        for ids in [&mut self.open_ids, &mut self.certain_ids] {
            ids.clear();
            memory::reserve("trials", ids, most)?;
        }
        (self.len, self.log_scale) = (0, 0.0);
        let (all_yes, all_no) = (flat_mut(&mut self.yes), flat_mut(&mut self.no));
        for (id, mut yes, mut no) in trials {
            self.len += 1;
            let (total, is_open) = (yes + no, yes > 0.0 && no > 0.0);
            if total < 0.5 || (!is_open && total != 1.0) {
                self.log_scale += math::ln(total);
                (yes, no) = (yes / total, no / total);
            }
            if is_open {
                (all_yes[self.open_ids.len()], all_no[self.open_ids.len()]) = (yes, no);
                self.open_ids.push(id as u32);
            } else if yes > 0.0 {
                self.certain_ids.push(id as u32);
            }
        }
        let (open, blocks) = (self.open(), self.open().div_ceil(LANES));
        self.yes.truncate(blocks);
        self.no.truncate(blocks);
        flat_mut(&mut self.yes)[open..].fill(0.0);
        flat_mut(&mut self.no)[open..].fill(1.0);
        Ok(())
    }

    /// The number of trials loaded.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The number of trials that can go either way.
    pub(super) fn open(&self) -> usize {
        self.open_ids.len()
    }

    pub(super) fn open_weights(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        flat(&self.yes)[..self.open()].iter().copied().zip(flat(&self.no).iter().copied())
    }

    /// The numbers of successes that can occur.
    pub fn support(&self) -> RangeInclusive<usize> {
        self.certain_ids.len()..=self.certain_ids.len() + self.open()
    }

    pub(super) fn check_possible(&self, count: usize) -> Result<()> {
        let (least, most) = self.support().into_inner();
        ensure!(
            self.support().contains(&count),
            Invalid,
            "count is {count}, but these probabilities give from {least} to {most} successes"
        );
        Ok(())
    }

    /// The logarithm of the weight of all outcomes together.
    pub fn log_total(&self) -> f64 {
        self.log_scale + math::ln_product(self.open_weights().map(|(yes, no)| yes + no))
    }

    /// One flag per trial, set for `ids`, which are positions.
    pub(super) fn outcomes(&self, ids: impl Iterator<Item = usize>) -> Result<Vec<bool>> {
        let mut outcomes = memory::filled("outcomes", self.len, false)?;
        ids.for_each(|id| outcomes[id] = true);
        Ok(outcomes)
    }

    /// The mean and variance of the number of successes among the open trials.
    pub(super) fn moments(&self, tilt: Tilt) -> (f64, f64) {
        let (on_yes, on_no) = tilt.factors();
        dispatch!(|simd| {
            let (mut mean, mut variance) = (simd.splat(0.0), simd.splat(0.0));
            for (&yes, &no) in self.yes.iter().zip(&self.no) {
                let (yes, no) = (simd.load(yes) * on_yes, simd.load(no) * on_no);
                let inverse = 1.0 / (yes + no);
                mean += yes * inverse;
                variance += (yes * inverse) * (no * inverse);
            }
            (mean.sum(), variance.sum())
        })
    }

    /// A tilt under which `successes` among the open trials lies in the bulk.
    pub(super) fn tilt_towards(&self, successes: usize) -> Tilt {
        let (open, wanted) = (self.open() as f64, successes as f64);
        let aim = wanted.max(0.2).min(open - 0.2);
        let (mut low, mut high, mut log_odds) = (-STEEPEST_TILT, STEEPEST_TILT, 0.0);
        let mut tilt = Tilt::default();
        for iteration in 0..200 {
            let (mean, variance) = self.moments(tilt);
            if (mean - wanted).abs() <= 0.25 + 0.5 * variance.sqrt() {
                break;
            }
            *(if mean < wanted { &mut low } else { &mut high }) = log_odds;
            // Newton's method on the logit of the mean, which is exact for equal trials.
            let rest = (open - mean).max(variance);
            let newton = log_odds + math::ln(aim / (open - aim) * rest / mean) * (mean / variance) * (rest / open);
            let trusted = low < newton && newton < high && (iteration < 6 || iteration % 2 == 1);
            log_odds = if trusted { newton } else { 0.5 * (low + high) };
            tilt = Tilt::new(log_odds, 2.0 * wanted <= open);
        }
        tilt
    }
}
