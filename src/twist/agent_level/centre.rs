//! Finds the tilts under which one step's mean lands where the report and the future put it.

use super::flows::Flow;
use super::report::SmoothReport;
use super::totals::{self, Matrix, Totals, WINDOW_TOTAL, add_outer, combine, dot, moved};
use crate::dist::simd::{Lanes, Simd};
use crate::twist::product::LARGEST_TILT;

const MOST_ITERATIONS: usize = 24;
/// Newton's method squares the error, so the step after one this small is not needed.
const CLOSE: f64 = 0.2;
const STRONGEST_PULL: f64 = 20.0;
/// A flow that the tilts have made certain would pass a report's sharp edge back to all earlier times.
const LEAST_VARIANCE: f64 = 0.1;

/// The log-likelihood of the later data in the totals, beyond what the agents' factors say.
#[derive(Clone, Copy, Default)]
pub struct Future {
    pub anchor: Totals,
    pub curvature: Matrix,
    /// The slope in the window's cases at the anchor. The other slopes are in the factors.
    pub window_slope: f64,
}

impl Future {
    #[inline(always)]
    pub fn slope(&self, at: Totals) -> Totals {
        let mut slope = combine(moved(at, -1.0, self.anchor), &self.curvature);
        slope[WINDOW_TOTAL] += self.window_slope;
        slope
    }
}

/// What the fit knows about one time point.
#[derive(Clone, Default)]
pub struct Stage {
    pub report: Option<SmoothReport>,
    pub future: Future,
    /// The last solution, from which the next starts.
    pub tilts: [f64; 3],
}

/// One step, tilted.
pub struct Centred {
    /// e^tilt of each flow.
    pub odds: Lanes,
    pub variances: [f64; 3],
    /// Of the log-likelihood of the report and the later data, in the mean totals after the step.
    pub slope: Totals,
    pub curvature: Matrix,
}

impl Stage {
    /// Newton's method on the flows' tilts, from the totals `start`. `reported` is the total that reports count.
    #[inline(always)]
    pub fn centre<S: Simd>(
        &mut self,
        simd: S,
        flows: &[Flow],
        marginals: &[Lanes],
        start: Totals,
        reported: usize,
    ) -> Centred {
        // A tilt's steps grow while they point one way, and shrink when they turn.
        let (mut radii, mut last_steps) = ([1.5f64; 3], [0.0; 3]);
        let mut odds = self.odds(simd);
        let mut iterations = 0;
        loop {
            let (mut variances, mut end) = ([0.0; 3], start);
            for (index, flow) in flows.iter().enumerate() {
                let mean;
                (mean, variances[index]) = flow.moments(marginals, simd.splat(odds.0[index]));
                end = moved(end, mean, flow.direction);
            }
            let (mut slope, mut curvature) = (self.future.slope(end), self.future.curvature);
            if let Some((guess, at_guess, bend)) = self.report.map(|report| report.expansion()) {
                // A report far out of reach pulls with a bounded force, over the whole distance.
                let bend = bend.max(-STRONGEST_PULL / (end[reported] - guess).abs());
                slope[reported] += at_guess + bend * (end[reported] - guess);
                curvature[reported][reported] += bend;
            }
            // Each flow in turn gives way to the slope as far as its variance lets it.
            for (index, flow) in flows.iter().enumerate() {
                let (give, bent) = give_way(&mut curvature, flow.direction, variances[index]);
                slope = moved(slope, give * (dot(flow.direction, slope) - self.tilts[index]), bent);
            }

            let mut close = true;
            for (index, flow) in flows.iter().enumerate() {
                let step = bounded(dot(flow.direction, slope)) - self.tilts[index];
                end = moved(end, variances[index] * step, flow.direction);
                close &= step.abs() < CLOSE;
                let turn = step * last_steps[index];
                radii[index] *= if turn < 0.0 {
                    0.4
                } else if turn > 0.0 {
                    1.4
                } else {
                    1.0
                };
                last_steps[index] = step.clamp(-radii[index], radii[index]);
                self.tilts[index] += last_steps[index];
            }
            close &= self.report.as_mut().is_none_or(|report| report.follow(end[reported]));
            odds = self.odds(simd);
            iterations += 1;
            if close || iterations == MOST_ITERATIONS {
                for (flow, variance) in flows.iter().zip(variances) {
                    give_way(&mut curvature, flow.direction, (LEAST_VARIANCE - variance).max(0.0));
                }
                if !curvature.as_flattened().iter().sum::<f64>().is_finite() {
                    curvature = [totals::ZERO; 4];
                }
                return Centred { odds, variances, slope: slope.map(bounded), curvature };
            }
        }
    }

    #[inline(always)]
    fn odds<S: Simd>(&self, simd: S) -> Lanes {
        simd.load(Lanes::from_fn(|flow| self.tilts.get(flow).copied().unwrap_or(0.0))).exp().lanes
    }
}

/// Softens `curvature` by noise of `variance` along `direction`. Returns how far a unit of slope moves the totals that
/// way, and the curvature along it as it was.
#[inline(always)]
fn give_way(curvature: &mut Matrix, direction: Totals, variance: f64) -> (f64, Totals) {
    let bent = combine(direction, curvature);
    let give = variance / (1.0 - variance * dot(direction, bent).min(0.0));
    add_outer(curvature, give, bent, bent);
    (give, bent)
}

/// Data that the path cannot reach pull without end. NaN becomes 0.
#[inline(always)]
pub fn bounded(slope: f64) -> f64 {
    if slope.is_nan() { 0.0 } else { slope.clamp(-LARGEST_TILT, LARGEST_TILT) }
}
