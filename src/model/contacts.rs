//! Who can infect whom.

use crate::Result;
use crate::base::{check, error::ensure, limits, memory};
use serde::Serialize;
use std::sync::Arc;

/// Whether an edge infects both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Each end can infect the other.
    Undirected,
    /// The first agent can infect the second.
    Directed,
}

/// Edges between agents, stored by the agent at risk.
#[derive(Debug, PartialEq, Serialize)]
pub struct Network {
    /// Agent `n`'s contacts are at `starts[n]..starts[n + 1]`.
    pub(crate) starts: Vec<usize>,
    pub(crate) sources: Vec<u32>,
    /// Empty if every weight is 1.
    pub(crate) weights: Vec<f64>,
    /// Each agent's total weight, or 1 where that is 0, so that it can always divide.
    #[serde(skip)]
    pub(crate) divisors: Vec<f64>,
}

impl Network {
    fn new(agents: usize, edges: &[[usize; 2]], weights: Option<&[f64]>, direction: Direction) -> Result<Self> {
        check::size("agents", agents, limits::AGENTS)?;
        check::at_most("the number of edges", edges.len(), limits::EDGES)?;
        if let Some(weights) = weights {
            check::length("weights", weights.len(), edges.len())?;
            check::each("weights", weights, check::factor)?;
        }
        let weight = |edge: u32| weights.map_or(1.0, |weights| weights[edge as usize]);
        let both_ways = direction == Direction::Undirected;
        let mut arcs = memory::with_capacity("edges", edges.len() << usize::from(both_ways))?;
        for (edge, &[from, to]) in (0u32..).zip(edges) {
            let highest = from.max(to);
            ensure!(highest < agents, Invalid, "edges[{edge}] names agent {highest}, but there are {agents} agents");
            ensure!(from != to, Invalid, "edges[{edge}] joins agent {from} to itself");
            arcs.push((to as u32, from as u32, edge));
            if both_ways {
                arcs.push((from as u32, to as u32, edge));
            }
        }
        arcs.sort_unstable();
        let mut network = Self {
            starts: memory::filled("edges", agents + 1, 0)?,
            sources: memory::with_capacity("edges", arcs.len())?,
            weights: memory::with_capacity("edges", weights.map_or(0, |_| arcs.len()))?,
            divisors: memory::filled("edges", agents, 0.0)?,
        };
        for repeats in arcs.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (target, source, edge) = repeats[0];
            for &(_, _, other) in repeats {
                let (first, second) = (weight(edge), weight(other));
                ensure!(
                    first == second,
                    Invalid,
                    "edges[{edge}] and edges[{other}] join the same agents with weights {first:?} and {second:?}"
                );
            }
            network.starts[target as usize + 1] += 1;
            network.sources.push(source);
            network.weights.extend(weights.map(|_| weight(edge)));
            network.divisors[target as usize] += weight(edge);
        }
        for agent in 0..agents {
            network.starts[agent + 1] += network.starts[agent];
            if network.divisors[agent] == 0.0 {
                network.divisors[agent] = 1.0;
            }
        }
        Ok(network)
    }

    pub(crate) fn degree(&self, agent: usize) -> usize {
        self.starts[agent + 1] - self.starts[agent]
    }

    /// [`contacts_of`](Self::contacts_of) for inner loops.
    #[inline(always)]
    pub(crate) fn for_contacts_of(&self, agent: usize, mut visit: impl FnMut(usize, f64)) {
        let arcs = self.starts[agent]..self.starts[agent + 1];
        let sources = self.sources[arcs.clone()].iter().map(|&source| source as usize);
        if self.weights.is_empty() {
            sources.for_each(|source| visit(source, 1.0));
        } else {
            sources.zip(&self.weights[arcs]).for_each(|(source, &weight)| visit(source, weight));
        }
    }

    /// The agents that can infect `agent`, with the weights.
    pub(crate) fn contacts_of(&self, agent: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let weight = |arc: usize| self.weights.get(arc).copied().unwrap_or(1.0);
        (self.starts[agent]..self.starts[agent + 1]).map(move |arc| (self.sources[arc] as usize, weight(arc)))
    }
}

