//! From the fitted path to the twist that a filter follows.

use super::centre::bounded;
use super::sweeps::Sweeper;
use super::totals::{self, INFECTIOUS_TOTAL, Matrix, WINDOW_TOTAL, combine, dot, moved, product, sandwich};
use crate::base::{math, memory};
use crate::dist::simd::{LANES, flat};
use crate::model::Compartments;
use crate::twist::product::LARGEST_RATIO;
use crate::twist::{Curve, ProductStep, ProductTwist};
use crate::{Monitor, Result};

impl Sweeper<'_> {
    pub fn into_twist(self, monitor: &mut Monitor) -> Result<ProductTwist> {
        let Self { model, observations, reported, stages, path, factors, marginals, .. } = self;
        drop(marginals);
        let agents = model.epidemic.agents;
        let can_die_out = reported == INFECTIOUS_TOTAL
            && model.epidemic.compartments != Compartments::Seir
            && model.rates.external == 0.0;
        let must_live_until = observations.last_sure_infection().filter(|_| can_die_out).unwrap_or(0);
        let mut steps = memory::with_capacity("the twist", path.len())?;
        let mut covariance = [totals::ZERO; 4];
        for (time, (rows, (stage, point))) in factors.into_times().zip(stages.iter().zip(&path)).enumerate() {
            monitor.poll()?;
            let slope = stage.future.slope(point.reached).map(bounded);
            let factors = rows.chunks_exact(agents.div_ceil(LANES)).zip(slope).map(|(row, slope)| {
                let scale = math::exp(slope);
                let scaled =
                    flat(row)[..agents].iter().map(|factor| (factor * scale).clamp(1.0 / LARGEST_RATIO, LARGEST_RATIO));
                memory::collected("the twist", scaled)
            });

            let mut gain = product(&point.noise, &point.curvature);
            (0..4).for_each(|total| gain[total][total] += 1.0);
            let (inherited, added) =
                (sandwich(&product(&gain, &point.response), &covariance), product(&gain, &point.noise));
            covariance = std::array::from_fn(|row| moved(inherited[row], 1.0, added[row]));
            let window_slope = slope[WINDOW_TOTAL];
            let bend = bend_along(reported, &covariance, &stage.future.curvature);
            steps.push(ProductStep {
                factors: factors.collect::<Result<_>>()?,
                curve: Curve::peak(point.reached[reported], window_slope, bend, time < must_live_until),
                // The factors now hold the future's share of the slope.
                tilt: bounded(point.slope[reported] - slope[reported] + window_slope),
            });
        }
        Ok(ProductTwist { steps })
    }
}

/// The curvature in the reported total, with the other totals moving as they tend to with it.
fn bend_along(reported: usize, covariance: &Matrix, curvature: &Matrix) -> f64 {
    let mut direction = covariance[reported];
    direction[reported] += 1e-6;
    let direction = direction.map(|with| with / direction[reported]);
    -dot(direction, combine(direction, curvature))
}
