//! Fits the agent-level twist by sweeps over a mean-field model of unequal agents.
//!
//! The fit looks for the path of per-agent marginals that best explains the data. A backward sweep finds how the
//! likelihood of the later data depends on each agent's state around that path, and how it curves in the totals.
//! A forward sweep pushes the marginals through the dynamics tilted by that. With the curvature, the pair is a
//! Newton step for the whole series, which is why a few suffice.

mod backward;
mod centre;
mod counts;
mod export;
mod field;
mod flows;
mod life;
mod matrix;
mod mixing;
mod pairs;
mod report;
mod sweeps;
mod totals;

pub use mixing::ContactSample;
pub use totals::{Sector, sectors};

use super::{Pair, ProductTwist, has_room};
use crate::base::{limits, memory};
use crate::dist::simd::{LANES, dispatch};
use crate::model::{Contacts, Model, Observations};
use crate::{Monitor, Result};
use sweeps::{Point, Sweeper};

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
    /// Whether the last sweep still moved the path by more than its own noise.
    pub swings: bool,
    /// The largest variance of the number infectious, relative to its square. The fit is a linearisation, which
    /// fails as this nears 1.
    pub doubt: f64,
    /// Whether the path lives on through last reports of zero. The fit is local, and an early end may be far more likely.
    pub may_have_died_out: bool,
}

/// Whether the twist has terms for pairs of contacts, which only the filter's binary loop follows.
pub fn has_pairs(model: &Model) -> bool {
    // The groups of a mixing matrix are too large for one contact to matter.
    let is_close = |contacts: &Contacts| !matches!(contacts, Contacts::Everyone | Contacts::Mixing(_));
    model.plan().is_binary() && model.plan().diagram().is_some_and(|diagram| diagram.contacts().any(is_close))
}

/// Pairs are the first thing to go where tables are large.
fn keeps_pairs(model: &Model, times: usize) -> bool {
    has_pairs(model) && memory::cells(&[model.agents(), times, size_of::<Pair>()]) as u64 <= limits::TABLE_BYTES / 8
}

/// The totals for a [`fit`], unless its tables would pass the limit or the machine's memory.
pub fn lay_out(model: &Model, times: usize) -> Result<Option<Vec<Sector>>> {
    let (sectors, graph) = (sectors(model)?, model.graph());
    let of_records = if model.streams().records().next().is_some() { 1 + graph.step_into(1).passages.len() } else { 0 };
    let phases = (graph.phases_at(0) + graph.phases_at(times)).div_ceil(2);
    let of_pairs = if keeps_pairs(model, times) { size_of::<Pair>() } else { 0 };
    let per_agent = (phases - 1 + of_records) * size_of::<f64>() + phases * size_of::<f32>() + of_pairs;
    let per_time = memory::cells(&[model.agents().next_multiple_of(LANES), per_agent])
        .saturating_add(sectors.iter().map(Point::bytes).sum());
    let bytes = memory::cells(&[times, per_time]);
    Ok(has_room(bytes)?.then_some(sectors))
}

/// `contacts` has one entry per time point, or none if the mean field needs no correction for clustering.
pub fn fit(
    model: &Model,
    observations: &Observations,
    sectors: &[Sector],
    contacts: &[ContactSample],
    monitor: &mut Monitor,
) -> Result<Fitted> {
    let mut sweeper = Sweeper::new(model, observations, sectors, contacts, monitor)?;
    let mut scratch = backward::Scratch::new(&sweeper)?;
    dispatch!(|simd| sweeper.forward(simd, 1.0, monitor))?;
    let (mut damping, mut last_change) = (1.0, f64::INFINITY);
    let mut settled = false;
    for sweep in 0..MOST_SWEEPS {
        monitor.update(sweep, MOST_SWEEPS)?;
        dispatch!(|simd| sweeper.backward(simd, &mut scratch, monitor))?;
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
    let may_have_died_out = sweeper.may_have_died_out();
    let (twist, doubt) = sweeper.into_twist(monitor)?;
    Ok(Fitted {
        twist,
        settled,
        damped: damping < 1.0,
        swings: !settled && last_change > 1.0,
        doubt,
        may_have_died_out,
    })
}
