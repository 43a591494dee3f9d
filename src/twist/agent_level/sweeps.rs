//! The forward and backward sweeps of the fit.

use super::centre::{Centred, Future, Stage};
use super::field::{Field, in_blocks, row, row_mut};
use super::flows::Flows;
use super::mixing::{ContactSample, Mixing, Population};
use super::report::SmoothReport;
use super::totals::{self, INFECTIOUS_TOTAL, Matrix, Totals, WINDOW_TOTAL, add_outer, moved, sandwich, transposed};
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, outline};
use crate::model::{BuiltIn, Counted, EXPOSED, INFECTIOUS, Model, Observations, RECOVERED};
use crate::twist::product::{LARGEST_RATIO, Pair};
use crate::{Monitor, Result};

/// The path at one time, and the linear model of the step into it.
#[derive(Clone, Default)]
pub struct Point {
    /// Of the marginals that are kept, which damping holds back.
    pub kept: Totals,
    /// Where the last forward sweep arrived, and the slope of the report and the future there.
    pub reached: Totals,
    pub slope: Totals,
    /// How the totals before the step move its mean, the covariance that it adds, and the curvature around its mean.
    pub response: Matrix,
    pub noise: Matrix,
    pub curvature: Matrix,
}

pub struct Sweeper<'a> {
    pub(super) model: BuiltIn<'a>,
    pub(super) observations: &'a Observations,
    /// The total that reports count.
    pub(super) reported: usize,
    pub(super) stages: Vec<Stage>,
    pub(super) path: Vec<Point>,
    pub(super) factors: Field,
    pub(super) marginals: Field,
    /// By time, where there are networks or groups.
    pub(super) pairs: Vec<Vec<Pair>>,
    contacts: &'a [ContactSample],
    /// The data up to here show that someone is still infected.
    last_sign_of_life: usize,
    pub(super) flows: Flows<'a>,
    pub(super) mixing: Mixing<'a>,
    /// The marginals of the forward sweep as it goes, undamped.
    pub(super) front: Vec<Lanes>,
    sensitivities: Vec<Lanes>,
    effects: Vec<Lanes>,
}

impl<'a> Sweeper<'a> {
    pub fn new(
        model: &Model,
        built_in: BuiltIn<'a>,
        observations: &'a Observations,
        contacts: &'a [ContactSample],
        monitor: &mut Monitor,
    ) -> Result<Self> {
        let (times, agents, states) = (observations.times(), model.agents(), model.states());
        let rows = |rows: usize| memory::filled("the twist", rows * agents.div_ceil(LANES), Lanes::ZERO);
        let stages = observations.reports().iter().enumerate().map(|(time, report)| Stage {
            report: report.count().and_then(|count| SmoothReport::new(model.report_law(time), count)),
            ..Stage::default()
        });
        monitor.poll()?;
        let stages = memory::collected("the twist", stages)?;
        monitor.poll()?;
        Ok(Self {
            model: built_in,
            observations,
            reported: if model.counted() == Counted::Incidence { WINDOW_TOTAL } else { INFECTIOUS_TOTAL },
            stages,
            path: memory::filled("the twist", times, Point::default())?,
            factors: Field::new(times, states - 1, agents, 1.0, monitor)?,
            marginals: Field::new(times, states, agents, 0.0, monitor)?,
            pairs: memory::filled("the twist", if built_in.is_fully_connected() { 0 } else { times }, Vec::new())?,
            contacts,
            last_sign_of_life: observations.last_sure_infection().unwrap_or(0),
            flows: Flows::new(built_in, model.counted())?,
            mixing: Mixing::new(built_in)?,
            front: rows(states)?,
            sensitivities: rows(1)?,
            effects: rows(1)?,
        })
    }

    pub(super) fn blocks(&self) -> usize {
        self.effects.len()
    }

    pub fn allows_reports(&self) -> bool {
        let allows = |(stage, point): (&Stage, &Point)| {
            stage.report.is_none_or(|report| report.allows(point.reached[self.reported]))
        };
        self.stages.iter().zip(&self.path).all(allows)
    }

