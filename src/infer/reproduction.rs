//! Each agent's reproduction number.

use super::Chains;
use super::summary::column_quantiles;
use crate::base::{check, limits, memory};
use crate::model::{INFECTIOUS, Model, TransitionWorkspace};
use crate::{Error, Monitor, Result};

/// Quantiles go by at most this many draws, and by fewer where the table of draws by agents would pass `CELLS`.
const MOST_DRAWS: usize = 4000;
const FEWEST_DRAWS: usize = 400;
const CELLS: usize = 40_000_000;

/// Each agent's infection rate over its recovery rate, λ/γ, times its contact in the step from `time`.
///
/// An agent's contact is its exposure when everyone is infectious, with layer coefficients and the multiplier. That is
/// 1 in the paper's models, and 0 for an agent without neighbours. One that never recovers has an infinite number.
pub fn reproduction_numbers(model: &Model, time: usize) -> Result<Vec<f64>> {
    check::at_most("time", time, limits::TIME_POINTS)?;
    let no_rates = || Error::Unsupported("a custom model has no rates to take reproduction numbers from".into());
    let built_in = model.built_in().ok_or_else(no_rates)?;
    let mut workspace = TransitionWorkspace::new(model)?;
    let exposures = workspace.exposures(built_in, time, &memory::filled("states", model.agents(), INFECTIOUS)?);
    let ratio = |(agent, exposure): (usize, &f64)| {
        let force = built_in.rates.infection[agent].yes * exposure;
        if force > 0.0 { force / built_in.rates.recovery[agent].yes } else { 0.0 }
    };
    memory::collected("reproduction numbers", exposures.iter().enumerate().map(ratio))
}

impl Chains {
    /// Posterior quantiles of [`reproduction_numbers`], indexed by agent, then probability.
    ///
    /// They go by up to 4,000 draws spread evenly over the chains, and by as few as 400 for 100,000 agents.
    pub fn reproduction_numbers(&self, time: usize, probabilities: &[f64], monitor: &mut Monitor) -> Result<Vec<f64>> {
        check::each("probabilities", probabilities, check::probability)?;
        let (agents, total) = (self.model().agents(), self.total_draws()?);
        let draws = (CELLS / agents).clamp(FEWEST_DRAWS, MOST_DRAWS).min(total);
        let mut table = memory::with_capacity("reproduction numbers", memory::cells(&[draws, agents]))?;
        for index in 0..draws {
            monitor.update(index, draws)?;
            table.extend(reproduction_numbers(&self.spread_draw(index, draws, total)?.model, time)?);
        }
        column_quantiles((draws, agents), |draw, agent| table[draw * agents + agent], probabilities, monitor)
    }
}
