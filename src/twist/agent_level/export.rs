//! From the fitted path to the twist that a filter follows.

use super::centre::bounded;
use super::matrix::{Matrix, Sparse, add_scaled, along};
use super::sweeps::{Point, Sweeper};
use super::totals::Sector;
use crate::base::{math, memory};
use crate::dist::simd::{LANES, dispatch, flat};
use crate::model::{Compartments, Counted, INFECTIOUS, Phase};
use crate::twist::product::LARGEST_RATIO;
use crate::twist::{CellTwist, Curve, Feedback, ProductStep, ProductTwist};
use crate::{Monitor, Result};

/// A larger change of slope comes from the sharp edge of a report, and holds on that side only.
const LARGEST_SHIFT: f64 = 1.0;
/// Without the pass over counts, small counts go wrong sooner.
const UNREFINED_DOUBT: f64 = 2.5;

/// The covariance of a sector's totals given all the data, and room to carry it through a step.
struct Spread {
    covariance: Matrix,
    scratch: [Matrix; 3],
}

impl Spread {
    fn new(sector: &Sector) -> Result<Self> {
        let matrix = || Matrix::zero(sector.size());
        Ok(Self { covariance: matrix()?, scratch: [matrix()?, matrix()?, matrix()?] })
    }

    /// Shows `watch` how a departure from the path carries on through the step.
    fn advance(&mut self, point: &Point, watch: impl FnOnce(&Matrix)) {
        let [gain, product, spare] = &mut self.scratch;
        gain.set_product(&point.noise, &point.curvature);
        gain.add_identity();
        product.set_product(gain, &point.response);
        watch(product);
        self.covariance.sandwich(product, spare);
        product.set_product(gain, &point.noise);
        add_scaled(&mut self.covariance.cells, 1.0, &product.cells);
    }

    /// The curvature in what a gauge `reads`, with the totals moving as their covariances with it say: those of one step's
    /// `noise` if feedback deals with what came before.
    fn bend(&mut self, reads: &Sparse, curvature: &Matrix, noise: Option<&Matrix>) -> f64 {
        let [direction, bent, _] = self.scratch.each_mut().map(|matrix| matrix.row_mut(0));
        noise.unwrap_or(&self.covariance).combine(reads.iter().copied(), direction);
        super::matrix::shift(direction, 1e-6, reads);
        curvature.combine(direction.iter().copied().enumerate(), bent);
        -direction.iter().zip(&*bent).map(|(a, b)| a * b).sum::<f64>() / along(reads, direction).powi(2)
    }
}

