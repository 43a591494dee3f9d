//! Versions and limits.

use crate::{exact, infer, limits};
use std::ffi::c_char;

/// Rises only if a program built against the last version would break. It is the number in the soname.
pub const EPISMC_ABI_VERSION_MAJOR: u32 = 1;
/// Rises when functions, constants or fields are added.
pub const EPISMC_ABI_VERSION_MINOR: u32 = 1;

/// The most agents in a model.
pub const EPISMC_MAX_AGENTS: usize = 10_000_000;
/// The most time points in a series.
pub const EPISMC_MAX_TIME_POINTS: usize = 1_000_000;
/// The most particles in a filter, and draws from one call.
pub const EPISMC_MAX_PARTICLES: usize = 100_000_000;
/// The most edges in one network.
pub const EPISMC_MAX_EDGES: usize = 1_000_000_000;
/// The most covariates of one rate, and parameters of a custom model.
pub const EPISMC_MAX_COVARIATES: usize = 1_000;
/// The most contact layers in a model.
pub const EPISMC_MAX_LAYERS: usize = 1_000;
/// The most states of an agent in a custom model.
pub const EPISMC_MAX_STATES: usize = 16;
/// The most states of a drawn model.
pub const EPISMC_MAX_NAMED_STATES: usize = 60;
/// The most transitions of a drawn model.
pub const EPISMC_MAX_TRANSITIONS: usize = 1_000;
/// The most other states that one state leads to, and that agents can start in.
pub const EPISMC_MAX_EXITS: usize = 15;
/// The most stages of one state, and steps of a dwell law.
pub const EPISMC_MAX_STAGES: usize = 4_096;
/// The most stages of all states together. A gamma, log-normal or Weibull law counts as EPISMC_MAX_STAGES.
pub const EPISMC_MAX_ALL_STAGES: usize = 65_000;
/// The most streams of data in a model.
pub const EPISMC_MAX_STREAMS: usize = 1_000;
/// The most strata of all count streams together.
pub const EPISMC_MAX_STRATA: usize = 100_000;
/// The most distinct places of a spatial kernel, and groups of a mixing matrix.
pub const EPISMC_MAX_PLACES: usize = 8_192;
/// The largest reported count.
pub const EPISMC_MAX_COUNT: usize = 1_000_000_000;
/// The most threads in one call.
pub const EPISMC_MAX_THREADS: usize = 1_024;
/// The largest rate, edge weight, layer coefficient or multiplier.
pub const EPISMC_MAX_FACTOR: f64 = 1e50;
/// The most bytes in the tables of one BIF.
pub const EPISMC_MAX_TABLE_BYTES: u64 = 4_294_967_296;
/// The most moves between states that an exact method sums over in one step.
pub const EPISMC_MAX_EXACT_MOVES: u64 = 4_294_967_296;
/// The most chains in one handle, and the bound on their numbers.
pub const EPISMC_MAX_CHAINS: usize = 1_000_000;
/// The most iterations of one chain in warm-up, and after it.
pub const EPISMC_MAX_ITERATIONS: usize = 1_000_000_000;
/// The most parameters that chains sample at once.
pub const EPISMC_MAX_SAMPLED_PARAMETERS: usize = 200;
/// The most parameters that maximum likelihood varies at once.
pub const EPISMC_MAX_MAXIMIZED_PARAMETERS: usize = 40;
/// The most points in a batch or grid, and samples in smoothing or a forecast.
pub const EPISMC_MAX_POINTS: usize = 100_000_000;

// cbindgen needs literals.
const _: () = assert!(
    EPISMC_MAX_AGENTS == limits::AGENTS
        && EPISMC_MAX_TIME_POINTS == limits::TIME_POINTS
        && EPISMC_MAX_PARTICLES == limits::PARTICLES
        && EPISMC_MAX_EDGES == limits::EDGES
        && EPISMC_MAX_COVARIATES == limits::COVARIATES
        && EPISMC_MAX_LAYERS == limits::LAYERS
        && EPISMC_MAX_STATES == limits::STATES
        && EPISMC_MAX_NAMED_STATES == limits::NAMED_STATES
        && EPISMC_MAX_TRANSITIONS == limits::TRANSITIONS
        && EPISMC_MAX_EXITS == limits::EXITS
        && EPISMC_MAX_STAGES == limits::STAGES
        && EPISMC_MAX_ALL_STAGES == limits::ALL_STAGES
        && EPISMC_MAX_STREAMS == limits::STREAMS
        && EPISMC_MAX_STRATA == limits::STRATA
        && EPISMC_MAX_PLACES == limits::PLACES
        && EPISMC_MAX_COUNT == limits::COUNT
        && EPISMC_MAX_THREADS == limits::THREADS
        && EPISMC_MAX_FACTOR == limits::FACTOR
        && EPISMC_MAX_TABLE_BYTES == limits::TABLE_BYTES
        && EPISMC_MAX_EXACT_MOVES == exact::MOST_MOVES
        && EPISMC_MAX_CHAINS == infer::limits::CHAINS
        && EPISMC_MAX_ITERATIONS == infer::limits::ITERATIONS
        && EPISMC_MAX_SAMPLED_PARAMETERS == infer::limits::SAMPLED_PARAMETERS
        && EPISMC_MAX_MAXIMIZED_PARAMETERS == infer::limits::MAXIMIZED_PARAMETERS
        && EPISMC_MAX_POINTS == infer::limits::POINTS
);

/// The ABI version of the loaded library, as 1000 * major + minor.
/// A program needs the major version of its header, and at least the minor one.
#[unsafe(no_mangle)]
pub extern "C" fn epismc_abi_version() -> u32 {
    1000 * EPISMC_ABI_VERSION_MAJOR + EPISMC_ABI_VERSION_MINOR
}

/// The release of the loaded library, such as "0.1.0". The library owns the string.
#[unsafe(no_mangle)]
pub extern "C" fn epismc_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
