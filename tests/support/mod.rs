//! What the integration tests share: plain descriptions of small models, and Monte Carlo assertions.

// Each test binary uses its own part of this.
#![allow(dead_code, unused_imports)]

mod assertions;
mod extremes;
mod generator;
mod laws;
mod scenario;

pub use assertions::{
    assert_close, assert_error, assert_marginals, assert_unbiased, assert_weighted_marginals, check_each,
};
pub use extremes::{edge_cases, extreme_cases, impossible_cases};
pub use generator::{Feature, feature_cases, mixed_cases, mixed_scenario, random_scenario, sized_scenario};
pub use scenario::{PlainContacts, PlainLayer, Scenario};

use epismc::Monitor;
use epismc::model::{Compartments, Trajectory};

/// Every built-in model.
pub const COMPARTMENTS: [Compartments; 3] = [Compartments::Sis, Compartments::Sir, Compartments::Seir];

/// A monitor that watches nothing.
pub fn unwatched() -> Monitor<'static> {
    Monitor::default()
}

/// A monitor that cancels at the first chance.
pub fn cancelling() -> Monitor<'static> {
    Monitor::new(|_| false)
}

/// The share of `trajectories` in each state, indexed by time, agent and state.
pub fn frequencies(trajectories: &[Trajectory], states: usize) -> Vec<f64> {
    let mut shares = vec![0.0; trajectories[0].states().len() * states];
    for trajectory in trajectories {
        for (cell, &state) in trajectory.states().iter().enumerate() {
            shares[cell * states + usize::from(state)] += 1.0 / trajectories.len() as f64;
        }
    }
    shares
}