    /// A fraction of an agent cannot keep an epidemic going, so while the data show life the path has a whole one.
    #[inline(always)]
    pub(super) fn supplement(&self, time: usize, totals: Totals) -> f64 {
        let imports = self.model.rates.external * self.model.epidemic.agents as f64;
        let infected = totals[INFECTIOUS_TOTAL] + totals[usize::from(EXPOSED) - 1];
        if time < self.last_sign_of_life { (1.0 - 10.0 * imports - infected).max(0.0) } else { 0.0 }
    }

    /// The totals with which the step after `time` starts.
    #[inline(always)]
    fn carried_on(&self, time: usize, mut totals: Totals) -> Totals {
        if self.observations.reports()[time].closes_window() {
            totals[WINDOW_TOTAL] = 0.0;
        }
        totals
    }

    /// Sets up the step into `time` from the marginals in `front`, whose totals are `start`.
    #[inline(always)]
    pub(super) fn load<S: Simd>(&mut self, simd: S, time: usize, start: Totals) {
        if let Some(last) = time.checked_sub(1) {
            let population = Population {
                susceptible: row(&self.front, self.blocks(), 0),
                infectious: row(&self.front, self.blocks(), 1),
                susceptible_total: self.susceptible(start),
                infectious_total: start[INFECTIOUS_TOTAL],
                supplement: self.supplement(last, start),
            };
            self.mixing.expose(simd, last, &population, self.flows.infection_rates(), self.contacts.get(last));
        }
        self.flows.load(simd, time, self.factors.at(time), self.observations.tests_at(time), &self.mixing.exposures);
    }

    #[inline(always)]
    fn centre<S: Simd>(&mut self, simd: S, time: usize, start: Totals) -> Centred {
        self.load(simd, time, start);
        self.stages[time].centre(simd, self.flows.active(), &self.front, start, self.reported)
    }

    #[inline(always)]
    fn susceptible(&self, totals: Totals) -> f64 {
        (self.model.epidemic.agents as f64 - totals[..WINDOW_TOTAL].iter().sum::<f64>()).max(0.0)
    }

    /// Moves the kept path the share `damping` of the way to the tilted one, and returns how far apart they were.
    #[inline(always)]
    pub fn forward<S: Simd>(&mut self, simd: S, damping: f64, monitor: &mut Monitor) -> Result<f64> {
        let blocks = self.blocks();
        self.front.fill(Lanes::ZERO);
        self.front[..blocks].copy_from_slice(&in_blocks(std::iter::repeat_n(1.0, self.model.epidemic.agents))?);
        let (mut start, mut change) = (totals::ZERO, 0.0);
        for time in 0..self.path.len() {
            monitor.poll()?;
            let centred = outline!(simd, self.centre(simd, time, start));
            let mut end = start;
            let flows = self.flows.active();
            let mut flowed = [simd.splat(0.0); 3];
            for block in 0..blocks {
                let mut leaving = [simd.splat(0.0); 3];
                for (index, flow) in flows.iter().enumerate() {
                    let (leaves, stays, _) = flow.tilted(block, simd.splat(centred.odds.0[index]));
                    let mass = &mut self.front[flow.from * blocks + block];
                    (leaving[index], *mass) = (simd.load(*mass) * leaves, (simd.load(*mass) * stays).lanes);
                }
                for (index, flow) in flows.iter().enumerate() {
                    let mass = &mut self.front[flow.to * blocks + block];
                    *mass = (simd.load(*mass) + leaving[index]).lanes;
                    flowed[index] += leaving[index];
                }
            }
            for (flow, flowed) in flows.iter().zip(flowed) {
                end = moved(end, flowed.sum(), flow.direction);
            }
            end = end.map(|total| total.max(0.0));

            let mut squares = simd.splat(0.0);
            for (kept, &new) in self.marginals.at_mut(time).iter_mut().zip(&self.front) {
                let gap = simd.load(new) - simd.load(*kept);
                (squares, *kept) = (gap.mul_add(gap, squares), (simd.load(*kept) + gap * damping).lanes);
            }
            let point = &mut self.path[time];
            let gap = moved(end, -1.0, point.kept);
            change += squares.sum() / (1.0 + end[INFECTIOUS_TOTAL]);
            change += gap.iter().zip(end).map(|(gap, total)| gap * gap / (1.0 + total)).sum::<f64>();
            (point.kept, point.reached, point.slope) = (moved(point.kept, damping, gap), end, centred.slope);
            start = self.carried_on(time, end);
        }
        Ok(change / self.path.len() as f64)
    }

