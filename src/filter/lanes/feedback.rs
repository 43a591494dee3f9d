//! The twist's curvature in the totals, made linear around each particle's own expected next totals.
//!
//! A particle with fewer infectious agents than the path has must catch up, and one with more must fall back. Once linear,
//! the curvature only changes the odds of each group's passages, so draws stay exact.

use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, Vector};
use crate::filter::cohort::{Planes, lane_counts};
use crate::filter::target::{Layout, Target};
use crate::model::StateSet;
use crate::twist::agent_level::Sector;
use crate::twist::{Curve, Feedback};

/// The most that one more in a total adds to the term. A linear one means little beyond that.
const LARGEST_SLOPE: f64 = 1.0;
/// Where the curves fall faster than the form, taking them out must not let one particle crowd out the rest.
const LARGEST_GAIN: f64 = 1.0;
/// Is added to a total before its root is taken, as a total of 0 can still rise.
const ROOT_OFFSET: f64 = 0.5;
/// Any finite value leaves the filter unbiased, and one this large still adds to a log-weight without much rounding.
const LARGEST_VALUE: f64 = 1e6;

/// Each group's odds of each passage. Both are empty where there is no feedback.
#[derive(Clone, Copy, Default)]
pub struct Steering<'a> {
    pub group_of: &'a [u32],
    pub odds: &'a [Lanes],
}

#[derive(Default)]
pub struct FeedbackTerms {
    odds: Vec<Lanes>,
    /// Sector after sector: the batch's totals, and the slope of the linear term in them.
    totals: Vec<Lanes>,
    slopes: Vec<Lanes>,
    /// One sector's departures from the path on the scale of roots, before the step and after it, and those expected totals.
    departures: [Vec<Lanes>; 3],
    /// The linear term where all totals are 0.
    constant: Lanes,
}

impl FeedbackTerms {
    #[inline(always)]
    pub fn steering<'a>(&'a self, target: &Target<'a>) -> Steering<'a> {
        target
            .feedback
            .map_or(Steering::default(), |(layout, _)| Steering { group_of: &layout.group_of, odds: &self.odds })
    }

