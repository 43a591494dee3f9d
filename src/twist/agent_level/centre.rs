//! Finds the tilts under which one step's mean lands where the reports and the future put it.

use super::flows::Flows;
use super::matrix::{Matrix, Sparse, add_scaled, along, shift};
use super::report::SmoothReport;
use super::totals::Sector;
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd};
use crate::model::Graph;
use crate::twist::LARGEST_TILT;

const MOST_ITERATIONS: usize = 24;
/// Newton's method squares the error, so the step after one this small is not needed.
const CLOSE: f64 = 0.2;
const STRONGEST_PULL: f64 = 20.0;
/// A flow that the tilts have made certain would pass a report's sharp edge back to all earlier times.
const LEAST_VARIANCE: f64 = 0.1;

/// The log-likelihood of the later data in a sector's totals, beyond what the agents' factors say.
pub struct Future {
    pub anchor: Vec<f64>,
    pub curvature: Matrix,
    /// The slopes in the windows' cases at the anchor. The others are 0, since they are in the factors.
    pub window_slopes: Vec<f64>,
}

impl Future {
    #[inline(always)]
    pub fn slope(&self, at: &[f64], slope: &mut [f64]) {
        self.curvature.combine(at.iter().zip(&self.anchor).map(|(at, anchor)| at - anchor).enumerate(), slope);
        add_scaled(slope, 1.0, &self.window_slopes);
    }
}

/// What the fit knows about one sector at one time.
pub struct Stage {
    /// By gauge.
    pub reports: Vec<Option<SmoothReport>>,
    pub future: Future,
    /// By flow, the last solution, from which the next starts.
    pub tilts: Vec<f64>,
}

/// One sector's step, tilted.
pub struct Centred {
    /// The totals before the step.
    pub start: Vec<f64>,
    /// By slot: e^tilt, and the mean and variance of the flow.
    pub odds: Vec<f64>,
    pub moments: Vec<[f64; 2]>,
    /// Of the log-likelihood of the reports and the later data, in the mean totals after the step.
    pub slope: Vec<f64>,
    pub curvature: Matrix,
    end: Vec<f64>,
    bent: Vec<f64>,
    /// By flow, how far its tilt may move, and its last move.
    strides: Vec<(f64, f64)>,
}

impl Centred {
    pub fn new(sector: &Sector, graph: &Graph) -> Result<Self> {
        let slots = sector.groups.len() * graph.step_into(0).passages.len().max(graph.step_into(1).passages.len());
        let totals = || memory::filled("the twist", sector.size(), 0.0);
        Ok(Self {
            start: totals()?,
            odds: memory::filled("the twist", slots, 1.0)?,
            moments: memory::filled("the twist", slots, [0.0; 2])?,
            slope: totals()?,
            curvature: Matrix::zero(sector.size())?,
            end: totals()?,
            bent: totals()?,
            strides: memory::filled("the twist", slots, (0.0, 0.0))?,
        })
    }

    /// Softens the curvature by noise of `variance` along `direction`, and leaves in `bent` the curvature along it as it
    /// was. Returns how far a unit of slope moves the totals that way.
    #[inline(always)]
    fn give_way(&mut self, direction: &Sparse, variance: f64) -> f64 {
        self.curvature.combine(direction.iter().copied(), &mut self.bent);
        let give = variance / (1.0 - variance * along(direction, &self.bent).min(0.0));
        for (row, &bent) in self.bent.iter().enumerate() {
            add_scaled(self.curvature.row_mut(row), give * bent, &self.bent);
        }
        give
    }
}

