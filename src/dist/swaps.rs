//! A Markov chain whose limit is the conditional Bernoulli law.

use super::Trials;
use super::simd::flat;
use crate::base::memory;
use crate::{Monitor, Result, Stream};
use rand::RngExt;

/// The state of a chain of swaps, as a reusable workspace. Each call takes the [`Trials`] it was started on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Swaps {
    /// Positions among the open trials: the successes, then the failures.
    order: Vec<u32>,
    successes: usize,
}

impl Swaps {
    /// Starts near the limit: draws the trials independently under a tilt, then flips some to reach `count`.
    pub fn start(&mut self, trials: &Trials, count: usize, rng: &mut Stream) -> Result<()> {
        trials.check_possible(count)?;
        let open = trials.open();
        memory::resize("the swap chain", &mut self.order, open, 0)?;
        self.successes = count - trials.support().start();
        let (on_yes, on_no) = trials.tilt_towards(self.successes).factors();
        let (mut drawn, mut last) = (0, open);
        for (position, (yes, no)) in (0..).zip(trials.open_weights()) {
            if rng.random::<f64>() * (yes * on_yes + no * on_no) < yes * on_yes {
                self.order[drawn] = position;
                drawn += 1;
            } else {
                last -= 1;
                self.order[last] = position;
            }
        }
        for boundary in drawn..self.successes {
            self.order.swap(boundary, rng.random_range(boundary..open));
        }
        for boundary in (self.successes..drawn).rev() {
            self.order.swap(boundary, rng.random_range(0..=boundary));
        }
        Ok(())
    }

    /// Proposes one swap of a success and a failure per open trial.
    pub fn sweep(&mut self, trials: &Trials, rng: &mut Stream) {
        let (open, successes) = (self.order.len() as u32, self.successes as u32);
        if successes == 0 || successes == open {
            return;
        }
        let (yes, no) = (flat(&trials.yes), flat(&trials.no));
        for _ in 0..open {
            let (from, to) = (rng.random_range(0..successes) as usize, rng.random_range(successes..open) as usize);
            let (leaving, entering) = (self.order[from] as usize, self.order[to] as usize);
            if rng.random::<f64>() * (yes[leaving] * no[entering]) < yes[entering] * no[leaving] {
                self.order.swap(from, to);
            }
        }
    }

    /// The ids of the successes.
    pub fn chosen<'a>(&'a self, trials: &'a Trials) -> impl Iterator<Item = usize> + 'a {
        let open = self.order[..self.successes].iter().map(|&position| &trials.open_ids[position as usize]);
        open.chain(&trials.certain_ids).map(|&id| id as usize)
    }
}

/// Approximate draws from a [`ConditionalBernoulli`](super::ConditionalBernoulli), by Metropolis swaps.
///
/// A swap costs O(1), and the chain mixes in about log N sweeps unless the odds differ widely.
#[derive(Clone, Debug)]
pub struct SwapChain {
    trials: Trials,
    swaps: Swaps,
}

impl SwapChain {
    /// Starts from random outcomes with `count` successes.
    pub fn new(probabilities: &[f64], count: usize, rng: &mut Stream) -> Result<Self> {
        let (trials, mut swaps) = (Trials::checked(probabilities)?, Swaps::default());
        swaps.start(&trials, count, rng)?;
        Ok(Self { trials, swaps })
    }

    /// Runs `sweeps` sweeps. Each proposes as many swaps as there are probabilities strictly between 0 and 1.
    pub fn sweep(&mut self, sweeps: usize, rng: &mut Stream, monitor: &mut Monitor) -> Result<()> {
        for done in 0..sweeps {
            monitor.update(done, sweeps)?;
            self.swaps.sweep(&self.trials, rng);
        }
        Ok(())
    }

    /// Each trial's present outcome.
    pub fn outcomes(&self) -> Result<Vec<bool>> {
        self.trials.outcomes(self.swaps.chosen(&self.trials))
    }
}
