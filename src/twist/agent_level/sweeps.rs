//! The state of the fit, and its forward sweep.

use super::centre::{Centred, Future, Stage};
use super::field::{Field, row_mut};
use super::flows::Flows;
use super::life::Life;
use super::matrix::{Matrix, along, shift};
use super::mixing::{ContactSample, Mixing, Population};
use super::report::SmoothReport;
use super::totals::Sector;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, flat_mut, outline, per_lane};
use crate::model::{Model, Observations, StateSet, StepEvidence};
use crate::twist::Pair;
use crate::{Monitor, Result};

/// One sector's path at one time, and the linear model of the step into it.
pub struct Point {
    pub stage: Stage,
    /// Of the marginals that are kept, which damping holds back.
    pub kept: Vec<f64>,
    /// Where the last forward sweep arrived, and the slope of the reports and the future there.
    pub reached: Vec<f64>,
    pub slope: Vec<f64>,
    /// How the totals before the step move its mean, the covariance that it adds, and the curvature around its mean.
    pub response: Matrix,
    pub noise: Matrix,
    pub curvature: Matrix,
}

impl Point {
    fn new(model: &Model, observations: &Observations, sector: &Sector, time: usize) -> Result<Self> {
        let (totals, matrix) = (|| memory::filled("the twist", sector.size(), 0.0), || Matrix::zero(sector.size()));
        let report =
            |cell: usize| SmoothReport::new(model.report_law(cell, time), observations.report(cell, time).count()?);
        let stage = Stage {
            reports: memory::collected("the twist", sector.gauges.iter().map(|gauge| report(gauge.cell)))?,
            future: Future { anchor: totals()?, curvature: matrix()?, window_slopes: totals()? },
            tilts: memory::filled("the twist", sector.flows_into(time).len(), 0.0)?,
        };
        Ok(Self {
            stage,
            kept: totals()?,
            reached: totals()?,
            slope: totals()?,
            response: matrix()?,
            noise: matrix()?,
            curvature: matrix()?,
        })
    }

    pub fn bytes(sector: &Sector) -> usize {
        const ALLOCATIONS: usize = 20 * 32;
        size_of::<Self>() + ALLOCATIONS + (6 * sector.size() + 14) * sector.size() * size_of::<f64>()
    }
}

pub struct Sweeper<'a> {
    pub(super) model: &'a Model,
    pub(super) observations: &'a Observations,
    pub(super) sectors: &'a [Sector],
    /// By time, then sector.
    pub(super) path: Vec<Vec<Point>>,
    /// By sector, the step being looked at.
    pub(super) steps: Vec<Centred>,
    /// For each phase after the first.
    pub(super) factors: Field<Lanes>,
    /// The path is only where the fit is made linear, so single precision does.
    pub(super) marginals: Field<[f32; LANES]>,
    /// By time, where the filter follows them.
    pub(super) pairs: Vec<Vec<Pair>>,
    evidence: Vec<StepEvidence>,
    contacts: &'a [ContactSample],
    pub(super) life: Life,
    /// That of the step being looked at.
    pub(super) supplement: f64,
    pub(super) flows: Flows<'a>,
    pub(super) mixing: Mixing<'a>,
    /// The marginals before the step being looked at. In the forward sweep they are undamped.
    pub(super) front: Vec<Lanes>,
    /// As large, for what comes of them.
    pub(super) next: Vec<Lanes>,
}

impl<'a> Sweeper<'a> {
    pub fn new(
        model: &'a Model,
        observations: &'a Observations,
        sectors: &'a [Sector],
        contacts: &'a [ContactSample],
        monitor: &mut Monitor,
    ) -> Result<Self> {
        let (times, agents, graph) = (observations.times(), model.agents(), model.graph());
        let (mut path, mut evidence) =
            (memory::with_capacity("the twist", times)?, memory::with_capacity("the twist", times)?);
        for time in 0..times {
            monitor.poll()?;
            path.push(
                sectors.iter().map(|sector| Point::new(model, observations, sector, time)).collect::<Result<_>>()?,
            );
            evidence.push(StepEvidence::default());
            evidence[time].set(model, observations, time)?;
        }
        let by_phase = || memory::filled("the twist", graph.phases_at(times) * agents.div_ceil(LANES), Lanes::ZERO);
        Ok(Self {
            model,
            observations,
            sectors,
            path,
            steps: sectors.iter().map(|sector| Centred::new(sector, graph)).collect::<Result<_>>()?,
            factors: Field::new(times, |time| graph.phases_at(time) - 1, agents, Lanes([1.0; LANES]), monitor)?,
            marginals: Field::new(times, |time| graph.phases_at(time), agents, [0.0; LANES], monitor)?,
            pairs: memory::filled("the twist", if super::keeps_pairs(model, times) { times } else { 0 }, Vec::new())?,
            evidence,
            contacts,
            life: Life::new(model, observations)?,
            supplement: 0.0,
            flows: Flows::new(model)?,
            mixing: Mixing::new(model)?,
            front: by_phase()?,
            next: by_phase()?,
        })
    }

    pub(super) fn blocks(&self) -> usize {
        self.model.agents().div_ceil(LANES)
    }

    pub fn allows_reports(&self) -> bool {
        self.path.iter().flat_map(|points| points.iter().zip(self.sectors)).all(|(point, sector)| {
            let mut reports = point.stage.reports.iter().zip(&sector.gauges);
            reports
                .all(|(report, gauge)| report.is_none_or(|report| report.allows(along(&gauge.reads, &point.reached))))
        })
    }