impl Sweeper<'_> {
    /// The twist and its [`doubt`](super::Fitted::doubt).
    pub fn into_twist(mut self, monitor: &mut Monitor) -> Result<(ProductTwist, f64)> {
        let (model, times, infectious) = (self.model, self.path.len(), usize::from(INFECTIOUS));
        let is_refined = model.counted() == Counted::Prevalence
            && matches!(model.compartments(), Some(Compartments::Sis | Compartments::Sir));
        let (mut steps, mut deviations) =
            (memory::with_capacity("the twist", times)?, memory::with_capacity("the twist", times)?);
        let mut spreads = self.sectors.iter().map(Spread::new).collect::<Result<Vec<_>>>()?;
        // One count of prevalence says how large the epidemic is, so its curve does what feedback would.
        let needs_feedback = model.count_series() > 1 || model.counted() == Counted::Incidence;
        let (mut doubt, mut change) = (0.0, Vec::new());
        // Streams that count the same agents would each claim the whole curvature.
        let streams = model.streams().counts().count() as f64;
        for time in 0..times {
            monitor.poll()?;
            let mut cells = memory::collected("the twist", (0..model.count_series()).map(|_| CellTwist::default()))?;
            let mut least_total_if_extinct = self.life.needs[time];
            let is_curved = |point: &Point| point.stage.future.curvature.cells.iter().any(|&cell| cell != 0.0);
            let has_feedback = needs_feedback && time > 0 && self.path[time].iter().any(is_curved);
            let mut feedback = memory::with_capacity(
                "the twist",
                if has_feedback { self.sectors.iter().map(Feedback::length).sum() } else { 0 },
            )?;
            for (index, (sector, spread)) in self.sectors.iter().zip(&mut spreads).enumerate() {
                self.take_over_slopes(time, index, &mut change)?;
                let point = &self.path[time][index];
                spread.advance(point, |response| {
                    if has_feedback {
                        let (before, curvature) =
                            (&self.path[time - 1][index].reached, &point.stage.future.curvature.cells);
                        Feedback { before, after: &point.reached, response: &response.cells, curvature }
                            .append_to(&mut feedback);
                    }
                });
                for gauge in &sector.gauges {
                    let future = &point.stage.future;
                    let own_slope =
                        gauge.window.map_or(0.0, |window| future.window_slopes[window] + shift_of(change[window]));
                    let vanishes = self.life.needs[time] > 0 && self.counts_all_carriers(gauge.cell, time);
                    least_total_if_extinct *= usize::from(!vanishes || gauge.window.is_some());
                    let bend = spread.bend(&gauge.reads, &future.curvature, has_feedback.then_some(&point.noise))
                        / if has_feedback { 1.0 } else { streams };
                    let of_report =
                        point.stage.reports.iter().zip(&sector.gauges).find(|(_, other)| other.cell == gauge.cell);
                    // What the report adds to the slope, which no factor holds.
                    let tilt = match (gauge.window, of_report.and_then(|(report, _)| *report)) {
                        (Some(window), _) => {
                            point.slope[window] - bounded(future.window_slopes[window] + change[window]) + own_slope
                        }
                        (None, None) => 0.0,
                        (None, Some(_)) => {
                            gauge
                                .reads
                                .iter()
                                .map(|&(total, _)| point.slope[total] - bounded(change[total]))
                                .sum::<f64>()
                                / gauge.reads.len() as f64
                                / streams
                        }
                    };
                    cells[gauge.cell] = CellTwist {
                        curve: Curve::peak(along(&gauge.reads, &point.reached), own_slope, bend, vanishes),
                        tilt: bounded(tilt),
                    };
                }
            }
            let variance = spreads[0].covariance.row(infectious)[infectious];
            deviations.push(variance.max(0.0).sqrt());
            doubt = (variance / (1.0 + self.path[time][0].reached[infectious]).powi(2)).max(doubt);
            let pairs = self.pairs.get_mut(time).map(std::mem::take).unwrap_or_default();
            steps.push(ProductStep { factors: Vec::new(), cells, pairs, feedback, least_total_if_extinct });
        }
        if is_refined {
            dispatch!(|simd| self.refine_curves(simd, &deviations, &mut steps, monitor))?;
        } else {
            doubt *= UNREFINED_DOUBT;
        }
        // The measure has been calibrated on the paper's shapes alone.
        if model.compartments().is_none() || self.may_have_died_out() {
            doubt = f64::INFINITY;
        }
        drop(self.marginals);
        for (step, rows) in steps.iter_mut().zip(self.factors.into_times()) {
            monitor.poll()?;
            let rows = rows
                .chunks_exact(model.agents().div_ceil(LANES))
                .map(|row| memory::copied("the twist", &flat(row)[..model.agents()]));
            step.factors = rows.collect::<Result<_>>()?;
        }
        Ok((ProductTwist { steps }, doubt))
    }

    /// The factors take over the slope that the future has where the last forward sweep arrived. Leaves in `change` how
    /// that differs from the slope at the anchor, with each state's relative to the first.
    fn take_over_slopes(&mut self, time: usize, index: usize, change: &mut Vec<f64>) -> Result<()> {
        let (sector, point, blocks, states) =
            (&self.sectors[index], &self.path[time][index], self.blocks(), self.model.states());
        memory::resize("the twist", change, sector.size(), 0.0)?;
        point.stage.future.slope(&point.reached, change);
        add_scaled(change, -1.0, &point.stage.future.window_slopes);
        for (group, changes) in sector.groups.iter().zip(change.chunks_exact_mut(states)) {
            let first = changes[0];
            changes.iter_mut().for_each(|change| *change -= first);
            for (phase, factors) in self.factors.at_mut(time).chunks_exact_mut(blocks).enumerate() {
                let scale = math::exp(shift_of(changes[usize::from(self.model.graph().state(phase as Phase + 1))]));
                for piece in &group.pieces {
                    let scales: [f64; LANES] =
                        std::array::from_fn(|lane| if piece.lanes >> lane & 1 == 1 { scale } else { 1.0 });
                    for block in &mut factors[piece.blocks.clone()] {
                        block.0.iter_mut().zip(scales).for_each(|(factor, scale)| {
                            *factor = (*factor * scale).clamp(1.0 / LARGEST_RATIO, LARGEST_RATIO)
                        });
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether a total of 0 in `cell` means that the epidemic is over.
    fn counts_all_carriers(&self, cell: usize, time: usize) -> bool {
        let ((counts, stratum), passages) =
            (self.model.streams().cell(cell), &self.model.graph().step_into(time).passages);
        counts.strata.size(stratum) == self.model.agents()
            && passages.iter().all(|&passage| !self.life.carriers.has(passage.to) || counts.occasion.holds(passage))
            // What the first window needs is known, and of the others only whether all hope is gone.
            && (cell == 0 || self.life.needs[time] == usize::MAX)
    }

    pub fn may_have_died_out(&self) -> bool {
        let last_count = self.observations.reports().iter().rev().find_map(|report| report.count());
        last_count == Some(0)
            && self.path.last().is_some_and(|points| points[0].reached[usize::from(INFECTIOUS)] >= 1.0)
    }
}

fn shift_of(change: f64) -> f64 {
    bounded(change).clamp(-LARGEST_SHIFT, LARGEST_SHIFT)
}
