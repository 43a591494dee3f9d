//! Services that know nothing of epidemics.

pub mod check;
pub mod error;
pub mod fingerprint;
pub mod limits;
pub mod math;
pub mod memory;
pub mod monitor;
pub mod random;
pub mod system;
pub mod team;
