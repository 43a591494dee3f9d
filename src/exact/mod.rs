//! Answers without Monte Carlo error: for small populations or independent blocks of them, and for equal agents who all meet each other.

mod blocks;
mod count_chain;
mod equal_agents;
mod feasibility;
mod forward_backward;
mod impossibility;
mod lattice;
mod moves;
mod passes;
mod reach;
pub(crate) mod units;
mod wide;
mod windows;

pub use count_chain::count_log_likelihood;
pub use equal_agents::{CountSimulation, deterministic_shares, simulate_counts};
pub use forward_backward::{ForwardBackward, log_likelihood};
pub use impossibility::{Impossibility, impossibility};

pub(crate) use blocks::Blocks;
pub(crate) use lattice::Lattice;
pub(crate) use moves::Moves;
pub(crate) use passes::changed_dynamics;
pub(crate) use wide::Wide;
pub(crate) use windows::Windows;

/// The most moves between states that an exact method sums over in one step. Past it, a call returns
/// [`Error::Limit`](crate::Error::Limit).
pub const MOST_MOVES: u64 = 1 << 32;
