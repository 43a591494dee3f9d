//! A weight between every two groups of agents, which mixing matrices and spatial kernels both come to.

use crate::Result;
use crate::base::memory;

#[derive(Debug, PartialEq)]
pub struct Dense {
    pub groups: usize,
    /// By the group that infects, then the group at risk.
    pub weights: Vec<f64>,
    /// Whether an agent is among its own contacts.
    pub counts_self: bool,
    /// For each group at risk, the mean weight of the contact that a unit of its pressure comes from.
    pub typical: Vec<f64>,
}

impl Dense {
    pub fn new(group_of: &[u32], groups: usize, weights: Vec<f64>, counts_self: bool) -> Result<Self> {
        let sizes = sizes(group_of, groups)?;
        let mut sums = memory::filled("contacts", groups, (0.0, 0.0))?;
        for (source, (row, &size)) in weights.chunks_exact(groups).zip(&sizes).enumerate() {
            for (target, (&weight, (sum, squares))) in row.iter().zip(&mut sums).enumerate() {
                let others = size - f64::from(source == target && !counts_self);
                (*sum, *squares) = (*sum + others * weight, *squares + others * weight * weight);
            }
        }
        let typical = sums.iter().map(|&(sum, squares)| if sum > 0.0 { squares / sum } else { 0.0 });
        Ok(Self { groups, weights, counts_self, typical: memory::collected("contacts", typical)? })
    }

    #[inline(always)]
    pub fn from_group(&self, source: usize) -> &[f64] {
        &self.weights[source * self.groups..][..self.groups]
    }

    /// What an agent's own infectiousness adds to its group's pressure, and must not add to its own.
    #[inline(always)]
    pub fn own_weight(&self, group: usize) -> f64 {
        if self.counts_self { 0.0 } else { self.from_group(group)[group] }
    }
}

pub fn sizes(group_of: &[u32], groups: usize) -> Result<Vec<f64>> {
    let mut sizes = memory::filled("contacts", groups, 0.0)?;
    group_of.iter().for_each(|&group| sizes[group as usize] += 1.0);
    Ok(sizes)
}
