//! From the fitted path to the twist that a filter follows.

use super::centre::bounded;
use super::sweeps::Sweeper;
use super::totals::{self, INFECTIOUS_TOTAL, Matrix, Totals, WINDOW_TOTAL, combine, dot, moved, product, sandwich};
use crate::base::{math, memory};
use crate::dist::simd::{dispatch, flat, flat_mut};
use crate::model::{Compartments, Model};
use crate::twist::product::LARGEST_RATIO;
use crate::twist::{Curve, ProductStep, ProductTwist};
use crate::{Monitor, Result};

impl Sweeper<'_> {
    pub fn into_twist(mut self, model: &Model, monitor: &mut Monitor) -> Result<ProductTwist> {
        let (blocks, reported) = (self.blocks(), self.reported);
        let count_drives_epidemic = reported == INFECTIOUS_TOTAL && model.compartments() != Some(Compartments::Seir);
        let can_die_out = count_drives_epidemic && self.model.rates.external == 0.0;
        let must_live_until = self.observations.last_sure_infection().filter(|_| can_die_out).unwrap_or(0);
        let mut steps = memory::with_capacity("the twist", self.path.len())?;
        let mut spreads = memory::with_capacity("the twist", self.path.len())?;
        let mut covariance = [totals::ZERO; 4];
        for (time, (stage, point)) in self.stages.iter().zip(&self.path).enumerate() {
            monitor.poll()?;
            // The factors take over the slope that the future has where the last forward sweep arrived.
            let slope = stage.future.slope(point.reached).map(bounded);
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
            let bend = bend_along(reported, covariance[reported], &stage.future.curvature);
            steps.push(ProductStep {
                factors: Vec::new(),
                curve: Curve::peak(point.reached[reported], slope[WINDOW_TOTAL], bend, time < must_live_until),
                tilt: bounded(point.slope[reported] - slope[reported] + slope[WINDOW_TOTAL]),
            });
        }
        if count_drives_epidemic {
            dispatch!(|simd| self.refine_curves(simd, model, &spreads, &mut steps, monitor))?;
        }
        drop(self.marginals);
        for (step, rows) in steps.iter_mut().zip(self.factors.into_times()) {
            monitor.poll()?;
            let rows = rows.chunks_exact(blocks).map(|row| memory::copied("the twist", &flat(row)[..model.agents()]));
            step.factors = rows.collect::<Result<_>>()?;
        }
        Ok(ProductTwist { steps })
    }
}

/// The curvature in the reported total, with the other totals moving as their `covariances` with it say.
fn bend_along(reported: usize, mut covariances: Totals, curvature: &Matrix) -> f64 {
    covariances[reported] += 1e-6;
    let direction = covariances.map(|covariance| covariance / covariances[reported]);
    -dot(direction, combine(direction, curvature))
}
