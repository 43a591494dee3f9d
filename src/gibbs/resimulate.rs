//! The update that makes the chain irreducible whatever the model rules out.

use crate::base::math::{exp, ln_product};
use crate::model::{Model, Observations, Trajectory};
use crate::{Monitor, Result, Stream};
use rand::RngExt;

/// Simulates `proposal`, which starts as the present trajectory, afresh from a random time on, and says whether to accept it.
pub(super) fn propose(
    model: &Model,
    observations: &Observations,
    proposal: &mut Trajectory,
    rng: &mut Stream,
    monitor: &mut Monitor,
) -> Result<bool> {
    let before = data_log_density(model, observations, proposal)?;
    // Only a new start can move the first cases, so it gets half of the tries.
    let start = if rng.random() { 0 } else { rng.random_range(0..observations.times()) };
    model.simulate_from(start, proposal, rng, monitor)?;
    Ok(rng.random::<f64>() < exp(data_log_density(model, observations, proposal)? - before))
}

fn data_log_density(model: &Model, observations: &Observations, trajectory: &Trajectory) -> Result<f64> {
    let totals = trajectory.totals(model.counted(), observations.reports())?;
    let reports = observations.reports().iter().zip(totals).enumerate();
    let counts =
        reports.filter_map(|(time, (report, total))| Some(model.report_log_density(time, report.count()?, total)));
    let tests = observations.tests().iter().map(|test| test.likelihood(trajectory.at(test.time)[test.agent]));
    Ok(counts.sum::<f64>() + ln_product(tests))
}
