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
/// Named states of a drawn model.
pub const NAMED_STATES: usize = 60;
/// Transitions of a drawn model.
pub const TRANSITIONS: usize = 1_000;
/// Other states that one state of a drawn model leads to, and that agents can start in.
pub const EXITS: usize = 15;
/// Stages of one state, and steps of a dwell law.
pub const STAGES: usize = 4_096;
/// Stages of all states together. A gamma, log-normal or Weibull dwell law counts as [`STAGES`].
pub const ALL_STAGES: usize = 65_000;
/// Streams of data in a model.
pub const STREAMS: usize = 1_000;
/// Strata of all count streams together.
pub const STRATA: usize = 100_000;
/// Distinct places of a spatial kernel, and groups of a mixing matrix.
pub const PLACES: usize = 8_192;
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
