//! The twist's terms for pairs of contacts: what it is worth that an agent is susceptible and exposed at once.

use super::backward::{Scratch, share};
use super::flows::tilt;
use super::sweeps::Sweeper;
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Simd};
use crate::twist::Pair;

/// The most that one contact adds to the twist's logarithm. Beyond it a linear term steers far too hard.
const LARGEST_EFFECT: f64 = 0.5;
/// Keeps the terms finite in single precision.
const LARGEST_TERM: f64 = 1e30;

impl Sweeper<'_> {
    /// Sets the pairs of `time` from the step after it, and from the next time's pairs as far as a pair lasts.
    #[inline(always)]
    pub(super) fn set_pairs<S: Simd>(&mut self, simd: S, time: usize, scratch: &Scratch) -> Result<()> {
        let (flows, zero, passages) = (&self.flows, simd.splat(0.0), self.flows.step.passages.len());
        let (ways, factors) = (flows.step.from(0), self.factors.at(time + 1));
        let mut sources = self.model.sources()[0].members();
        let recovery = sources.find_map(|state| Some((usize::from(state), *flows.step.from(state.into()).get(1)?)));
        // In SIS an agent can also come back to either state, so its state now says less about the next.
        let returning = recovery.filter(|(_, way)| way.to == 0);
        let (now, later) = self.pairs.split_at_mut(time + 1);
        memory::resize("the twist", &mut now[time], self.model.agents(), Pair::default())?;
        for ((sector, step), shares) in self.sectors.iter().zip(&self.steps).zip(&scratch.shares) {
            for (group, (odds, shares)) in
                sector.groups.iter().zip(step.odds.chunks_exact(passages).zip(shares.chunks_exact(passages)))
            {
                let ends = recovery.map(|(_, way)| way).into_iter().chain(returning.map(|_| ways[1]));
                let contact_lasts =
                    (1.0 - ends.map(|way| share(shares[usize::from(way.passage)])).sum::<f64>()).max(0.0);
                for (block, lanes) in
                    group.pieces.iter().flat_map(|piece| piece.blocks.clone().map(|block| (block, piece.lanes)))
                {
                    let (mut own, mut slopes, infection_odds) = ([zero; 2], [zero; 2], flows.odds_of(0, 2, odds));
                    let inverse = 1.0 / tilt(simd, &flows.weights(0)[2 * block..][..2], &infection_odds, &mut own);
                    let exposure = simd.load(self.mixing.exposures[block]);
                    flows.law.phases[0].slopes(
                        #[inline(always)]
                        |row| simd.load(row.block(block)),
                        #[inline(always)]
                        |_| exposure,
                        0,
                        &mut slopes,
                    );
                    let gain = flows.end(ways[1], factors).at(simd, block) * infection_odds[1]
                        - flows.end(ways[0], factors).at(simd, block);
                    let (at_once, mut agent_lasts) = (slopes[1] * gain * inverse, own[0] * inverse);
                    if let Some((phase, _)) = returning {
                        let sum = tilt(
                            simd,
                            &flows.weights(phase)[2 * block..][..2],
                            &flows.odds_of(phase, 2, odds),
                            &mut own,
                        );
                        agent_lasts = agent_lasts - own[1] / sum;
                    }
                    let lasts = agent_lasts.max(zero) * contact_lasts;
                    for lane in (0..LANES).filter(|lane| lanes >> lane & 1 == 1) {
                        let afterwards = later[0].get(block * LANES + lane).map_or(0.0, |pair| f64::from(pair.worth));
                        let largest = LARGEST_EFFECT / self.mixing.units[block].0[lane];
                        now[time][block * LANES + lane] = Pair {
                            worth: single(
                                (at_once.lanes.0[lane] + lasts.lanes.0[lane] * afterwards).min(largest).max(-largest),
                            ),
                            // The factors already count on the susceptibles that an infectious agent meets, who are fewer.
                            susceptible: single(self.front[block].0[lane] * self.mixing.clustering),
                            exposure: single(self.mixing.local[block].0[lane]),
                        };
                    }
                }
            }
        }
        Ok(())
    }
}

fn single(term: f64) -> f32 {
    if term.is_nan() { 0.0 } else { term.clamp(-LARGEST_TERM, LARGEST_TERM) as f32 }
}
