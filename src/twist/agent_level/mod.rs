//! Fits the agent-level twist by sweeps over a mean-field model of unequal agents.
//!
//! The fit looks for the path of per-agent marginals that best explains the data. A backward sweep finds how the
//! likelihood of the later data depends on each agent's state around that path, and how it curves in the totals.
//! A forward sweep pushes the marginals through the dynamics tilted by that. With the curvature, the pair is a
//! Newton step for the whole series, which is why a few suffice.

mod centre;
mod counts;
mod export;
mod field;
mod flows;
mod mixing;
mod pairs;
mod report;
mod sweeps;
mod totals;

pub use mixing::ContactSample;

use super::{Pair, ProductTwist};
use crate::base::{limits, memory};
use crate::dist::simd::{LANES, dispatch};
use crate::model::{BuiltIn, Model, Observations};
use crate::{Monitor, Result};
use sweeps::Sweeper;

const MOST_SWEEPS: usize = 24;
/// The fit has settled when a sweep moves the path by less than this, in squared units of its own noise.
const SETTLED: f64 = 0.02;
const LEAST_DAMPING: f64 = 0.15;

/// A fitted twist, and how far to trust it.
pub struct Fitted {
    pub twist: ProductTwist,
    /// Whether the sweeps came to rest on a path that allows every report.
    pub settled: bool,
    pub damped: bool,
    /// The largest variance of the number infectious, relative to its square. The fit is a linearisation, which
    /// fails as this nears 1.
    pub doubt: f64,
}

/// Whether the fit's tables are within the limit and the machine's memory.
pub fn fits_in_memory(model: &Model, times: usize) -> bool {
    let has_pairs = model.built_in().is_some_and(|built_in| !built_in.is_fully_connected());
    let per_agent = (2 * model.states() - 1) * size_of::<f64>() + if has_pairs { size_of::<Pair>() } else { 0 };
    let bytes = memory::cells(&[times, model.agents().next_multiple_of(LANES), per_agent]);
    bytes as u64 <= limits::TABLE_BYTES && memory::ensure_available("the twist", bytes).is_ok()
}

/// `contacts` has one entry per time point, or none if the mean field needs no correction for clustering.
pub fn fit(
    model: &Model,
    built_in: BuiltIn,
    observations: &Observations,
    contacts: &[ContactSample],
    monitor: &mut Monitor,
) -> Result<Fitted> {
    let mut sweeper = Sweeper::new(model, built_in, observations, contacts, monitor)?;
    dispatch!(|simd| sweeper.forward(simd, 1.0, monitor))?;
    let (mut damping, mut last_change) = (1.0, f64::INFINITY);
    let mut settled = false;
    for sweep in 0..MOST_SWEEPS {
        monitor.update(sweep, MOST_SWEEPS)?;
        dispatch!(|simd| sweeper.backward(simd, monitor))?;
        let change = dispatch!(|simd| sweeper.forward(simd, damping, monitor))?;
        if change < SETTLED && sweep > 0 && (sweeper.allows_reports() || change < SETTLED * SETTLED) {
            settled = sweeper.allows_reports();
            break;
        }
        if change > 0.8 * last_change {
            damping = (0.6 * damping).max(LEAST_DAMPING);
        }
        last_change = change;
    }
    let (twist, doubt) = sweeper.into_twist(model, monitor)?;
    Ok(Fitted { twist, settled, damped: damping < 1.0, doubt })
}