    /// The agents in `states`, from each sector's totals.
    pub(super) fn number_in<'b>(&self, states: StateSet, totals: impl Iterator<Item = &'b Vec<f64>>) -> f64 {
        let count = self.model.states();
        let groups = self
            .sectors
            .iter()
            .zip(totals)
            .flat_map(|(sector, totals)| totals.chunks_exact(count).take(sector.groups.len()));
        groups
            .map(|totals| {
                (0..).zip(totals).filter(|&(state, _)| states.has(state)).map(|(_, total)| total).sum::<f64>()
            })
            .sum()
    }

    /// Starts the step after `time` from the totals that `totals` picks.
    pub(super) fn carry_on(&mut self, time: usize, totals: fn(&Point) -> &Vec<f64>) {
        for ((sector, step), point) in self.sectors.iter().zip(&mut self.steps).zip(&self.path[time]) {
            step.start.copy_from_slice(totals(point));
            let closed =
                sector.gauges.iter().filter(|gauge| self.observations.report(gauge.cell, time).closes_window());
            closed.filter_map(|gauge| gauge.window).for_each(|window| step.start[window] = 0.0);
        }
        self.supplement =
            self.life.supplement(time, self.number_in(self.life.carriers, self.path[time].iter().map(totals)));
    }

    /// Starts the step after `time` from the kept path.
    pub(super) fn return_to(&mut self, time: usize) {
        self.carry_on(time, |point| &point.kept);
        self.front
            .iter_mut()
            .zip(self.marginals.at(time))
            .for_each(|(front, kept)| *front = Lanes(kept.map(f64::from)));
    }

    /// Sets up the step into `time`.
    #[inline(always)]
    pub(super) fn load<S: Simd>(&mut self, simd: S, time: usize) -> Result<()> {
        self.flows.law = self.model.law(time)?;
        if let Some(last) = time.checked_sub(1) {
            let population =
                Population { time: last, law: &self.flows.law, marginals: &self.front, supplement: self.supplement };
            self.mixing.expose(simd, population, self.contacts.get(last))?;
        }
        self.flows.load(simd, time, self.factors.at(time), &self.evidence[time], &self.mixing.exposures)
    }

    /// Sets up the step into `time`, and tilts it.
    #[inline(always)]
    pub(super) fn centre<S: Simd>(&mut self, simd: S, time: usize) -> Result<()> {
        outline!(simd, self.load(simd, time))?;
        for ((sector, step), point) in self.sectors.iter().zip(&mut self.steps).zip(&mut self.path[time]) {
            outline!(simd, point.stage.centre(simd, (sector, time), (&self.flows, &self.front), step));
        }
        Ok(())
    }

    /// Moves the kept path the share `damping` of the way to the tilted one, and returns how far apart they were.
    #[inline(always)]
    pub fn forward<S: Simd>(&mut self, simd: S, damping: f64, monitor: &mut Monitor) -> Result<f64> {
        let (blocks, states) = (self.blocks(), self.model.states());
        self.front[..blocks].fill(Lanes::ZERO);
        flat_mut(row_mut(&mut self.front, blocks, 0))[..self.model.agents()].fill(1.0);
        self.sectors.iter().zip(&mut self.steps).for_each(|(sector, step)| step.start.copy_from_slice(&sector.start));
        let groups: usize = self.sectors.iter().map(|sector| sector.groups.len()).sum();
        let mut flowed =
            memory::filled("the twist", self.steps.iter().map(|step| step.odds.len()).max().unwrap_or(0), [0.0])?;
        let mut change = 0.0;
        for time in 0..self.path.len() {
            monitor.poll()?;
            self.centre(simd, time)?;
            let (passages, next) = (self.flows.step.passages.len(), &mut self.next[..self.marginals.at(time).len()]);
            next.fill(Lanes::ZERO);
            for ((sector, step), point) in self.sectors.iter().zip(&self.steps).zip(&mut self.path[time]) {
                for (group, (odds, flowed)) in
                    sector.groups.iter().zip(step.odds.chunks_exact(passages).zip(flowed.chunks_exact_mut(passages)))
                {
                    outline!(
                        simd,
                        self.flows.sum(
                            (simd, 0),
                            (group, &self.front, odds),
                            #[inline(always)]
                            |way, block, mass, chance| {
                                let cell = &mut next[usize::from(way.to) * blocks + block];
                                *cell = simd.add(*cell, (mass * chance).lanes);
                                [mass * chance]
                            },
                            flowed
                        )
                    );
                }
                point.reached.copy_from_slice(&step.start);
                sector
                    .flows_into(time)
                    .iter()
                    .for_each(|flow| shift(&mut point.reached, flowed[flow.slot][0], &flow.direction));
                point.slope.copy_from_slice(&step.slope);
                for (total, (kept, reached)) in point.kept.iter_mut().zip(&mut point.reached).enumerate() {
                    *reached = reached.max(0.0);
                    let gap = *reached - *kept;
                    *kept += damping * gap;
                    // A group's first state follows from the others.
                    if total % states > 0 || total >= sector.groups.len() * states {
                        change += gap * gap / (1.0 + *reached) / groups as f64;
                    }
                }
            }
            let mut squares = simd.splat(0.0);
            for (kept, &new) in self.marginals.at_mut(time).iter_mut().zip(&*next) {
                let old = simd.load(Lanes::from_fn(|lane| kept[lane].into()));
                let gap = simd.load(new) - old;
                let mixed = (old + gap * damping).lanes;
                (squares, *kept) = (gap.mul_add(gap, squares), per_lane(|lane| mixed.0[lane] as f32));
            }
            std::mem::swap(&mut self.front, &mut self.next);
            let infectious =
                self.number_in(self.model.plan().infectious, self.path[time].iter().map(|point| &point.reached));
            change += squares.sum() / (1.0 + infectious);
            self.carry_on(time, |point| &point.reached);
        }
        Ok(change / self.path.len() as f64)
    }
}
