//! Who can infect whom.

mod active;
mod dense;
mod groups;
mod links;
mod mixing;
mod network;
mod spatial;

pub use groups::Groups;
pub use mixing::Mixing;
pub use network::{Direction, Network};
pub use spatial::{KernelShape, Spatial};

pub(crate) use active::{ActiveLayer, Pattern, PlannedLayer, Targets};
pub(crate) use dense::Dense;
pub(crate) use links::{Links, Partition};

use crate::Result;
use crate::base::{check, error::ensure, limits};
use serde::Serialize;
use std::sync::Arc;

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
    /// See [`Contacts::mixing`].
    Mixing(Arc<Mixing>),
    /// See [`Contacts::spatial`].
    Spatial(Arc<Spatial>),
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

    /// The pressure on an agent of group g is the sum over h of `matrix[g][h]` times the mean infectiousness in group h,
    /// the agent itself counted. `labels` has each agent's row of the square `matrix`, which lies row after row, or
    /// `None` for an agent without such contacts. The layer's [`Pressure`] does not apply.
    pub fn mixing(labels: &[Option<usize>], matrix: &[f64]) -> Result<Self> {
        Ok(Self::Mixing(Arc::new(Mixing::new(labels, matrix)?)))
    }

    /// The pressure on an agent is the sum over the others of their infectiousness times a kernel of the distance.
    /// `coordinates` has `dimensions` numbers for each agent in turn. `parameter` is the value of the kernel's own,
    /// which is called `kernel`, or `kernel[layer]` if several layers have one. The layer's [`Pressure`] does not apply.
    pub fn spatial(coordinates: &[f64], dimensions: usize, shape: KernelShape, parameter: f64) -> Result<Self> {
        Ok(Self::Spatial(Arc::new(Spatial::new(coordinates, dimensions, shape, parameter)?)))
    }

    fn agents(&self) -> Option<usize> {
        match self {
            Self::Everyone => None,
            Self::Network(network) => Some(network.divisors.len()),
            Self::Groups(groups) => Some(groups.group_of.len()),
            Self::Mixing(mixing) => Some(mixing.group_of.len()),
            Self::Spatial(spatial) => Some(spatial.place_of.len()),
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