    /// Finds each time's factors and curvature from the next time's, around the kept path.
    #[inline(always)]
    pub fn backward<S: Simd>(&mut self, simd: S, monitor: &mut Monitor) -> Result<()> {
        for time in (0..self.path.len() - 1).rev() {
            monitor.poll()?;
            let start = self.carried_on(time, self.path[time].kept);
            self.front.copy_from_slice(self.marginals.at(time));
            let centred = outline!(simd, self.centre(simd, time + 1, start));
            let from_exposure = self.set_factors(simd, time, &centred);
            if !self.pairs.is_empty() {
                outline!(simd, self.set_pairs(simd, time, &centred))?;
            }

            let (mut response, mut noise) = (totals::identity(), [totals::ZERO; 4]);
            for (index, flow) in self.flows.active().iter().enumerate() {
                let share = flow.marginal_share(&self.front, simd.splat(centred.odds.0[index]));
                let mut derivative = totals::ZERO;
                if let Some(total) = flow.from.checked_sub(1) {
                    derivative[total] = share;
                } else {
                    // Whoever is not in another state is susceptible.
                    derivative = [-share, -share, -share, 0.0];
                    let infectious = start[INFECTIOUS_TOTAL] + self.supplement(time, start);
                    derivative[INFECTIOUS_TOTAL] += from_exposure / infectious.max(1e-100);
                }
                add_outer(&mut response, 1.0, flow.direction, derivative);
                add_outer(&mut noise, centred.variances[index], flow.direction, flow.direction);
            }
            let open = !self.observations.reports()[time].closes_window();
            response[WINDOW_TOTAL][WINDOW_TOTAL] = f64::from(open);
            self.stages[time].future = Future {
                anchor: self.path[time].kept,
                curvature: sandwich(&transposed(&response), &centred.curvature),
                window_slope: if open { centred.slope[WINDOW_TOTAL] } else { 0.0 },
            };
            let next = &mut self.path[time + 1];
            (next.response, next.noise, next.curvature) = (response, noise, centred.curvature);
        }
        Ok(())
    }

    /// Sets the factors of `time` to each state's expected weight after the step, with what an infectious agent does
    /// to the others. Returns the derivative of the mean infections by the logarithm of all exposures.
    #[inline(always)]
    fn set_factors<S: Simd>(&mut self, simd: S, time: usize, centred: &Centred) -> f64 {
        let (blocks, flows) = (self.blocks(), self.flows.active());
        let (infection, odds) = (&flows[0], simd.splat(centred.odds.0[0]));
        let mut from_exposure = simd.splat(0.0);
        let factors = self.factors.at_mut(time);
        for block in 0..blocks {
            let (_, _, inverse) = infection.tilted(block, odds);
            let if_infected = simd.load(self.flows.ends[infection.to * blocks + block]) * odds * inverse;
            let response = simd.load(self.front[block]) * simd.load(self.flows.response[block]);
            self.sensitivities[block] = (response * (if_infected - inverse)).lanes;
            from_exposure += response * simd.load(self.mixing.exposures[block]) * if_infected * inverse;
            factors.iter_mut().skip(block).step_by(blocks).for_each(|factor| *factor = inverse.lanes);
        }
        self.mixing.spread_back(simd, time, &self.sensitivities, &mut self.effects);

        let slopes = simd.load(Lanes::from_fn(|total| centred.slope[total % 4])).exp().lanes;
        for state in 1..=factors.len() / blocks {
            let flow = flows.iter().position(|flow| flow.from == state);
            for (block, factor) in row_mut(factors, blocks, state - 1).iter_mut().enumerate() {
                let mut weight = match flow {
                    Some(index) => {
                        simd.load(flows[index].leave[block]) * centred.odds.0[index]
                            + simd.load(flows[index].stay[block])
                    }
                    None => simd.load(self.flows.ends[usize::from(RECOVERED) * blocks + block]),
                };
                if state == usize::from(INFECTIOUS) {
                    weight = weight * simd.load(self.effects[block]).clamp(-100.0, 100.0).exp();
                }
                *factor =
                    (weight * slopes.0[state - 1] * simd.load(*factor)).clamp(1.0 / LARGEST_RATIO, LARGEST_RATIO).lanes;
            }
        }
        from_exposure.sum()
    }
}
