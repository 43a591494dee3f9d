//! Updates at a single time: of one agent, and swaps between two.

use super::state::{Coupling, State};
use crate::base::{limits::STATES, memory};
use crate::exact::Wide;
use crate::model::INFECTIOUS;
use crate::{Monitor, Result, Stream};
use rand::RngExt;

type Weights = [Wide; STATES];

/// Redraws every agent's state at every time from its law given all the rest.
pub(super) fn scan(state: &mut State<impl Coupling>, rng: &mut Stream, monitor: &mut Monitor) -> Result<()> {
    let (states, times) = (state.model.states(), state.windows.times());
    let (mut own, mut laws) = ([Wide::ZERO; STATES], [Wide::ZERO; STATES]);
    let (own, laws) = (&mut own[..states], &mut laws[..states]);
    for time in 0..times {
        for agent in 0..state.model.agents() {
            monitor.update(time, times)?;
            fill_own_weights(state, time, agent, own)?;
            if own.iter().filter(|weight| !weight.is_zero()).count() < 2 {
                continue;
            }
            focus(state, time, &[agent])?;
            for (candidate, weight) in (0u8..).zip(&mut *own).filter(|(_, weight)| !weight.is_zero()) {
                *weight *= outward_weight(state, time, [agent], [candidate], laws)?;
            }
            if let Some(chosen) = Wide::choose(own, rng) {
                state.set(time, agent, chosen as u8);
            }
        }
    }
    Ok(())
}

/// Makes N proposals at each time that a random infectious agent and a random other one trade places.
///
/// The one who stops being infectious takes another state in proportion to its probability. The ratio to accept by
/// is then that of the sums over those states, and for SIS it is the paper's.
pub(super) fn swap(state: &mut State<impl Coupling>, rng: &mut Stream, monitor: &mut Monitor) -> Result<()> {
    let (agents, states, times) = (state.model.agents(), state.model.states(), state.windows.times());
    let (mut infectious, mut others) =
        (memory::with_capacity("agents", agents)?, memory::with_capacity("agents", agents)?);
    let (mut own, mut laws) = ([[Wide::ZERO; STATES]; 2], [Wide::ZERO; 2 * STATES]);
    let laws = &mut laws[..2 * states];
    for time in 0..times {
        infectious.clear();
        others.clear();
        for agent in 0..agents {
            if state.at(time, agent) == INFECTIOUS { &mut infectious } else { &mut others }.push(agent);
        }
        for _ in 0..if infectious.is_empty() || others.is_empty() { 0 } else { agents } {
            monitor.update(time, times)?;
            let places = [rng.random_range(0..infectious.len()), rng.random_range(0..others.len())];
            let pair = [infectious[places[0]], others[places[1]]];
            fill_own_weights(state, time, pair[1], &mut own[1][..states])?;
            if own[1][usize::from(INFECTIOUS)].is_zero() {
                continue;
            }
            fill_own_weights(state, time, pair[0], &mut own[0][..states])?;
            focus(state, time, &pair)?;
            let proposed = weigh_roles(state, time, pair, 1, &own, laws)?;
            let Some(chosen) = Wide::choose(&proposed[..states], rng) else { continue };
            let present = weigh_roles(state, time, pair, 0, &own, laws)?;
            let [proposed, present] =
                [proposed, present].map(|weights| weights[..states].iter().copied().sum::<Wide>());
            if present.is_zero() || rng.random::<f64>() < proposed.share_of(present) {
                state.set(time, pair[0], chosen as u8);
                state.set(time, pair[1], INFECTIOUS);
                std::mem::swap(&mut infectious[places[0]], &mut others[places[1]]);
            }
        }
    }
    Ok(())
}

/// With `pair[carrier]` infectious and the other not, the weight of each state of the other.
fn weigh_roles(
    state: &mut State<impl Coupling>,
    time: usize,
    pair: [usize; 2],
    carrier: usize,
    own: &[Weights; 2],
    laws: &mut [Wide],
) -> Result<Weights> {
    let mut weights = [Wide::ZERO; STATES];
    for candidate in (0..state.model.states()).filter(|&candidate| candidate != usize::from(INFECTIOUS)) {
        let weight = own[carrier][usize::from(INFECTIOUS)] * own[1 - carrier][candidate];
        if !weight.is_zero() {
            let mut states = [candidate as u8; 2];
            states[carrier] = INFECTIOUS;
            weights[candidate] = weight * outward_weight(state, time, pair, states, laws)?;
        }
    }
    Ok(weights)
}

/// The probability of the agent's move into each state and of its tests; zero where it could not go on from there.
fn fill_own_weights(state: &mut State<impl Coupling>, time: usize, agent: usize, weights: &mut [Wide]) -> Result<()> {
    state.coupling.law(time, agent, weights)?;
    state.weigh_tests(time, agent, weights);
    if let Some(after) = state.after(time, agent) {
        for (_, weight) in (0u8..).zip(weights).filter(|(candidate, _)| !state.coupling.can_move(*candidate, after)) {
            *weight = Wide::ZERO;
        }
    }
    Ok(())
}

fn focus(state: &mut State<impl Coupling>, time: usize, agents: &[usize]) -> Result<()> {
    if time + 1 < state.windows.times() { state.coupling.focus(time, agents) } else { Ok(()) }
}

/// The probability of the reports and of everyone's next move, the agents' own too, if they were in `states`.
fn outward_weight<const N: usize>(
    state: &mut State<impl Coupling>,
    time: usize,
    agents: [usize; N],
    states: [u8; N],
    laws: &mut [Wide],
) -> Result<Wide> {
    let changes = agents.iter().zip(states).map(|(&agent, candidate)| state.case_changes(time, agent, candidate));
    let mut weight = state.report_weight(time, changes.fold([0; 2], |sum, part| [sum[0] + part[0], sum[1] + part[1]]));
    if time + 1 < state.windows.times() && !weight.is_zero() {
        weight *= state.coupling.trial(&states, laws)?;
        for (&agent, law) in agents.iter().zip(laws.chunks_exact(laws.len() / N)) {
            weight *= law[usize::from(state.at(time + 1, agent))];
        }
    }
    Ok(weight)
}
