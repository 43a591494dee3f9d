//! Choosing parents in proportion to their weights.

use super::Resampling;
use crate::Stream;
use crate::base::math;
use rand::RngExt;
use std::hint::select_unpredictable;

/// Draws `count` indices in proportion to `shares`, which sum to 1, and passes them on in increasing order.
pub fn draw_sorted(scheme: Resampling, shares: &[f64], count: usize, rng: &mut Stream, mut take: impl FnMut(usize)) {
    let last = shares.iter().rposition(|&share| share > 0.0).unwrap_or(0);
    let (offset, width): (f64, f64) = (rng.random(), 1.0 / count as f64);
    let (mut index, mut cumulative, mut log_rest) = (0, shares[0], 0.0);
    for draw in 0..count {
        let position = match scheme {
            Resampling::Systematic => (draw as f64 + offset) * width,
            Resampling::Stratified => (draw as f64 + rng.random::<f64>()) * width,
            Resampling::Multinomial => {
                // The least of the uniform draws that are left.
                log_rest += math::ln_1p(-rng.random::<f64>()) / (count - draw) as f64;
                -math::expm1(log_rest)
            }
        };
        while cumulative <= position && index < last {
            index += 1;
            cumulative += shares[index];
        }
        take(index);
    }
}

/// Gives each slot a parent. A particle with offspring is its own slot's parent, so its draw can stand; the slots
/// whose parent is another are listed in `vacated`.
pub fn assign_parents(
    scheme: Resampling,
    shares: &[f64],
    rng: &mut Stream,
    parents: &mut [u32],
    vacated: &mut Vec<u32>,
) {
    const NONE: u32 = u32::MAX;
    parents.fill(NONE);
    vacated.resize(parents.len(), 0);
    // Both loops write at every turn and move on only if the entry counts: a branch would be a coin toss.
    let mut further = 0;
    draw_sorted(scheme, shares, parents.len(), rng, |parent| {
        vacated[further] = parent as u32;
        further += usize::from(std::mem::replace(&mut parents[parent], parent as u32) != NONE);
    });
    let mut filled = 0;
    for (slot, parent) in (0..).zip(parents) {
        let (empty, entry) = (*parent == NONE, vacated[filled]);
        *parent = select_unpredictable(empty, entry, *parent);
        vacated[filled] = select_unpredictable(empty, slot, entry);
        filled += usize::from(empty);
    }
    vacated.truncate(further);
}
