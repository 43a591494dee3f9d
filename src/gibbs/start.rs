//! A trajectory for a chain to start from.

use crate::base::random;
use crate::exact::ForwardBackward;
use crate::model::{Model, Observations, Trajectory};
use crate::{Monitor, Result};

/// Finds a trajectory of positive probability given the data.
pub fn find_trajectory(
    model: &Model,
    observations: &Observations,
    seed: u64,
    monitor: &mut Monitor,
) -> Result<Trajectory> {
    let mut rng = random::stream(random::child_seed(seed, 0));
    let exact = ForwardBackward::new(model, observations, monitor)?;
    Ok(exact.sample_trajectories(1, &mut rng, monitor)?.swap_remove(0))
}