    /// Sets the totals from the particles' `planes` and their `counts`. `masks` is scratch.
    #[inline(always)]
    fn add_up(
        &mut self,
        (target, layout): (&Target, &Layout),
        planes: Planes,
        counts: &[usize],
        masks: &mut [u8],
    ) -> Result<()> {
        let (graph, states) = (target.model.graph(), target.model.states());
        self.totals.clear();
        memory::resize("the twist", &mut self.totals, layout.totals, Lanes::ZERO)?;
        for state in 0..states {
            planes.mark(graph, StateSet(1 << state), masks);
            let mut first = 0;
            for sector in &layout.sectors {
                for (place, group) in sector.groups.iter().enumerate() {
                    for piece in &group.pieces {
                        let own = lane_counts_among(
                            &masks[piece.blocks.start * LANES..masks.len().min(piece.blocks.end * LANES)],
                            piece.lanes,
                        );
                        (0..LANES)
                            .for_each(|lane| self.totals[first + place * states + state].0[lane] += own[lane] as f64);
                    }
                }
                for (cell, window) in sector.gauges.iter().filter_map(|gauge| Some((gauge.cell, gauge.window?))) {
                    self.totals[first + window] = Lanes::from_fn(|lane| {
                        counts.get(lane * target.cells.len() + cell).map_or(0.0, |&count| count as f64)
                    });
                }
                first += sector.size();
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn linear_term<S: Simd>(&self, simd: S) -> Vector<S> {
        let mut sum = simd.load(self.constant);
        for (&slope, &total) in self.slopes.iter().zip(&self.totals) {
            sum = simd.load(slope).mul_add(simd.load(total), sum);
        }
        sum
    }

    /// The term at the totals that were drawn.
    #[inline(always)]
    pub fn of_draw<S: Simd>(
        &mut self,
        simd: S,
        target: &Target,
        next: Planes,
        counts: &[usize],
        masks: &mut [u8],
    ) -> Result<Vector<S>> {
        let Some((layout, _)) = target.feedback else { return Ok(simd.splat(0.0)) };
        self.add_up((target, layout), next, counts, masks)?;
        Ok(self.linear_term(simd))
    }

    /// Sets the odds, and returns the term's value if no agent leaves its state.
    #[inline(always)]
    pub fn linearise<S: Simd>(
        &mut self,
        simd: S,
        target: &Target,
        previous: Planes,
        carried: &[usize],
        masks: &mut [u8],
    ) -> Result<Vector<S>> {
        let Some((layout, mut values)) = target.feedback else { return Ok(simd.splat(0.0)) };
        self.add_up((target, layout), previous, carried, masks)?;
        let passages = target.model.graph().step_into(1).passages.len();
        memory::resize("the twist", &mut self.slopes, layout.totals, Lanes::ZERO)?;
        memory::resize("the twist", &mut self.odds, layout.groups * passages, Lanes([1.0; LANES]))?;
        let (mut first, mut first_slot, mut constant) = (0, 0, simd.splat(0.0));
        for sector in &layout.sectors {
            constant += self.set_slopes(simd, target, (sector, first), Feedback::take(sector, &mut values))?;
            for flow in sector.flows_into(1) {
                let mut tilt = simd.splat(0.0);
                for &(total, by) in &flow.direction {
                    tilt += simd.load(self.slopes[first + total]) * by;
                }
                self.odds[first_slot + flow.slot] = tilt.exp().lanes;
            }
            (first, first_slot) = (first + sector.size(), first_slot + sector.groups.len() * passages);
        }
        self.constant = constant.clamp(-LARGEST_VALUE, LARGEST_VALUE).lanes;
        Ok(self.linear_term(simd))
    }

    /// Sets the slopes of the sector whose totals begin at `first`, and returns its part of the constant.
    #[inline(always)]
    fn set_slopes<S: Simd>(
        &mut self,
        simd: S,
        target: &Target,
        (sector, first): (&Sector, usize),
        feedback: Feedback,
    ) -> Result<Vector<S>> {
        let (size, zero) = (sector.size(), simd.splat(0.0));
        self.departures.iter_mut().try_for_each(|own| memory::resize("the twist", own, size, Lanes::ZERO))?;
        let ([before, after, expected], slopes) = (&mut self.departures, &mut self.slopes[first..][..size]);
        for ((departure, total), usual) in before.iter_mut().zip(&self.totals[first..]).zip(feedback.before) {
            let usual = (usual.abs() + ROOT_OFFSET).sqrt();
            *departure = Lanes::from_fn(|lane| 2.0 * usual * ((total.0[lane] + ROOT_OFFSET).sqrt() - usual));
        }
        for (total, row) in feedback.response.chunks_exact(size).enumerate() {
            let usual = (feedback.after[total].abs() + ROOT_OFFSET).sqrt();
            let root = (combine(simd, row, before) * (0.5 / usual) + usual).clamp(ROOT_OFFSET.sqrt(), 1e8);
            (after[total], expected[total], slopes[total]) =
                (((root - usual) * (2.0 * usual)).lanes, (root * root - ROOT_OFFSET).lanes, (usual / root).lanes);
        }
        let mut value = zero;
        for (total, row) in feedback.curvature.chunks_exact(size).enumerate() {
            let pull = combine(simd, row, after);
            (value, slopes[total]) =
                (value + pull * simd.load(after[total]) * 0.5, simd.mul(slopes[total], pull.lanes));
        }
        // The guide's curves hold a part of the curvature, and are followed exactly.
        for gauge in sector.gauges.iter().filter(|gauge| target.is_guiding(gauge.cell)) {
            let Some(&Curve::Peak { centre, bend, .. }) = target.curve(gauge.cell) else { continue };
            let (width, mut count) = (centre + 1.0, simd.splat(1.0));
            for &(total, _) in &gauge.reads {
                count += simd.load(expected[total]);
            }
            let ratio = count * (1.0 / width);
            value = value - (ratio.ln() - ratio + 1.0) * (bend * width * width);
            for &(total, _) in &gauge.reads {
                slopes[total] = (simd.load(slopes[total]) - (1.0 / ratio - 1.0) * (bend * width)).lanes;
            }
        }
        value = value.min(simd.splat(LARGEST_GAIN));
        for (slope, &expected) in slopes.iter_mut().zip(&*expected) {
            *slope = simd.load(*slope).clamp(-LARGEST_SLOPE, LARGEST_SLOPE).lanes;
            value = value - simd.load(*slope) * simd.load(expected);
        }
        Ok(value)
    }
}

#[inline(always)]
fn combine<S: Simd>(simd: S, weights: &[f64], cells: &[Lanes]) -> Vector<S> {
    let mut sum = simd.splat(0.0);
    for (&weight, &cell) in weights.iter().zip(cells) {
        sum = simd.load(cell).mul_add(simd.splat(weight), sum);
    }
    sum
}

/// [`lane_counts`] of the agents whose place in their block of eight is among `places`.
#[inline(always)]
fn lane_counts_among(masks: &[u8], places: u8) -> [usize; LANES] {
    if places == u8::MAX {
        return lane_counts(masks);
    }
    let mut counts = [0; LANES];
    for (_, mask) in masks.iter().enumerate().filter(|(agent, _)| places >> (agent % LANES) & 1 == 1) {
        (0..LANES).for_each(|lane| counts[lane] += usize::from(mask >> lane & 1));
    }
    counts
}
