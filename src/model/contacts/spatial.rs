//! Contacts that weaken with distance.

use super::dense::Dense;
use crate::Result;
use crate::base::{check, error::ensure, limits, math, memory};
use serde::Serialize;

const MOST_DIMENSIONS: usize = 100;

/// How a contact depends on the distance d and on the kernel's parameter k.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum KernelShape {
    /// d^−k. No two agents may be at one place.
    Power,
    /// exp(−d / k).
    Exponential,
    /// 1 / (1 + (d / k)²).
    Cauchy,
}

impl KernelShape {
    fn at(self, distance: f64, parameter: f64) -> f64 {
        match self {
            _ if distance == 0.0 => f64::from(self != Self::Power),
            Self::Power => math::exp(-parameter * math::ln(distance)).min(limits::FACTOR),
            Self::Exponential => math::exp(-distance / parameter),
            Self::Cauchy => 1.0 / (1.0 + (distance / parameter).powi(2)),
        }
    }
}

/// Where the agents are.
#[derive(Debug, PartialEq, Serialize)]
pub struct Spatial {
    pub(crate) place_of: Vec<u32>,
    /// The coordinates of each distinct place in turn.
    pub(crate) places: Vec<f64>,
    pub(crate) dimensions: usize,
    pub(crate) shape: KernelShape,
    /// The value that a model begins with.
    #[serde(skip)]
    pub(crate) parameter: f64,
}

impl Spatial {
    pub(super) fn new(coordinates: &[f64], dimensions: usize, shape: KernelShape, parameter: f64) -> Result<Self> {
        check::size("dimensions", dimensions, MOST_DIMENSIONS)?;
        let (found, agents) = (coordinates.len(), coordinates.len() / dimensions);
        ensure!(
            agents * dimensions == found,
            Invalid,
            "there are {found} coordinates, not {dimensions} for each agent"
        );
        check::size("the number of agents with coordinates", agents, limits::AGENTS)?;
        for (cell, &value) in coordinates.iter().enumerate() {
            let agent = cell / dimensions;
            ensure!(
                value.abs() <= limits::FACTOR,
                Invalid,
                "agent {agent} has the coordinate {value:?}, not a finite number"
            );
        }
        let point = |agent: usize| &coordinates[agent * dimensions..][..dimensions];
        let mut order = memory::collected("places", 0..agents)?;
        order.sort_unstable_by(|&a, &b| (point(a), a).partial_cmp(&(point(b), b)).expect("finite coordinates"));
        let together = || order.chunk_by(|&a, &b| point(a) == point(b));
        check::at_most("the number of distinct places", together().count(), limits::PLACES)?;
        let (mut place_of, mut places) = (memory::filled("places", agents, 0)?, Vec::new());
        for (place, here) in (0..).zip(together()) {
            if let (KernelShape::Power, &[first, second, ..]) = (shape, here) {
                ensure!(
                    false,
                    Invalid,
                    "agent {first} and agent {second} are at one place, where a power kernel is infinite"
                );
            }
            here.iter().for_each(|&agent| place_of[agent] = place);
            memory::reserve("places", &mut places, dimensions)?;
            places.extend(point(here[0]));
        }
        Ok(Self { place_of, places, dimensions, shape, parameter })
    }

    /// The kernel between all places. A model computes it once for each value of the parameter.
    pub(super) fn weights(&self, parameter: f64) -> Result<Dense> {
        let points = || self.places.chunks_exact(self.dimensions).enumerate();
        let count = points().len();
        memory::ensure_available("the spatial kernel", count * count * size_of::<f64>())?;
        let mut weights = memory::filled("the spatial kernel", count * count, 0.0)?;
        for (row, here) in points() {
            for (column, there) in points().take(row + 1) {
                let distance = here.iter().zip(there).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt();
                let weight = self.shape.at(distance, parameter);
                (weights[row * count + column], weights[column * count + row]) = (weight, weight);
            }
        }
        Dense::new(&self.place_of, count, weights, false)
    }
}
