//! How many agents are infectious given the reported count, and which.

use super::Survey;
use crate::base::math::{exp, largest};
use crate::base::{check, error::ensure, limits, memory, random};
use crate::dist::{CountTree, Swaps};
use crate::model::Model;
use crate::{Monitor, Result, Stream};

/// How to draw the true count, and then the agents given it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampler {
    /// Both exactly.
    #[default]
    Exact,
    /// The count exactly, and the agents by a fresh Markov chain of swaps, which is exact in the limit.
    Swaps {
        /// The length of the chain, in sweeps of N swaps. A few times log N are enough unless the odds differ widely.
        sweeps: usize,
    },
    /// The count by translated Poisson, and the agents by that chain.
    Approximate {
        /// The length of the chain.
        sweeps: usize,
    },
}

/// Independent draws from the posterior.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Draws {
    /// The true count of each draw.
    pub totals: Vec<usize>,
    /// Who is infectious, indexed by draw and agent.
    pub agents: Vec<bool>,
}

/// The exact probability of each true count from 0 to N, given that `count` was reported.
pub fn total_probabilities(model: &Model, count: usize, monitor: &mut Monitor) -> Result<Vec<f64>> {
    let survey = Survey::new(model, count)?;
    monitor.poll()?;
    normalised(survey.log_joint(&survey.trials(1.0)?, Some(&mut CountTree::default()), monitor)?, count)
}

/// Draws the true count and the infectious agents, given that `count` was reported.
pub fn sample(
    model: &Model,
    count: usize,
    sampler: Sampler,
    draws: usize,
    rng: &mut Stream,
    monitor: &mut Monitor,
) -> Result<Draws> {
    check::size("draws", draws, limits::PARTICLES)?;
    if let Sampler::Swaps { sweeps } | Sampler::Approximate { sweeps } = sampler {
        check::size("sweeps", sweeps, limits::COUNT)?;
    }
    let survey = Survey::new(model, count)?;
    let mut totals = memory::with_capacity("draws", draws)?;
    let mut agents = memory::filled("draws", memory::cells(&[draws, model.agents()]), false)?;
    let (trials, mut tree, mut swaps) = (survey.trials(1.0)?, CountTree::default(), Swaps::default());
    let exact_count = !matches!(sampler, Sampler::Approximate { .. });
    let logs = monitor.nested(|monitor| survey.log_joint(&trials, exact_count.then_some(&mut tree), monitor))?;
    let probabilities = normalised(logs, count)?;
    for (done, infectious) in agents.chunks_exact_mut(model.agents()).enumerate() {
        monitor.update(done, draws)?;
        let total = random::categorical(&probabilities, rng);
        totals.push(total);
        if let Sampler::Swaps { sweeps } | Sampler::Approximate { sweeps } = sampler {
            swaps.start(&trials, total, rng)?;
            for _ in 0..sweeps {
                monitor.poll()?;
                swaps.sweep(&trials, rng);
            }
            swaps.chosen(&trials).for_each(|agent| infectious[agent] = true);
        } else {
            tree.draw(&trials, total, rng, |agent| infectious[agent] = true)?;
        }
    }
    Ok(Draws { totals, agents })
}

fn normalised(mut logs: Vec<f64>, count: usize) -> Result<Vec<f64>> {
    let top = largest(&logs);
    ensure!(
        top > f64::NEG_INFINITY,
        Invalid,
        "the count {count} is impossible under the model, so there is no posterior"
    );
    logs.iter_mut().for_each(|log| *log = exp(*log - top));
    let sum: f64 = logs.iter().sum();
    logs.iter_mut().for_each(|weight| *weight /= sum);
    Ok(logs)
}
