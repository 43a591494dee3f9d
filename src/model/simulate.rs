//! Forward simulation.

use super::graph::MOST_WAYS;
use super::streams::Planned;
use super::{Course, Model, Observations, Report, Row, Stepper, Trajectory};
use crate::base::{check, error::ensure, limits, memory, random};
use crate::{Monitor, Result, Stream};
use rand::RngExt;

/// An epidemic and its reports, drawn from a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Simulation {
    /// The agents' states.
    pub trajectory: Trajectory,
    /// The schedule, with a drawn count at every report time.
    pub reports: Vec<Report>,
}

impl Model {
    /// Simulates one time point per entry of `schedule`, with a report of the first series of counts wherever it is
    /// `true`. [`simulate_rows`](Self::simulate_rows) gives the data of every stream.
    pub fn simulate(&self, schedule: &[bool], rng: &mut Stream, monitor: &mut Monitor) -> Result<Simulation> {
        ensure!(
            self.count_series() > 0 || !schedule.contains(&true),
            Invalid,
            "the schedule has reports, but the model has no stream of counts"
        );
        let trajectory = self.simulate_states(schedule.len(), rng, monitor)?;
        let totals = self.totals(&trajectory, &Observations::default(), |time| schedule[time])?;
        let mut reports = memory::filled("reports", schedule.len(), Report::None)?;
        for time in (0..schedule.len()).filter(|&time| schedule[time]) {
            reports[time] = Report::Count(self.report_law(0, time).sample(totals[time * self.count_series()], rng)?);
        }
        Ok(Simulation { trajectory, reports })
    }

    /// Simulates the time points of `design`, and gives data like it: each of its counts and tests with a fresh value,
    /// unknown counts too, and fresh line lists.
    pub fn simulate_rows(
        &self,
        design: &Observations,
        rng: &mut Stream,
        monitor: &mut Monitor,
    ) -> Result<(Trajectory, Observations)> {
        design.check_against(self)?;
        let (times, values) = (design.times(), self.parameter_values());
        let trajectory = self.simulate_states(times, rng, monitor)?;
        let (totals, streams, mut rows) =
            (self.totals(&trajectory, design, |_| false)?, self.streams(), design.rows()?);
        rows.retain(|row| !matches!(row, Row::Record { .. }));
        for row in &mut rows {
            match (streams.each.get(row.place().0), row) {
                (_, Row::Count { stream, stratum, time, count }) => {
                    // Data that were made without a model call any one count stream 0.
                    let cell = if design.streams.is_empty() {
                        streams.cells.first().map(|_| 0)
                    } else {
                        streams.cell_of(*stream, *stratum)
                    };
                    let cell = cell.ok_or_else(|| {
                        crate::Error::Invalid("the design has reports, but the model has no stream of counts".into())
                    })?;
                    *stream = streams.cells[cell].stream;
                    *count =
                        Some(self.report_law(cell, *time).sample(totals[*time * self.count_series() + cell], rng)?);
                }
                (Some(Planned::Test(tests)), Row::Test { agent, time, positive, .. }) => {
                    *positive = rng.random::<f64>() < tests.likelihood(true, trajectory.passage(*time, *agent), values);
                }
                _ => {}
            }
        }
        for (stream, list) in streams.records() {
            for time in (0..times).take_while(|&time| list.is_kept_at(time)) {
                monitor.poll()?;
                for agent in (0..self.agents()).filter(|&agent| list.occasion.holds(trajectory.passage(time, agent))) {
                    memory::reserve("rows", &mut rows, 1)?;
                    let is_recorded = rng.random::<f64>() < list.detection.of(values);
                    rows.extend(is_recorded.then_some(Row::Record { stream, agent, earliest: time, latest: time }));
                }
            }
        }
        let mut tests = memory::copied("tests", design.tests())?;
        for test in &mut tests {
            let is_infectious = self.plan().infectious.has(trajectory.at(test.time)[test.agent]);
            test.positive = rng.random::<f64>() < if is_infectious { test.sensitivity } else { 1.0 - test.specificity };
        }
        let drawn = Observations::from_rows(self, &rows, Some(times))?;
        let tests = Observations::new(drawn.reports(), &tests)?.tests;
        Ok((trajectory, Observations { tests, ..drawn }))
    }

    fn simulate_states(&self, times: usize, rng: &mut Stream, monitor: &mut Monitor) -> Result<Trajectory> {
        check::size("the number of time points", times, limits::TIME_POINTS)?;
        let mut course = Course::blank(self.agents(), times)?;
        self.simulate_from(0, &mut course, rng, monitor)?;
        course.trajectory(self)
    }

    /// Redraws `course` from time `start` on.
    pub(crate) fn simulate_from(
        &self,
        start: usize,
        course: &mut Course,
        rng: &mut Stream,
        monitor: &mut Monitor,
    ) -> Result<()> {
        self.check_span(course.times())?;
        let (mut stepper, width) = (Stepper::default(), self.graph().most_ways());
        let mut chances = memory::filled("probabilities", self.agents() * width, 0.0)?;
        for time in start..course.times() {
            monitor.update(time, course.times())?;
            stepper.fill(self, time, course.before(time), &mut chances)?;
            for (agent, own) in chances.chunks_exact(width).enumerate() {
                // In the order of the states, so that a seed gives the same epidemic however a model is described.
                let ways = self.graph().step_into(time).from(course.before(time)[agent]);
                let mut ends = [(0, 0.0); MOST_WAYS];
                ends.iter_mut().zip(ways.iter().zip(own)).for_each(|(end, (way, &chance))| *end = (way.to, chance));
                ends[..ways.len()].sort_unstable_by_key(|end| end.0);
                course.at_mut(time)[agent] = ends[random::categorical(&ends.map(|end| end.1)[..ways.len()], rng)].0;
            }
        }
        Ok(())
    }
}
