//! Contacts by a mixing matrix.

use super::dense::{self, Dense};
use crate::Result;
use crate::base::{check, error::ensure, limits, memory};
use serde::Serialize;

/// Groups of agents, and how much each meets each.
#[derive(Debug, PartialEq, Serialize)]
pub struct Mixing {
    /// Agents in no group have a last one, which meets nobody.
    pub(crate) group_of: Vec<u32>,
    pub(crate) matrix: Vec<f64>,
    #[serde(skip)]
    pub(crate) dense: Dense,
}

impl Mixing {
    pub(super) fn new(labels: &[Option<usize>], matrix: &[f64]) -> Result<Self> {
        check::size("the number of group labels", labels.len(), limits::AGENTS)?;
        let (cells, side) = (matrix.len(), matrix.len().isqrt());
        ensure!(side * side == cells, Invalid, "the mixing matrix has {cells} entries, so it is not square");
        check::size("the number of groups of the mixing matrix", side, limits::PLACES)?;
        check::each("the mixing matrix", matrix, check::factor)?;
        if let Some((agent, Some(label))) = labels.iter().enumerate().find(|(_, label)| **label >= Some(side)) {
            ensure!(false, Invalid, "agent {agent} is in group {label}, but the mixing matrix has {side} groups");
        }
        let group_of = memory::collected("contacts", labels.iter().map(|label| label.unwrap_or(side) as u32))?;
        let (groups, sizes) = (side + 1, dense::sizes(&group_of, side + 1)?);
        let weight = |cell: usize| match (cell / groups, cell % groups) {
            (source, target) if source.max(target) == side || sizes[source] == 0.0 => 0.0,
            (source, target) => matrix[target * side + source] / sizes[source],
        };
        let weights = memory::collected("contacts", (0..groups * groups).map(weight))?;
        let dense = Dense::new(&group_of, groups, weights, true)?;
        Ok(Self { group_of, matrix: memory::copied("contacts", matrix)?, dense })
    }
}
