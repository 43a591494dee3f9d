//! Sequential Monte Carlo for agent-based epidemic models.

mod base;
pub mod dist;
pub mod exact;
mod ffi;
pub mod filter;
pub mod gibbs;
pub mod infer;
mod kernel;
pub mod model;
pub mod static_model;
pub mod twist;

pub use base::error::{Error, Result};
pub use base::limits;
pub use base::monitor::{Monitor, Progress};
pub use base::random::{Stream, stream};
