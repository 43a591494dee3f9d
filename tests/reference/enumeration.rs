//! Exact answers for small populations, by listing every population state. Slow, plain, and in log space.
//!
//! It needs `tests/support` as the module `crate::support`.

// Each test binary uses its own part of this.
#![allow(dead_code)]

use crate::support::Scenario;
use std::collections::BTreeMap;

/// Everyone's state, and the cases in the open window of incidence.
type Node = (Vec<u8>, usize);
type LogWeights = BTreeMap<Node, f64>;

/// The exact answers for one scenario.
pub struct Enumeration {
    pub log_likelihood: f64,
    /// The log-probability of the data at each time given the earlier data. It ends at the first −∞.
    pub increments: Vec<f64>,
    /// Per time, each agent's probability of each state given the data so far. It ends before the first −∞.
    pub filtering: Vec<Vec<f64>>,
    /// Indexed by time, agent and state, given all the data. Empty if they are impossible.
    pub smoothing: Vec<f64>,
}

impl Enumeration {
    /// The first time at which the data are impossible.
    pub fn impossible_at(&self) -> Option<usize> {
        self.increments.iter().position(|&increment| increment == f64::NEG_INFINITY)
    }
}

/// The answers under the scenario's own dynamics.
pub fn enumerate(scenario: &Scenario) -> Enumeration {
    let states = scenario.states();
    enumerate_with(scenario, states, |time, previous, agent| scenario.law(time, previous, agent)[..states].to_vec())
}

/// The answers for the scenario's data when `law(time, previous states, agent)` gives the next state's probabilities.
pub fn enumerate_with(
    scenario: &Scenario,
    states: usize,
    law: impl Fn(usize, &[u8], usize) -> Vec<f64>,
) -> Enumeration {
    let marginals = |weights: &LogWeights| marginals(weights, scenario.agents(), states);
    let mut forward = vec![LogWeights::from([((Vec::new(), 0), 0.0)])];
    let mut answers =
        Enumeration { log_likelihood: 0.0, increments: Vec::new(), filtering: Vec::new(), smoothing: Vec::new() };
    for time in 0..scenario.times() {
        let mut next = LogWeights::new();
        for (node, weight) in &forward[time] {
            for (successor, step) in successors(scenario, &law, time, node) {
                let sum = next.entry(successor).or_insert(f64::NEG_INFINITY);
                *sum = log_add(*sum, weight + step);
            }
        }
        let increment = log_sum(next.values().copied());
        answers.increments.push(increment);
        answers.log_likelihood += increment;
        if next.is_empty() {
            return answers;
        }
        next.values_mut().for_each(|weight| *weight -= increment);
        answers.filtering.push(marginals(&next));
        forward.push(next);
    }

    let mut future: LogWeights = forward[scenario.times()].keys().map(|node| (node.clone(), 0.0)).collect();
    let mut backwards = Vec::new();
    for time in (0..scenario.times()).rev() {
        let joint = forward[time + 1].iter().map(|(node, weight)| (node.clone(), weight + future[node]));
        backwards.push(marginals(&joint.collect()));
        let ahead = |node: &Node| {
            let paths = successors(scenario, &law, time, node).into_iter().map(|(next, step)| step + future[&next]);
            (node.clone(), log_sum(paths) - answers.increments[time])
        };
        future = forward[time].keys().map(ahead).collect();
    }
    answers.smoothing = backwards.into_iter().rev().flatten().collect();
    answers
}

/// Every possible node at `time`, with the log-probability of moving there and of seeing that time's data.
fn successors(
    scenario: &Scenario,
    law: &impl Fn(usize, &[u8], usize) -> Vec<f64>,
    time: usize,
    (previous, carried): &Node,
) -> Vec<(Node, f64)> {
    let mut populations = vec![(Vec::new(), 0.0)];
    for agent in 0..scenario.agents() {
        let mut longer = Vec::new();
        for (state, probability) in (0u8..).zip(law(time, previous, agent)).filter(|&(_, chance)| chance > 0.0) {
            let extend =
                |(states, weight): &(Vec<u8>, f64)| ([&states[..], &[state]].concat(), weight + probability.ln());
            longer.extend(populations.iter().map(extend));
        }
        populations = longer;
    }
    let observe = |(states, weight): (Vec<u8>, f64)| {
        let total = scenario.total(*carried, previous, &states);
        let weight = weight + scenario.data_log_density(time, &states, total);
        ((states, scenario.carried(time, total)), weight)
    };
    populations.into_iter().map(observe).filter(|&(_, weight)| weight > f64::NEG_INFINITY).collect()
}

fn marginals(weights: &LogWeights, agents: usize, states: usize) -> Vec<f64> {
    let total = log_sum(weights.values().copied());
    let mut probabilities = vec![0.0; agents * states];
    for ((population, _), weight) in weights {
        for (agent, &state) in population.iter().enumerate() {
            probabilities[agent * states + usize::from(state)] += (weight - total).exp();
        }
    }
    probabilities
}

fn log_sum(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold(f64::NEG_INFINITY, log_add)
}

fn log_add(first: f64, second: f64) -> f64 {
    let (low, high) = (first.min(second), first.max(second));
    if low == f64::NEG_INFINITY { high } else { high + (low - high).exp().ln_1p() }
}
