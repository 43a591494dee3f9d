//! Contacts within groups.

use crate::Result;
use crate::base::{check, limits, memory};
use serde::Serialize;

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
    pub(super) fn new(labels: &[Option<u64>]) -> Result<Self> {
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
