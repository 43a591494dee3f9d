//! Each agent's reproduction number.

use super::Chains;
use super::stays::Stays;
use super::summary::column_quantiles;
use crate::base::{check, memory};
use crate::model::{ActiveLayer, Model, Pattern, PhaseLaw, StateSet};
use crate::{Monitor, Result};

/// Quantiles go by at most this many draws, and by fewer where the table of draws by agents would pass `CELLS`.
const MOST_DRAWS: usize = 4000;
const FEWEST_DRAWS: usize = 400;
const CELLS: usize = 40_000_000;

/// The infections that each agent would cause among susceptible others, with the rates and contacts of the step from `time`.
///
/// That is the force it puts on all whom it can infect, each with its own susceptibility, times its infectiousness and
/// its mean stay, summed over the states that it would pass through after its own infection. The others are in the
/// first state that is open to infection. Of several strains, it is that of the one with the largest number. A
/// contact counts each time it would be infected, so the number can exceed the number of contacts. It is 0 for an agent
/// that can infect nobody, and otherwise infinite for one that never recovers.
///
/// If everyone meets everyone in all layers at all times, it is the paper's λ/γ instead: the number in a population of
/// the agent's like, with the layers' coefficients and the multiplier.
pub fn reproduction_numbers(model: &Model, time: usize) -> Result<Vec<f64>> {
    let mut stays = Stays::new(model, time, "reproduction numbers")?;
    let (law, graph, sets) = (stays.law.clone(), model.graph(), model.sources());
    let mut numbers = memory::filled("reproduction numbers", model.agents(), 0.0)?;
    let open = StateSet::of((0..model.states() as u8).filter(|&state| law.phases[usize::from(state)].is_exposed()));
    let Some(first) = open.members().next() else { return Ok(numbers) };
    let (susceptible, ways) = (&law.phases[usize::from(first)], graph.step_into(1).from(first.into()));
    let forces =
        (0..sets.len()).map(|set| outgoing_forces(model, time, susceptible, set)).collect::<Result<Vec<_>>>()?;
    let infectious = model.plan().infectious;
    let states: Vec<u8> = graph.leading_to(infectious).without(open.without(infectious)).members().collect();
    let mut illness = Illness::new(states.len());
    for (agent, number) in numbers.iter_mut().enumerate() {
        for (row, &state) in states.iter().enumerate() {
            let force: f64 =
                sets.iter().zip(&forces).filter(|(set, _)| set.has(state)).map(|(_, forces)| forces[agent]).sum();
            let stay = stays.of(agent, state)?;
            illness.set(row, product(force * law.infectiousness_of(agent, state), stay.steps), &stay.exits, &states);
        }
        illness.solve();
        for set in 0..sets.len() {
            let strain = susceptible.infections.iter().filter(|infection| infection.source == set);
            let (mut sum, mut weights) = (0.0, 0.0);
            // An agent that cannot be infected takes the branches in equal shares.
            let is_immune = strain.clone().all(|infection| infection.rate.of(agent) == 0.0);
            for infection in strain {
                let weight = if is_immune { 1.0 } else { infection.rate.of(agent) };
                let row = states.binary_search(&graph.state(ways[infection.way].to));
                (sum, weights) = (sum + row.map_or(0.0, |row| product(weight, illness.caused[row])), weights + weight);
            }
            *number = if weights > 0.0 { number.max(sum / weights) } else { *number };
        }
    }
    Ok(numbers)
}

/// With 0 × ∞ as 0.
fn product(weight: f64, amount: f64) -> f64 {
    if weight == 0.0 { 0.0 } else { weight * amount }
}

/// One agent's chain over the states of an infection.
struct Illness {
    /// The infections caused in each state, and once solved, from entering it on.
    caused: Vec<f64>,
    /// By state: the probability of going on to each, and last of leaving them all.
    moves: Vec<Vec<f64>>,
}

impl Illness {
    fn new(states: usize) -> Self {
        Self { caused: vec![0.0; states], moves: vec![vec![0.0; states + 1]; states] }
    }

    fn set(&mut self, row: usize, caused: f64, exits: &[f64], states: &[u8]) {
        self.caused[row] = caused;
        self.moves[row].fill(0.0);
        (0u8..).zip(exits).for_each(|(state, chance)| {
            self.moves[row][states.binary_search(&state).unwrap_or(states.len())] += chance
        });
    }

    /// Takes one state after another out of the chain. Nothing is subtracted, so relapses cost no digits.
    fn solve(&mut self) {
        for state in 0..self.caused.len() {
            let mut own = std::mem::take(&mut self.moves[state]);
            let has_loop = std::mem::take(&mut own[state]) > 0.0;
            let leaving = if has_loop { own.iter().sum() } else { 1.0 };
            self.caused[state] = product(self.caused[state], 1.0 / leaving);
            own.iter_mut().for_each(|chance| *chance = product(*chance, 1.0 / leaving));
            for (other, moves) in self.moves.iter_mut().enumerate().filter(|&(other, _)| other != state) {
                let through = std::mem::take(&mut moves[state]);
                self.caused[other] += product(through, self.caused[state]);
                moves.iter_mut().zip(&own).for_each(|(chance, onward)| *chance += through * onward);
            }
            self.moves[state] = own;
        }
    }
}

/// The force that a unit of each agent's infectiousness in one set of sources puts on all others.
fn outgoing_forces(model: &Model, time: usize, susceptible: &PhaseLaw, set: usize) -> Result<Vec<f64>> {
    let (agents, infections) =
        (model.agents(), susceptible.infections.iter().filter(|infection| infection.source == set));
    let rate = |agent: usize| infections.clone().map(|infection| infection.rate.of(agent)).sum::<f64>();
    if model.is_fully_connected() {
        let exposure = model.shared_exposure(time) * agents as f64;
        return memory::collected("reproduction numbers", (0..agents).map(|agent| rate(agent) * exposure));
    }
    let mut forces = memory::filled("reproduction numbers", agents, 0.0)?;
    model.layers_at(time).try_for_each(|layer| add_outgoing_forces(layer, rate, &mut forces))?;
    Ok(forces)
}

fn add_outgoing_forces(layer: ActiveLayer, rate: impl Fn(usize) -> f64, forces: &mut [f64]) -> Result<()> {
    let agents = forces.len();
    match layer.pattern {
        Pattern::Everyone => add_within_groups(1, |_| 0, |target| layer.shared(rate(target), agents), forces),
        Pattern::Groups(groups) => {
            let force_on = |target: usize| layer.exposure_to(rate(target), target);
            add_within_groups(groups.divisors.len(), |agent| groups.group_of[agent] as usize, force_on, forces)
        }
        Pattern::Network(_) => layer.scatter(0.0, rate, &mut Vec::new(), forces),
        Pattern::Dense(group_of, dense) => {
            layer.scatter(0.0, &rate, &mut Vec::new(), forces)?;
            // A mixing matrix counts an agent among its own contacts, but it cannot infect itself.
            for (agent, force) in forces.iter_mut().enumerate().filter(|_| dense.counts_self) {
                let group = group_of[agent] as usize;
                *force = (*force - layer.exposure_to(rate(agent) * dense.weights_from(group)[group], agent)).max(0.0);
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
