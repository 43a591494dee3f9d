//! A weight between every two groups of agents, which mixing matrices and spatial kernels both come to.

use crate::Result;
use crate::base::memory;
use crate::dist::simd::Number;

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
    pub fn weights_from(&self, source: usize) -> &[f64] {
        &self.weights[source * self.groups..][..self.groups]
    }

    /// Adds to each group's pressure what the groups' `totals` give it. Four sources at a time share one load and store.
    #[inline(always)]
    pub fn spread<T: Number>(&self, zero: T, totals: &[T::Stored], pressures: &mut [T::Stored]) {
        let mut next = 0;
        loop {
            let (mut sources, mut count) = ([(zero, self.weights_from(0)); 4], 0);
            while count < sources.len() && next < totals.len() {
                if !zero.read(totals[next]).is_zero() {
                    (sources[count], count) = ((zero.read(totals[next]), self.weights_from(next)), count + 1);
                }
                next += 1;
            }
            if count == 0 {
                return;
            }
            let [(a, first), (b, second), (c, third), (d, fourth)] = sources;
            for (pressure, ((&first, &second), (&third, &fourth))) in
                pressures.iter_mut().zip(first.iter().zip(second).zip(third.iter().zip(fourth)))
            {
                let early =
                    b.times_plus(zero.constant(second), a.times_plus(zero.constant(first), zero.read(*pressure)));
                *pressure = d.times_plus(zero.constant(fourth), c.times_plus(zero.constant(third), early)).stored();
            }
        }
    }

    /// What an agent's own infectiousness adds to its group's pressure, and must not add to its own.
    #[inline(always)]
    pub fn own_weight(&self, group: usize) -> f64 {
        if self.counts_self { 0.0 } else { self.weights_from(group)[group] }
    }
}

pub fn sizes(group_of: &[u32], groups: usize) -> Result<Vec<f64>> {
    let mut sizes = memory::filled("contacts", groups, 0.0)?;
    group_of.iter().for_each(|&group| sizes[group as usize] += 1.0);
    Ok(sizes)
}
