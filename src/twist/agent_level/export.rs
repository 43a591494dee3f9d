//! From the fitted path to the twist that a filter follows.

use super::centre::bounded;
use super::sweeps::Sweeper;
use super::totals::{self, INFECTIOUS_TOTAL, Matrix, Totals, WINDOW_TOTAL, combine, dot, moved, product, sandwich};
use crate::base::{math, memory};
use crate::dist::simd::{dispatch, flat, flat_mut};
use crate::model::{Compartments, Model, SUSCEPTIBLE};
use crate::twist::product::LARGEST_RATIO;
use crate::twist::{Curve, ProductStep, ProductTwist};
use crate::{Monitor, Result};

/// A larger change of slope comes from the sharp edge of a report, and holds on that side only.
const LARGEST_SHIFT: f64 = 1.0;
/// Without the pass over counts, small counts go wrong sooner.
const UNREFINED_DOUBT: f64 = 2.5;

impl Sweeper<'_> {
    /// The twist and its [`doubt`](super::Fitted::doubt).
    pub fn into_twist(mut self, model: &Model, monitor: &mut Monitor) -> Result<(ProductTwist, f64)> {
        let (blocks, reported) = (self.blocks(), self.reported);
        let count_drives_epidemic = reported == INFECTIOUS_TOTAL && model.compartments() != Some(Compartments::Seir);
        let needs = self.needs_if_extinct(model)?;
        let mut steps = memory::with_capacity("the twist", self.path.len())?;
        let mut spreads = memory::with_capacity("the twist", self.path.len())?;
        let (mut covariance, mut doubt) = ([totals::ZERO; 4], 0.0);
        for (time, (stage, point)) in self.stages.iter().zip(&self.path).enumerate() {
            monitor.poll()?;
            // The factors take over the slope that the future has where the last forward sweep arrived.
            let (at_anchor, at_end) = (stage.future.slope(stage.future.anchor), stage.future.slope(point.reached));
            let change =
                moved(at_end, -1.0, at_anchor).map(|change| bounded(change).clamp(-LARGEST_SHIFT, LARGEST_SHIFT));
            let slope = moved(at_anchor, 1.0, change);
            for (row, slope) in self.factors.at_mut(time).chunks_exact_mut(blocks).zip(slope) {
                let scale = math::exp(slope);
                flat_mut(row)
                    .iter_mut()
                    .for_each(|factor| *factor = (*factor * scale).clamp(1.0 / LARGEST_RATIO, LARGEST_RATIO));
            }
            let mut gain = product(&point.noise, &point.curvature);
            (0..4).for_each(|total| gain[total][total] += 1.0);
            let (inherited, added) =
                (sandwich(&product(&gain, &point.response), &covariance), product(&gain, &point.noise));
            covariance = std::array::from_fn(|row| moved(inherited[row], 1.0, added[row]));
            spreads.push(covariance[reported][reported].max(0.0).sqrt());
            let infectious = 1.0 + point.reached[INFECTIOUS_TOTAL];
            doubt = (covariance[INFECTIOUS_TOTAL][INFECTIOUS_TOTAL] / (infectious * infectious)).max(doubt);
            let bend = bend_along(reported, covariance[reported], &stage.future.curvature);
            steps.push(ProductStep {
                factors: Vec::new(),
                pairs: self.pairs.get_mut(time).map(std::mem::take).unwrap_or_default(),
                least_total_if_extinct: if count_drives_epidemic { 0 } else { needs[time] },
                curve: Curve::peak(
                    point.reached[reported],
                    slope[WINDOW_TOTAL],
                    bend,
                    // At time 0 every count is the number infectious.
                    (count_drives_epidemic || time == 0) && needs[time] > 0,
                ),
                tilt: bounded(point.slope[reported] - bounded(at_end[reported]) + slope[WINDOW_TOTAL]),
            });
        }
        if count_drives_epidemic {
            dispatch!(|simd| self.refine_curves(simd, model, &spreads, &mut steps, monitor))?;
        } else {
            doubt *= UNREFINED_DOUBT;
        }
        if self.may_have_died_out() {
            doubt = f64::INFINITY;
        }
        drop(self.marginals);
        for (step, rows) in steps.iter_mut().zip(self.factors.into_times()) {
            monitor.poll()?;
            let rows = rows.chunks_exact(blocks).map(|row| memory::copied("the twist", &flat(row)[..model.agents()]));
            step.factors = rows.collect::<Result<_>>()?;
        }
        Ok((ProductTwist { steps }, doubt))
    }

    /// Whether the path lives on through reports of zero. The fit is local, and an early end may be far more likely.
    fn may_have_died_out(&self) -> bool {
        let last_count = self.observations.reports().iter().rev().find_map(|report| report.count());
        last_count == Some(0) && self.path.last().is_some_and(|point| point.reached[INFECTIOUS_TOTAL] >= 1.0)
    }

    /// Each time's [`least_total_if_extinct`](ProductStep::least_total_if_extinct).
    fn needs_if_extinct(&self, model: &Model) -> Result<Vec<usize>> {
        let mut needs = memory::filled("the twist", self.path.len(), 0)?;
        if self.model.rates.external > 0.0 {
            return Ok(needs);
        }
        let reports = self.observations.reports();
        for time in (1..needs.len()).rev() {
            let least =
                reports[time].count().map_or(0, |count| model.report_law(time).support(count).0).max(needs[time]);
            let tested = self.observations.tests_at(time).iter().any(|test| test.likelihood(SUSCEPTIBLE) == 0.0);
            let carries_over = self.reported == WINDOW_TOTAL && !reports[time - 1].closes_window();
            needs[time - 1] = if tested || least > 0 && !carries_over { usize::MAX } else { least };
        }
        Ok(needs)
    }
}

/// The curvature in the reported total, with the other totals moving as their `covariances` with it say.
fn bend_along(reported: usize, mut covariances: Totals, curvature: &Matrix) -> f64 {
    covariances[reported] += 1e-6;
    let direction = covariances.map(|covariance| covariance / covariances[reported]);
    -dot(direction, combine(direction, curvature))
}
