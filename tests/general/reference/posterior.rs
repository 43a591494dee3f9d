//! The likelihood and the posterior, by a sum over every joint state with all that the data remember.

use super::{Laws, Own};
use crate::cases::Case;
use std::collections::BTreeMap;

/// Everything at one time that the future or the data depend on.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct World {
    pub agents: Vec<Own>,
    /// By series of counts: the true number that a report now would be about.
    pub totals: Vec<usize>,
    /// The line list and the row of each record whose entry has happened.
    matched: Vec<(usize, usize)>,
}

#[derive(Default)]
struct Slice {
    worlds: Vec<World>,
    /// The probability of each world and the data so far.
    past: Vec<f64>,
    /// That of the later data, given each world.
    future: Vec<f64>,
    /// From a world of the slice before, to one of these, with the probability of the step and its data.
    links: Vec<(usize, usize, f64)>,
}

pub struct Posterior {
    states: Vec<char>,
    agents: usize,
    /// The first is before time 0.
    slices: Vec<Slice>,
}

impl Posterior {
    pub fn new(case: &Case) -> Self {
        Self::along(case, &Laws::new(case), None)
    }

    /// With `path`, which has the codes of states time after time, it sums only over what that leaves hidden.
    pub fn along(case: &Case, laws: &Laws, path: Option<&[u8]>) -> Self {
        let states = case.states();
        let nothing = World { totals: vec![0; case.series().count()], ..World::default() };
        let mut slices = vec![Slice { worlds: vec![nothing], past: vec![1.0], ..Slice::default() }];
        for time in 0..case.times {
            let (last, mut slice, mut places) = (&slices[time], Slice::default(), BTreeMap::new());
            for (from, before) in last.worlds.iter().enumerate() {
                let mut joint = vec![(Vec::new(), 1.0)];
                for agent in 0..case.agents {
                    let mut law = laws.next(time, &before.agents, agent);
                    let wanted = path.map(|path| states[usize::from(path[time * case.agents + agent])]);
                    law.retain(|outcome| wanted.is_none_or(|state| state == outcome.0.state));
                    let pairs = joint.iter().flat_map(|others| law.iter().map(move |own| (others, own)));
                    joint = pairs.map(|(others, own)| ([&others.0[..], &[own.0]].concat(), others.1 * own.1)).collect();
                }
                for (agents, probability) in joint {
                    let (world, evidence) = arrive(case, time, before, agents);
                    if evidence > 0.0 {
                        let to = *places.entry(world).or_insert_with_key(|world| {
                            slice.worlds.push(world.clone());
                            slice.past.push(0.0);
                            slice.past.len() - 1
                        });
                        slice.past[to] += last.past[from] * probability * evidence;
                        slice.links.push((from, to, probability * evidence));
                    }
                }
            }
            slices.push(slice);
        }
        slices[case.times].future = vec![1.0; slices[case.times].worlds.len()];
        for time in (0..case.times).rev() {
            let (next, mut future) = (&slices[time + 1], vec![0.0; slices[time].worlds.len()]);
            next.links.iter().for_each(|&(from, to, probability)| future[from] += probability * next.future[to]);
            slices[time].future = future;
        }
        Self { states, agents: case.agents, slices }
    }

    pub fn log_likelihood(&self) -> f64 {
        self.slices[0].future[0].ln()
    }

    /// The posterior mean of a function of the world at `time`.
    pub fn mean(&self, time: usize, of: impl Fn(&World) -> f64) -> f64 {
        let Slice { worlds, past, future, .. } = &self.slices[time + 1];
        (0..worlds.len()).map(|own| past[own] * future[own] * of(&worlds[own])).sum::<f64>() / self.slices[0].future[0]
    }

    /// The posterior probability of something about the agents a step before `time`, and at it.
    pub fn chance_of_step(&self, time: usize, holds: impl Fn(&[Own], &[Own]) -> bool) -> f64 {
        let (last, slice) = (&self.slices[time], &self.slices[time + 1]);
        let links = slice.links.iter().filter(|link| holds(&last.worlds[link.0].agents, &slice.worlds[link.1].agents));
        links.map(|&(from, to, step)| last.past[from] * step * slice.future[to]).sum::<f64>() / self.slices[0].future[0]
    }

    /// By agent and state.
    pub fn marginals_at(&self, time: usize) -> Vec<f64> {
        let cells = (0..self.agents).flat_map(|agent| self.states.iter().map(move |&state| (agent, state)));
        cells.map(|(agent, state)| self.mean(time, |world| f64::from(world.agents[agent].state == state))).collect()
    }

    /// By time, agent and state.
    pub fn marginals(&self) -> Vec<f64> {
        (0..self.slices.len() - 1).flat_map(|time| self.marginals_at(time)).collect()
    }
}

/// The world in which `before` has become `agents`, and the probability of the data at `time` there.
fn arrive(case: &Case, time: usize, before: &World, agents: Vec<Own>) -> (World, f64) {
    let (mut evidence, mut totals, mut matched) = (1.0, Vec::new(), before.matched.clone());
    for ((counts, stratum), &earlier) in case.series().zip(&before.totals) {
        let total = counts.total(stratum, time, earlier, &before.agents, &agents);
        if let Some(&(.., Some(count))) = counts.rows.iter().find(|row| (row.0, row.1) == (stratum, time)) {
            evidence *= counts.probability(stratum, time, count, total);
        }
        totals.push(total);
    }
    for tests in case.tests() {
        for &(agent, _, positive) in tests.rows.iter().filter(|row| row.1 == time) {
            evidence *= tests.probability(positive, agents[agent].state);
        }
    }
    for (list, records) in case.records().enumerate().filter(|(_, own)| own.until.is_none_or(|last| time <= last)) {
        for agent in (0..case.agents).filter(|&agent| records.sign.holds(&before.agents, &agents, agent)) {
            let row = records.rows.iter().position(|row| row.0 == agent && (row.1..=row.2).contains(&time));
            evidence *= if row.is_some() { records.detection } else { 1.0 - records.detection };
            matched.extend(row.map(|row| (list, row)));
        }
        if (0..records.rows.len()).any(|row| records.rows[row].2 == time && !matched.contains(&(list, row))) {
            evidence = 0.0;
        }
    }
    matched.sort_unstable();
    (World { agents, totals, matched }, evidence)
}
