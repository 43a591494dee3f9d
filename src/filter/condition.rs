//! One step of conditioning, for a simulator that keeps its own loop.

use crate::base::{check, limits, memory, random::child_seed};
use crate::dist::simd::{LANES, Lanes};
use crate::kernel::{Batch, CountWeights, Kernel, LaneChance};
use crate::model::Reporting;
use crate::{Result, Stream};
use rand::Rng;

/// The answer of [`condition`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conditioned {
    /// The log-probability of the report: the particle's weight in a fully adapted filter.
    pub log_likelihood: f64,
    /// Which agents are counted, drawn given the report. All `false` if the report is impossible.
    pub agents: Vec<bool>,
}

/// Conditions independent agents on a report of how many of them are counted.
///
/// `probabilities` has each agent's chance of being counted in this step, and `carried` the cases from earlier steps
/// that the report `count` also covers. `reporting` gives the law of the report as at time 0. For a later
/// report, pass [`reporting.at_time(time)`](Reporting::at_time).
pub fn condition(
    probabilities: &[f64],
    carried: usize,
    count: usize,
    reporting: &Reporting,
    rng: &mut Stream,
) -> Result<Conditioned> {
    let (mut kernel, weights) = prepare(probabilities, carried, count, reporting)?;
    let batch = Batch { live: 1, carried: [carried; LANES] };
    let log_likelihood = sample(&mut kernel, probabilities, &weights, batch, rng.next_u64())?;
    let chosen = kernel.chosen().iter().map(|lanes| lanes & 1 == 1 && log_likelihood > f64::NEG_INFINITY);
    Ok(Conditioned { log_likelihood, agents: memory::collected("the agents", chosen)? })
}

impl Reporting {
    /// The law of the report at `time`, for [`condition`]: that time's multiplier holds at all times.
    pub fn at_time(&self, time: usize) -> Result<Self> {
        check::at_most("the time of the report", time, limits::TIME_POINTS)?;
        // Checked whole, so that a bad multiplier is named by its own index.
        self.first_law()?;
        let multiplier = self.multiplier.get(time).or(self.multiplier.last());
        Ok(Self { multiplier: multiplier.into_iter().copied().collect(), ..*self })
    }
}

/// For the benchmarks, and no part of the stable interface: conditions `repeats` full batches on an exact `count`,
/// and returns the multiply-adds of their trees.
#[doc(hidden)]
pub fn kernel_work(probabilities: &[f64], count: usize, repeats: usize) -> Result<u64> {
    let (mut kernel, weights) = prepare(probabilities, 0, count, &Reporting::binomial(1.0))?;
    for seed in 0..repeats as u64 {
        sample(&mut kernel, probabilities, &weights, Batch { live: u8::MAX, carried: [0; LANES] }, seed)?;
    }
    Ok(kernel.multiply_adds() as u64 * repeats as u64)
}

fn prepare(
    probabilities: &[f64],
    carried: usize,
    count: usize,
    reporting: &Reporting,
) -> Result<(Kernel, CountWeights)> {
    let agents = probabilities.len();
    check::size("the number of probabilities", agents, limits::AGENTS)?;
    check::each("probabilities", probabilities, check::probability)?;
    check::at_most("carried", carried, limits::COUNT)?;
    check::at_most("count", count, limits::COUNT)?;
    let law = reporting.first_law()?;
    let mut weights = CountWeights::default();
    weights.set(carried..carried + agents + 1, |logs| {
        law.add_log_densities(count, carried, logs, &[]);
        Ok(())
    })?;
    Ok((Kernel::new(agents)?, weights))
}

/// The first lane's log-likelihood.
fn sample(kernel: &mut Kernel, probabilities: &[f64], weights: &CountWeights, batch: Batch, seed: u64) -> Result<f64> {
    for (chance, &yes) in kernel.chances_mut().iter_mut().zip(probabilities) {
        *chance = LaneChance { yes: Lanes([yes; LANES]), no: Lanes([1.0 - yes; LANES]) };
    }
    Ok(kernel.sample_seeded(weights, batch, &std::array::from_fn(|lane| child_seed(seed, lane as u64)))?.0[0])
}
