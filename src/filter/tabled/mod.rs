//! Proposals that take one particle at a time: those of the table twists, and the approximate ones.

mod approximate;
mod part;
mod table;

pub(crate) use approximate::{ApproximateProposal, ApproximateWorkspace};
pub(crate) use table::{TableProposal, TableWorkspace};

use super::particle_proposal::Proposed;

/// The result for a particle that cannot explain the data.
const DEAD: Proposed = Proposed { log_normaliser: f64::NEG_INFINITY, log_future: 0.0 };
