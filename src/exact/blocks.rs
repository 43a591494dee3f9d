//! Blocks of agents that are independent given the data, so that the likelihood is a product over them.

use crate::base::memory;
use crate::model::{Links, Model, Observations, Partition, Phase, START, StateSet, StepLaw, Stepper};
use crate::{Monitor, Result};
use std::sync::Arc;

#[derive(Debug)]
pub struct Blocks {
    pub partition: Partition,
    /// By the time that a step leaves, set of sources and agent: the whole exposure, if the data fix it.
    pub known: Option<Vec<Vec<f64>>>,
}

impl Blocks {
    /// Those that share no contact and no count.
    pub fn apart(model: &Model, observations: &Observations) -> Result<Self> {
        let mut links = linked_by_counts(model, observations)?;
        links.join_contacts(model, observations.times(), |_| !model.sources().is_empty())?;
        (0..model.agents()).filter(|_| !model.is_drawn()).for_each(|agent| links.join(0, agent));
        Ok(Self { partition: links.partition()?, known: None })
    }

    /// Those that share no count, if each agent's own data say when it was infectious.
    pub fn given_records(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Option<Self>> {
        let (agents, times) = (model.agents(), observations.times());
        if !model.is_drawn() || !observations.names_agents(model) || times < 2 {
            return Ok(None);
        }
        let laws = (0..times).map(|time| model.law(time)).collect::<Result<Vec<_>>>()?;
        let (mut states, mut moves) = (Vec::new(), memory::filled("the check of the data", times, Vec::new())?);
        for agent in 0..agents {
            monitor.poll()?;
            memory::resize("the check of the data", &mut states, (agent + 1) * times, START)?;
            list_moves(model, observations, &laws, agent, &mut moves)?;
            if !find_infectious_states(model, &moves, &mut states[agent * times..]) {
                return Ok(None);
            }
        }
        let (mut stepper, mut known) = (Stepper::default(), memory::with_capacity("exposures", times)?);
        for (time, law) in laws[1..].iter().enumerate() {
            monitor.poll()?;
            let source = |agent: usize, set: StateSet| match states[agent * times + time] {
                state if set.has(state) => law.infectiousness_of(agent, state),
                _ => 0.0,
            };
            let exposures = stepper.expose(model, time + 1, source)?;
            known.push(memory::collected(
                "exposures",
                (0..exposures.len() * agents).map(|cell| exposures[cell / agents].of(cell % agents)),
            )?);
        }
        Ok(Some(Self { partition: linked_by_counts(model, observations)?.partition()?, known: Some(known) }))
    }

    /// For the step into `time`. It is empty unless the data fix it.
    pub fn known_exposures(&self, time: usize) -> &[f64] {
        self.known.as_ref().zip(time.checked_sub(1)).map_or(&[], |(known, last)| &known[last])
    }
}

fn linked_by_counts(model: &Model, observations: &Observations) -> Result<Links> {
    let mut links = Links::new(model.agents())?;
    for cell in (0..model.count_series()).filter(|&cell| observations.has_counts_in(cell)) {
        let (counts, stratum) = model.streams().cell(cell);
        let member = |place: usize| counts.strata.members(stratum).map_or(place, |members| members[place] as usize);
        (1..counts.strata.size(stratum)).for_each(|place| links.join(member(0), member(place)));
    }
    Ok(links)
}

/// Lists by time the moves that one agent's own data so far allow, in the order of the phases that they reach.
fn list_moves(
    model: &Model,
    observations: &Observations,
    laws: &[Arc<StepLaw>],
    agent: usize,
    moves: &mut [Vec<[Phase; 2]>],
) -> Result<()> {
    let mut reached = vec![0];
    for (time, (own, law)) in moves.iter_mut().zip(laws).enumerate() {
        let (step, data) = (model.graph().step_into(time), observations.of_agent(time, agent));
        let allowed = step.passages.iter().map(|&passage| data.allows(model, passage)).collect::<Vec<_>>();
        own.clear();
        memory::reserve("the check of the data", own, reached.len() * step.most_ways)?;
        for &from in &reached {
            let law = &law.phases[usize::from(from)];
            let ways = step.from(from).iter().zip(&law.ways).filter(|(way, _)| allowed[usize::from(way.passage)]);
            own.extend(
                ways.filter(|(_, chance)| law.is_exposed() || chance.of(agent) > 0.0).map(|(way, _)| [way.to, from]),
            );
        }
        own.sort_unstable();
        reached = own.iter().map(|step| step[0]).collect();
        reached.dedup();
    }
    Ok(())
}

/// Writes the agent's state at each time but the last where that is infectious. Returns whether all were sure.
fn find_infectious_states(model: &Model, moves: &[Vec<[Phase; 2]>], states: &mut [u8]) -> bool {
    let mut leads_on: Vec<Phase> = moves[moves.len() - 1].iter().map(|step| step[0]).collect();
    for (time, own) in moves.iter().enumerate().skip(1).rev() {
        leads_on = own.iter().filter(|step| leads_on.binary_search(&step[0]).is_ok()).map(|step| step[1]).collect();
        leads_on.sort_unstable();
        let possible = StateSet::of(leads_on.iter().map(|&phase| model.graph().state(phase)));
        if let Some(state) = possible.and(model.plan().infectious).members().next() {
            states[time - 1] = state;
            if possible != StateSet::of([state]) {
                return false;
            }
        }
    }
    true
}
