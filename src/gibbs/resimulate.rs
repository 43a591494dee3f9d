//! The update that makes the chain irreducible whatever the model rules out.

use crate::base::math::exp;
use crate::model::{Course, Model, Observations};
use crate::{Monitor, Result, Stream};
use rand::RngExt;

/// Simulates `proposal`, which starts as the present course, afresh from a random time on, and says whether to accept it.
pub(super) fn propose(
    model: &Model,
    observations: &Observations,
    proposal: &mut Course,
    rng: &mut Stream,
    monitor: &mut Monitor,
) -> Result<bool> {
    let of_data = |course: &Course| model.data_log_density(&course.trajectory(model)?, observations);
    let before = of_data(proposal)?;
    // Only a new start can move the first cases, so it gets half of the tries.
    let start = if rng.random() { 0 } else { rng.random_range(0..observations.times()) };
    model.simulate_from(start, proposal, rng, monitor)?;
    Ok(rng.random::<f64>() < exp(of_data(proposal)? - before))
}
