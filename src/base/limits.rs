//! The largest sizes accepted. Past one, a call returns [`Error::Limit`](crate::Error::Limit).

/// Agents in a model.
pub const AGENTS: usize = 10_000_000;
/// Time points in a series.
pub const TIME_POINTS: usize = 1_000_000;
/// Particles in a filter, and draws from one call.
pub const PARTICLES: usize = 100_000_000;
/// Edges in one network.
pub const EDGES: usize = 1_000_000_000;
/// Covariates of one rate, and parameters of a callback model.
pub const COVARIATES: usize = 1_000;
/// Contact layers in a model.
pub const LAYERS: usize = 1_000;
/// States of an agent in a callback model.
pub const STATES: usize = 16;
/// A reported count.
pub const COUNT: usize = 1_000_000_000;
/// Threads in one call.
pub const THREADS: usize = 1_024;
/// Bytes in the tables of one backward information filter.
pub const TABLE_BYTES: u64 = 4 << 30;
/// A rate, edge weight, layer coefficient or multiplier.
pub const FACTOR: f64 = 1e50;
/// Sweeps of swap MCMC for each draw in an approximate filter.
pub const SWAP_SWEEPS: usize = 1_000;
