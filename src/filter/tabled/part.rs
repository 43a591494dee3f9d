//! Some of the agents, of which a number is drawn first and then which ones.

use crate::base::{memory, random};
use crate::dist::simd::LANES;
use crate::dist::{CountTree, Swaps, TranslatedPoisson, Trials, slices};
use crate::{Monitor, Result, Stream};

/// How the count is weighted and the agents are drawn.
#[derive(Clone, Copy)]
pub(super) enum Kernel {
    Exact,
    /// Translated Poisson weights, and draws by so many sweeps of swaps.
    Approximate {
        swap_sweeps: usize,
    },
}

pub(super) struct Part {
    trials: Trials,
    tree: CountTree,
    swaps: Swaps,
    logs: Vec<f64>,
    weights: Vec<f64>,
}

impl Part {
    /// For up to `agents` agents.
    pub fn new(agents: usize) -> Result<Self> {
        let room = || memory::with_capacity("the law of a count", agents + LANES);
        let (trials, tree, swaps) = Default::default();
        Ok(Self { trials, tree, swaps, logs: room()?, weights: room()? })
    }

    /// Takes each agent with its weights for being counted and for not, and finds the law of the count.
    pub fn weigh(&mut self, kernel: Kernel, agents: impl Iterator<Item = (usize, f64, f64)>) -> Result<()> {
        self.trials.load(agents)?;
        self.logs.resize(self.trials.len() + 1, 0.0);
        match kernel {
            Kernel::Exact => self.tree.log_pmf_all(&self.trials, &mut self.logs, &mut Monitor::default())?,
            Kernel::Approximate { .. } => TranslatedPoisson::approximate(&self.trials, &mut self.logs),
        }
        self.logs.resize(self.logs.len().next_multiple_of(LANES), f64::NEG_INFINITY);
        Ok(())
    }

    /// The log mass of each count.
    pub fn logs(&self) -> &[f64] {
        &self.logs[..=self.trials.len()]
    }

    /// The same, padded with −∞ to whole vectors.
    pub fn padded_logs(&self) -> &[f64] {
        &self.logs
    }

    /// Draws a count in proportion to its mass times exp(`twist`). Their largest sum is `top`, which is finite.
    pub fn draw_count(&mut self, twist: &[f64], top: f64, rng: &mut Stream) -> usize {
        self.weights.clear();
        self.weights.extend(self.logs.iter().zip(twist).map(|(log, twist)| log + twist - top));
        slices::exp_in_place(&mut self.weights);
        random::categorical(&self.weights, rng)
    }

    /// Draws which `count` agents are counted, and passes them to `choose`.
    pub fn draw_agents(
        &mut self,
        kernel: Kernel,
        count: usize,
        rng: &mut Stream,
        choose: impl FnMut(usize),
    ) -> Result<()> {
        let Kernel::Approximate { swap_sweeps } = kernel else {
            return self.tree.draw_after_log_pmf_all(&self.trials, count, rng, choose);
        };
        self.swaps.start(&self.trials, count, rng)?;
        (0..swap_sweeps).for_each(|_| self.swaps.sweep(&self.trials, rng));
        self.swaps.chosen(&self.trials).for_each(choose);
        Ok(())
    }
}
