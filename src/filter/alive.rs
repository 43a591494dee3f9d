//! The alive filter's step: draw until one more particle than needed is allowed by the data.

use super::advance::{Pending, purpose};
use super::proposal::{Proposal, Workers};
use super::{Filter, ZeroReason, weights};
use crate::base::math;
use crate::base::random::{child_seed, stream};
use crate::{Error, Result};
use rand::RngExt;

impl Pending {
    pub(super) fn draw_alive(
        &mut self,
        filter: &Filter,
        proposal: &Proposal,
        seed: u64,
        workers: &mut Workers,
    ) -> Result<()> {
        let (state, particles, limit) = (&filter.state, filter.options.particles, filter.options.max_attempts);
        let mut sum = 0.0;
        for (cumulative, &log_weight) in self.shares.iter_mut().zip(&state.log_weights) {
            sum += math::exp(log_weight);
            *cumulative = sum;
        }
        let mut rng = stream(child_seed(seed, purpose::RESAMPLING));
        let (mut kept, mut attempts) = (0, 0);
        while attempts < limit && proposal.target.evidence.log_scale > f64::NEG_INFINITY {
            let draw_parent = |shares: &[f64], rng: &mut crate::Stream| {
                let position = rng.random::<f64>() * sum;
                shares.partition_point(|&cumulative| cumulative <= position).min(particles - 1)
            };
            let round = (limit - attempts).min(particles as u64) as usize;
            let (mut replay, round_seed) = (rng.clone(), child_seed(child_seed(seed, purpose::FIRST_DRAWS), attempts));
            self.offspring.draw(
                (0..round).map(|_| draw_parent(&self.shares, &mut rng)),
                state,
                proposal,
                round_seed,
                workers,
            )?;
            for index in 0..round {
                let parent = draw_parent(&self.shares, &mut replay);
                if self.offspring.moves[index].log_correction > f64::NEG_INFINITY {
                    if kept == particles {
                        // Leaving out the last particle and its attempt is what makes the estimate unbiased.
                        self.keep_alive(particles as f64 / attempts as f64);
                        return Ok(());
                    }
                    self.adopt(kept, index);
                    self.parents[kept] = parent as u32;
                    kept += 1;
                }
                attempts += 1;
            }
        }
        let time = filter.times_done();
        if filter.diagnose_zero(workers.monitor)?.reason == ZeroReason::Impossible {
            self.increment = f64::NEG_INFINITY;
            return Ok(());
        }
        Err(Error::Limit(format!(
            "the alive filter reached max_attempts = {limit} at time {time} with {kept} of {particles} particles: \
             raise it, or use the auto method"
        )))
    }

    fn keep_alive(&mut self, acceptance: f64) {
        let particles = self.parents.len();
        self.increment = math::ln(acceptance);
        self.log_weights.fill(weights::log_share(particles));
        self.resampled = true;
        self.families.resampled(&self.parents);
        self.families.add_variance((1.0 - acceptance) / particles as f64);
    }
}