/// Households, classes or pens, in which everyone meets everyone else.
#[derive(Debug, PartialEq, Serialize)]
pub struct Groups {
    /// Numbered from 0. An agent in no group has one to itself.
    pub(crate) group_of: Vec<u32>,
    /// Each group's size less one, or 1 where that is 0, so that it can always divide.
    #[serde(skip)]
    pub(crate) divisors: Vec<f64>,
}

impl Groups {
    fn new(labels: &[Option<u64>]) -> Result<Self> {
        check::size("the number of group labels", labels.len(), limits::AGENTS)?;
        let mut members = memory::collected("groups", labels.iter().enumerate().map(|(agent, &label)| (label, agent)))?;
        members.sort_unstable();
        let mut group_of = memory::filled("groups", labels.len(), 0)?;
        let mut divisors = memory::with_capacity("groups", labels.len())?;
        for group in members.chunk_by(|a, b| a.0.is_some() && a.0 == b.0) {
            for &(_, agent) in group {
                group_of[agent] = divisors.len() as u32;
            }
            divisors.push((group.len() - 1).max(1) as f64);
        }
        Ok(Self { group_of, divisors })
    }
}

/// A pattern of contacts. Cloning it copies no edges.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub enum Contacts {
    /// Everyone meets everyone. The share of infectious contacts is I/N, the agent itself counted.
    Everyone,
    /// See [`Contacts::network`].
    Network(Arc<Network>),
    /// See [`Contacts::groups`].
    Groups(Arc<Groups>),
}

impl Contacts {
    /// Edges between agents numbered from 0. An edge listed again, in either direction if undirected, is one edge.
    pub fn network(agents: usize, edges: &[[usize; 2]], weights: Option<&[f64]>, direction: Direction) -> Result<Self> {
        Ok(Self::Network(Arc::new(Network::new(agents, edges, weights, direction)?)))
    }

    /// One label per agent; `None` for an agent in no group.
    pub fn groups(labels: &[Option<u64>]) -> Result<Self> {
        Ok(Self::Groups(Arc::new(Groups::new(labels)?)))
    }

    fn agents(&self) -> Option<usize> {
        match self {
            Self::Everyone => None,
            Self::Network(network) => Some(network.divisors.len()),
            Self::Groups(groups) => Some(groups.group_of.len()),
        }
    }
}

/// How infectious contacts add up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Pressure {
    /// Their weight over the weight of all contacts; 0 without contacts.
    #[default]
    Share,
    /// Their number, or total weight.
    Count,
}

/// The contacts that hold from `start` until the next period.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Period {
    /// The first time whose step to the next uses these contacts.
    pub start: usize,
    /// The contacts.
    pub contacts: Contacts,
}

/// One kind of contact. The pressures of a model's layers add up.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Layer {
    /// Names the parameter `contact[name]`.
    pub name: String,
    /// Multiplies the pressure. `None` is a fixed 1, and no parameter.
    #[serde(skip)]
    pub coefficient: Option<f64>,
    /// Share or count.
    pub pressure: Pressure,
    /// In order of time, the first starting at 0.
    pub periods: Vec<Period>,
}

impl Layer {
    /// A layer that never changes, with pressure as a share and no coefficient.
    pub fn new(name: impl Into<String>, contacts: Contacts) -> Self {
        let periods = vec![Period { start: 0, contacts }];
        Self { name: name.into(), coefficient: None, pressure: Pressure::Share, periods }
    }

    /// The contacts in the step from `time` to the next.
    pub(crate) fn contacts_at(&self, time: usize) -> &Contacts {
        &self.periods[self.periods.partition_point(|period| period.start <= time) - 1].contacts
    }

    pub(super) fn check(&self, agents: usize) -> Result<()> {
        let name = &self.name;
        check::size(format_args!("the number of periods of layer {name:?}"), self.periods.len(), limits::TIME_POINTS)?;
        let first = self.periods[0].start;
        ensure!(first == 0, Invalid, "the first period of layer {name:?} starts at {first}, not at 0");
        for pair in self.periods.windows(2) {
            let (earlier, later) = (pair[0].start, pair[1].start);
            ensure!(earlier < later, Invalid, "layer {name:?} has a period starting at {later} after one at {earlier}");
        }
        for found in self.periods.iter().filter_map(|period| period.contacts.agents()) {
            ensure!(found == agents, Invalid, "layer {name:?} has contacts for {found} agents, expected {agents}");
        }
        Ok(())
    }
}
