//! The twist's terms for pairs of contacts: what it is worth that an agent is susceptible and exposed at once.

use super::centre::Centred;
use super::sweeps::Sweeper;
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Simd};
use crate::model::SUSCEPTIBLE;
use crate::twist::Pair;

/// The most that one contact adds to the twist's logarithm. Beyond it a linear term steers far too hard.
const LARGEST_EFFECT: f64 = 0.5;
/// Keeps the terms finite in single precision.
const LARGEST_TERM: f64 = 1e30;

impl Sweeper<'_> {
    /// Sets the pairs of `time` from the step after it, and from the next time's pairs as far as a pair lasts.
    #[inline(always)]
    pub(super) fn set_pairs<S: Simd>(&mut self, simd: S, time: usize, centred: &Centred) -> Result<()> {
        let (blocks, flows) = (self.blocks(), self.flows.active());
        let (infection, recovery) = (&flows[0], &flows[1]);
        let (infection_odds, recovery_odds) = (simd.splat(centred.odds.0[0]), simd.splat(centred.odds.0[1]));
        // In SIS an agent can also come back to either state, so its state now says less about the next.
        let returns = recovery.to == usize::from(SUSCEPTIBLE);
        let renewed = if returns { infection.marginal_share(&self.front, infection_odds) } else { 0.0 };
        let contact_lasts = (1.0 - recovery.marginal_share(&self.front, recovery_odds) - renewed).max(0.0);

        let (now, later) = self.pairs.split_at_mut(time + 1);
        memory::resize("the twist", &mut now[time], self.model.epidemic.agents, Pair::default())?;
        for (block, pairs) in now[time].chunks_mut(LANES).enumerate() {
            let (_, spared, inverse) = infection.tilted(block, infection_odds);
            let if_infected = simd.load(self.flows.ends[infection.to * blocks + block]) * infection_odds * inverse;
            let at_once = simd.load(self.flows.response[block]) * (if_infected - inverse);
            let agent_lasts = if returns { spared - recovery.tilted(block, recovery_odds).0 } else { spared };
            let lasts = agent_lasts.max(simd.splat(0.0)) * contact_lasts;
            let next_pairs = later[0].get(block * LANES..).unwrap_or(&[]);
            for (lane, pair) in pairs.iter_mut().enumerate() {
                let afterwards = next_pairs.get(lane).map_or(0.0, |pair| f64::from(pair.worth));
                let largest = LARGEST_EFFECT / self.mixing.units[block].0[lane];
                *pair = Pair {
                    worth: single(
                        (at_once.lanes.0[lane] + lasts.lanes.0[lane] * afterwards).min(largest).max(-largest),
                    ),
                    // The factors already count on the susceptibles that an infectious agent meets, who are fewer.
                    susceptible: single(self.front[block].0[lane] * self.mixing.clustering),
                    exposure: single(self.mixing.local[block].0[lane]),
                };
            }
        }
        Ok(())
    }
}

fn single(term: f64) -> f32 {
    if term.is_nan() { 0.0 } else { term.clamp(-LARGEST_TERM, LARGEST_TERM) as f32 }
}
