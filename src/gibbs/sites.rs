//! Updates at a single time: of one agent, and swaps between two.

use super::state::{Coupling, State};
use crate::base::memory;
use crate::exact::Wide;
use crate::model::{MOST_WAYS, Phase};
use crate::{Monitor, Result, Stream};
use rand::RngExt;

/// Redraws every agent's phase at every time from its law given all the rest.
pub(super) fn scan(state: &mut State<impl Coupling>, rng: &mut Stream, monitor: &mut Monitor) -> Result<()> {
    let (times, mut own, mut weights) = (state.windows.times(), Vec::new(), Vec::new());
    for time in 0..times {
        for agent in 0..state.model.agents() {
            monitor.update(time, times)?;
            list_candidates(state, time, agent, &mut own)?;
            if own.len() < 2 {
                continue;
            }
            focus(state, time, &[agent])?;
            weights.clear();
            for &(phase, weight) in &own {
                weights.push(weight * outward_weight(state, time, [agent], [phase])?);
            }
            if let Some(chosen) = Wide::choose(&weights, rng) {
                state.set(time, agent, own[chosen].0);
            }
        }
    }
    Ok(())
}

/// Makes N proposals at each time that a random infectious agent and a random other one trade places.
///
/// They take phases of their new kinds in proportion to the probability. The ratio to accept by is then that of the
/// sums over those phases, and for SIS it is the paper's.
pub(super) fn swap(state: &mut State<impl Coupling>, rng: &mut Stream, monitor: &mut Monitor) -> Result<()> {
    let (model, agents, times) = (state.model, state.model.agents(), state.windows.times());
    let is_infectious = |phase: Phase| model.plan().infectious.has(model.graph().state(phase));
    let (mut infectious, mut others) =
        (memory::with_capacity("agents", agents)?, memory::with_capacity("agents", agents)?);
    let (mut own, mut proposals, mut weights) = ([Vec::new(), Vec::new()], Vec::new(), Vec::new());
    for time in 0..times {
        infectious.clear();
        others.clear();
        for agent in 0..agents {
            if is_infectious(state.at(time, agent)) { &mut infectious } else { &mut others }.push(agent);
        }
        for _ in 0..if infectious.is_empty() || others.is_empty() { 0 } else { agents } {
            monitor.update(time, times)?;
            let places = [rng.random_range(0..infectious.len()), rng.random_range(0..others.len())];
            let pair = [infectious[places[0]], others[places[1]]];
            list_candidates(state, time, pair[1], &mut own[1])?;
            if !own[1].iter().any(|candidate| is_infectious(candidate.0)) {
                continue;
            }
            list_candidates(state, time, pair[0], &mut own[0])?;
            focus(state, time, &pair)?;
            proposals.clear();
            weights.clear();
            let mut present = Wide::ZERO;
            for (first, second) in own[0].iter().flat_map(|first| own[1].iter().map(move |second| (first, second))) {
                let phases = [first.0, second.0];
                let mut weight =
                    || outward_weight(state, time, pair, phases).map(|outward| first.1 * second.1 * outward);
                match phases.map(is_infectious) {
                    [true, false] => present += weight()?,
                    [false, true] => {
                        proposals.push(phases);
                        weights.push(weight()?);
                    }
                    _ => {}
                }
            }
            let Some(chosen) = Wide::choose(&weights, rng) else { continue };
            if present.is_zero() || rng.random::<f64>() < weights.iter().copied().sum::<Wide>().share_of(present) {
                pair.into_iter().zip(proposals[chosen]).for_each(|(agent, phase)| state.set(time, agent, phase));
                std::mem::swap(&mut infectious[places[0]], &mut others[places[1]]);
            }
        }
    }
    Ok(())
}

/// The phases that lie between the agent's last and next ones, with the probability of moving there and of its own data.
fn list_candidates(
    state: &mut State<impl Coupling>,
    time: usize,
    agent: usize,
    candidates: &mut Vec<(Phase, Wide)>,
) -> Result<()> {
    let (graph, mut chances) = (state.model.graph(), [0.0; MOST_WAYS]);
    state.coupling.law(time, agent, &mut chances[..graph.most_ways()])?;
    let (step, later) = (graph.step_into(time), graph.step_into(time + 1));
    candidates.clear();
    for (&way, chance) in step.from(state.before(time, agent)).iter().zip(chances) {
        let onward = match state.after(time, agent) {
            Some(after) if later.way(way.to, after).is_none() => continue,
            Some(after) => state.evidence(time + 1, agent, graph.passage(time + 1, way.to, after)),
            None => Wide::ONE,
        };
        let weight = Wide::new(chance) * state.evidence(time, agent, step.passage(way)) * onward;
        candidates.extend((!weight.is_zero()).then_some((way.to, weight)));
    }
    candidates.sort_unstable_by_key(|candidate| candidate.0);
    Ok(())
}

fn focus(state: &mut State<impl Coupling>, time: usize, agents: &[usize]) -> Result<()> {
    if time + 1 < state.windows.times() { state.coupling.focus(time, agents) } else { Ok(()) }
}

/// The probability of the reports and of everyone's next move, the agents' own too, if they were in `phases`.
fn outward_weight<const N: usize>(
    state: &mut State<impl Coupling>,
    time: usize,
    agents: [usize; N],
    phases: [Phase; N],
) -> Result<Wide> {
    let (graph, mut weight) = (state.model.graph(), state.report_weight(time, &agents, &phases));
    if time + 1 < state.windows.times() && !weight.is_zero() {
        let mut chances = [[0.0; MOST_WAYS]; N];
        let chances = &mut chances.as_flattened_mut()[..N * graph.most_ways()];
        weight *= state.coupling.trial(&phases, chances)?;
        for ((agent, phase), own) in agents.into_iter().zip(phases).zip(chances.chunks_exact(graph.most_ways())) {
            weight *=
                Wide::new(graph.step_into(time + 1).way(phase, state.at(time + 1, agent)).map_or(0.0, |way| own[way]));
        }
    }
    Ok(weight)
}
