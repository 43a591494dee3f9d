//! Contacts as edges.

use crate::Result;
use crate::base::{check, error::ensure, limits, memory};
use serde::Serialize;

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
    pub(super) fn new(
        agents: usize,
        edges: &[[usize; 2]],
        weights: Option<&[f64]>,
        direction: Direction,
    ) -> Result<Self> {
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

    /// Visits the agents that can infect `agent`, with the weights.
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
}
