//! Trajectories: drawing, counting and scoring them. In C one is a plain array, [time][agent].

use super::callback::{epismc_progress_fn, monitor};
use super::code::{Coded, read_flags};
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::model::{epismc_model, read_model};
use super::observations::{encode_report, epismc_observations, read_observations, read_reports};
use super::pointer::{self, Output, Outputs};
use super::random::{epismc_rng, with_rng};
use crate::base::{limits, memory};
use crate::model::{Counted, Trajectory};
use std::ffi::c_void;

pub(super) unsafe fn read_trajectory(
    states: *const u8,
    length: usize,
    times: usize,
    agents: usize,
) -> crate::Result<Trajectory> {
    let states = pointer::exactly("trajectory", states, length, memory::cells(&[times, agents]))?;
    Trajectory::new(agents, memory::copied("trajectory", states)?)
}

/// Simulates one time point per flag of `schedule`, with a report wherever that is 1.
/// Gives `trajectory`, [time][agent], and `reports`, one per time. Either may be left out by a length of 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_simulate(
    model: *const epismc_model,
    schedule: *const u8,
    schedule_length: usize,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    trajectory: *mut u8,
    trajectory_length: usize,
    reports: *mut i64,
    reports_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        let schedule = read_flags("schedule", schedule, schedule_length, limits::TIME_POINTS)?;
        let sides = [schedule.len(), model.agents()];
        let trajectory = Outputs::optional("trajectory", trajectory, trajectory_length, &sides)?;
        let reports = Outputs::optional("reports", reports, reports_length, &[schedule.len()])?;
        let drawn = with_rng(rng, |rng| model.simulate(&schedule, rng, &mut monitor(progress, progress_data)))?;
        trajectory.copy(drawn.trajectory.states());
        reports.fill(drawn.reports.iter().map(encode_report));
        Ok(())
    })
}

/// Gives the joint log-probability of `trajectory`, [time][agent], and the observations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_log_density(
    model: *const epismc_model,
    trajectory: *const u8,
    trajectory_length: usize,
    observations: *const epismc_observations,
    log_density: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let trajectory = read_trajectory(trajectory, trajectory_length, observations.times(), model.agents())?;
        Output::new("log_density", log_density)?.set(model.log_density(&trajectory, observations)?);
        Ok(())
    })
}

/// Gives, for each time of `trajectory`, [time][agent], the true count that a report then would be about.
/// `counted` is one of EPISMC_COUNTED_*. `reports`, one per time, says where windows of incidence close.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_trajectory_totals(
    trajectory: *const u8,
    trajectory_length: usize,
    agents: usize,
    counted: i32,
    reports: *const i64,
    reports_length: usize,
    totals: *mut usize,
    totals_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (counted, reports) = (Counted::decode("counted", counted)?, read_reports(reports, reports_length)?);
        let trajectory = read_trajectory(trajectory, trajectory_length, reports.len(), agents)?;
        Outputs::new("totals", totals, totals_length, &[reports.len()])?.copy(&trajectory.totals(counted, &reports)?);
        Ok(())
    })
}

pub(super) fn fill_trajectories(output: Outputs<u8>, trajectories: &[Trajectory]) {
    output.fill(trajectories.iter().flat_map(Trajectory::states).copied());
}
