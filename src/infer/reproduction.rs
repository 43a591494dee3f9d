//! Each agent's reproduction number.

use super::Chains;
use super::summary::column_quantiles;
use crate::base::{check, limits, memory};
use crate::model::{ActiveLayer, Chance, Contacts, Model, Pressure};
use crate::{Error, Monitor, Result};

/// Quantiles go by at most this many draws, and by fewer where the table of draws by agents would pass `CELLS`.
const MOST_DRAWS: usize = 4000;
const FEWEST_DRAWS: usize = 400;
const CELLS: usize = 40_000_000;

/// The infections that each agent would cause among susceptible others, with the contacts of the step from `time`.
///
/// That is the force it puts on all whom it can infect, each with its own susceptibility, over its recovery rate. A
/// contact counts each time it would be infected, so the number can exceed the number of contacts. It is 0 for an agent
/// that can infect nobody, and otherwise infinite for one that never recovers.
///
/// If everyone meets everyone in all layers at all times, it is the paper's λ/γ instead: the number in a population of
/// the agent's like, with the layers' coefficients and the multiplier.
pub fn reproduction_numbers(model: &Model, time: usize) -> Result<Vec<f64>> {
    check::at_most("time", time, limits::TIME_POINTS)?;
    let no_rates = || Error::Unsupported("a custom model has no rates to take reproduction numbers from".into());
    let built_in = model.built_in().ok_or_else(no_rates)?;
    let (agents, rates) = (model.agents(), built_in.rates);
    let mut forces = memory::filled("reproduction numbers", agents, 0.0)?;
    if built_in.is_fully_connected() {
        let exposure = built_in.shared_exposure(time) * agents as f64;
        forces.iter_mut().zip(&rates.infection).for_each(|(force, rate)| *force = rate.yes * exposure);
    } else {
        built_in.layers_at(time).try_for_each(|layer| add_outgoing_forces(layer, &rates.infection, &mut forces))?;
    }
    for (force, recovery) in forces.iter_mut().zip(&rates.recovery).filter(|(force, _)| **force > 0.0) {
        *force /= recovery.yes;
    }
    Ok(forces)
}

/// Adds the force that each agent, when infectious, puts on all others through one layer.
fn add_outgoing_forces(layer: ActiveLayer, infection: &[Chance], forces: &mut [f64]) -> Result<()> {
    // A share is of the contacts of the agent at risk, not of those of the source.
    let force_on = |target: usize, contacts: f64| {
        layer.scale * infection[target].yes / if layer.pressure == Pressure::Share { contacts } else { 1.0 }
    };
    match layer.contacts {
        Contacts::Everyone => add_within_groups(1, |_| 0, |target| force_on(target, infection.len() as f64), forces),
        Contacts::Groups(groups) => {
            let group_of = |agent: usize| groups.group_of[agent] as usize;
            let force = |target: usize| force_on(target, groups.divisors[group_of(target)]);
            add_within_groups(groups.divisors.len(), group_of, force, forces)
        }
        Contacts::Network(network) => {
            for (target, &contacts) in network.divisors.iter().enumerate() {
                let force = force_on(target, contacts);
                network.for_contacts_of(target, |source, weight| forces[source] += weight * force);
            }
            Ok(())
        }
    }
}

/// Sums over the members before each agent and then over those after it, since a total less its own part could cancel.
fn add_within_groups(
    groups: usize,
    group_of: impl Fn(usize) -> usize,
    force_on: impl Fn(usize) -> f64,
    forces: &mut [f64],
) -> Result<()> {
    let agents = forces.len();
    for is_backwards in [false, true] {
        let mut passed = memory::filled("reproduction numbers", groups, 0.0)?;
        for agent in (0..agents).map(|place| if is_backwards { agents - 1 - place } else { place }) {
            forces[agent] += passed[group_of(agent)];
            passed[group_of(agent)] += force_on(agent);
        }
    }
    Ok(())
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
