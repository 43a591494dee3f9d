//! Forward simulation.

use super::{Model, Report, Trajectory, TransitionWorkspace};
use crate::base::{check, limits, memory, random};
use crate::{Monitor, Result, Stream};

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
    /// Simulates one time point per entry of `schedule`, with a report wherever it is `true`.
    pub fn simulate(&self, schedule: &[bool], rng: &mut Stream, monitor: &mut Monitor) -> Result<Simulation> {
        check::size("the number of time points", schedule.len(), limits::TIME_POINTS)?;
        let mut trajectory = Trajectory::blank(self.agents(), schedule.len())?;
        self.simulate_from(0, &mut trajectory, rng, monitor)?;
        let due = schedule.iter().map(|&due| if due { Report::Missing } else { Report::None });
        let mut reports = memory::collected("reports", due)?;
        for (time, total) in trajectory.totals(self.counted(), &reports)?.into_iter().enumerate() {
            if schedule[time] {
                reports[time] = Report::Count(self.report_law(time).sample(total, rng)?);
            }
        }
        Ok(Simulation { trajectory, reports })
    }

    /// Redraws `trajectory` from time `start` on.
    pub(crate) fn simulate_from(
        &self,
        start: usize,
        trajectory: &mut Trajectory,
        rng: &mut Stream,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let mut workspace = TransitionWorkspace::new(self)?;
        let mut probabilities = memory::filled("probabilities", self.agents() * self.states(), 0.0)?;
        for time in start..trajectory.times() {
            monitor.update(time, trajectory.times())?;
            self.fill_transitions(time, trajectory.before(time), &mut probabilities, &mut workspace)?;
            for (state, law) in trajectory.at_mut(time).iter_mut().zip(probabilities.chunks_exact(self.states())) {
                *state = random::categorical(law, rng) as u8;
            }
        }
        Ok(())
    }
}