impl Stage {
    /// Newton's method on the tilts of the flows into `time`, from the totals `step.start`.
    #[inline(always)]
    pub fn centre<S: Simd>(
        &mut self,
        simd: S,
        (sector, time): (&Sector, usize),
        (weights, marginals): (&Flows, &[Lanes]),
        step: &mut Centred,
    ) {
        let (flows, passages) = (sector.flows_into(time), weights.step.passages.len());
        // A tilt's steps grow while they point one way, and shrink when they turn.
        step.strides.fill((1.5, 0.0));
        step.odds.fill(1.0);
        let mut close = false;
        for iteration in 0.. {
            for (flows, tilts) in flows.chunks(LANES).zip(self.tilts.chunks(LANES)) {
                let odds = simd.load(Lanes::from_fn(|flow| tilts.get(flow).copied().unwrap_or(0.0))).exp().lanes;
                flows.iter().zip(odds.0).for_each(|(flow, odds)| step.odds[flow.slot] = odds);
            }
            if close || iteration == MOST_ITERATIONS {
                break;
            }
            let slots = step.odds.chunks_exact(passages).zip(step.moments.chunks_exact_mut(passages));
            for (group, (odds, moments)) in sector.groups.iter().zip(slots) {
                weights.sum(
                    (simd, 1),
                    (group, marginals, odds),
                    #[inline(always)]
                    |_, _, mass, chance| [mass * chance, mass * chance * (1.0 - chance)],
                    moments,
                );
            }
            close = self.improve(sector, time, step);
        }
        for flow in flows {
            let variance = step.moments[flow.slot][1];
            if variance < LEAST_VARIANCE {
                step.give_way(&flow.direction, LEAST_VARIANCE - variance);
            }
        }
        if !step.curvature.cells.iter().sum::<f64>().is_finite() {
            step.curvature.cells.fill(0.0);
        }
        // Only the differences between a group's states mean anything.
        let states = weights.graph.states();
        for slopes in step.slope[..sector.groups.len() * states].chunks_exact_mut(states) {
            let first = slopes[0];
            slopes.iter_mut().for_each(|slope| *slope -= first);
        }
        step.slope.iter_mut().for_each(|slope| *slope = bounded(*slope));
    }

    /// One of Newton's steps. Returns whether it was small.
    fn improve(&mut self, sector: &Sector, time: usize, step: &mut Centred) -> bool {
        let flows = sector.flows_into(time);
        step.end.copy_from_slice(&step.start);
        flows.iter().for_each(|flow| shift(&mut step.end, step.moments[flow.slot][0], &flow.direction));
        self.future.slope(&step.end, &mut step.slope);
        step.curvature.cells.copy_from_slice(&self.future.curvature.cells);
        for (gauge, report) in sector.gauges.iter().zip(&self.reports) {
            let Some((guess, at_guess, bend)) = report.map(|report| report.expansion()) else { continue };
            // A report far out of reach pulls with a bounded force, over the whole distance.
            let gap = along(&gauge.reads, &step.end) - guess;
            let bend = bend.max(-STRONGEST_PULL / gap.abs());
            shift(&mut step.slope, at_guess + bend * gap, &gauge.reads);
            step.curvature.add_square(bend, &gauge.reads);
        }
        // Each flow in turn gives way to the slope as far as its variance lets it.
        for (flow, tilt) in flows.iter().zip(&self.tilts) {
            let pull = step.give_way(&flow.direction, step.moments[flow.slot][1])
                * (along(&flow.direction, &step.slope) - tilt);
            add_scaled(&mut step.slope, pull, &step.bent);
        }
        let mut close = true;
        for ((flow, tilt), (radius, last)) in flows.iter().zip(&mut self.tilts).zip(&mut step.strides) {
            let wanted = bounded(along(&flow.direction, &step.slope)) - *tilt;
            shift(&mut step.end, step.moments[flow.slot][1] * wanted, &flow.direction);
            close &= wanted.abs() < CLOSE;
            let turn = wanted * *last;
            *radius *= if turn < 0.0 {
                0.4
            } else if turn > 0.0 {
                1.4
            } else {
                1.0
            };
            *last = wanted.clamp(-*radius, *radius);
            *tilt += *last;
        }
        for (gauge, report) in sector.gauges.iter().zip(&mut self.reports) {
            close &= report.as_mut().is_none_or(|report| report.follow(along(&gauge.reads, &step.end)));
        }
        close
    }
}

/// Data that the path cannot reach pull without end. NaN becomes 0.
#[inline(always)]
pub fn bounded(slope: f64) -> f64 {
    if slope.is_nan() { 0.0 } else { slope.clamp(-LARGEST_TILT, LARGEST_TILT) }
}
