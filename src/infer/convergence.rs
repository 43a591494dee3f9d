//! R-hat and effective sample sizes of split chains.

use crate::base::math::{exp, ln};
use crate::base::memory;
use crate::{Monitor, Result};
use std::f64::consts::{PI, SQRT_2, TAU};

/// Shorter halves say nothing about autocorrelation.
const SHORTEST: usize = 3;

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sample variance of two values or more.
pub fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre) * (value - centre)).sum::<f64>() / (values.len() - 1) as f64
}

/// Chains cut in two, so that a trend shows as disagreement. The middle draw of an odd chain is left out.
pub struct Halves {
    values: Vec<f64>,
    length: usize,
}

impl Halves {
    pub fn new(values: &[f64], chains: usize, transform: &dyn Fn(f64) -> f64) -> Result<Self> {
        let whole = values.len() / chains;
        let length = whole / 2;
        let mut kept = memory::with_capacity("draws", values.len())?;
        for chain in values.chunks_exact(whole) {
            kept.extend(chain[..length].iter().chain(&chain[whole - length..]).map(|&value| transform(value)));
        }
        Ok(Self { values: kept, length })
    }

    /// Replaces each value by the normal score of its rank. Ties share their mean rank.
    pub fn rank_normalized(mut self, monitor: &mut Monitor) -> Result<Self> {
        let mut order = memory::collected("ranks", self.values.iter().copied().enumerate())?;
        order.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
        let mut below = 0;
        for ties in order.chunk_by(|a, b| a.1 == b.1) {
            monitor.poll()?;
            let rank = below as f64 + (ties.len() + 1) as f64 / 2.0;
            let score = normal_quantile((rank - 0.375) / (order.len() as f64 + 0.25));
            ties.iter().for_each(|&(index, _)| self.values[index] = score);
            below += ties.len();
        }
        Ok(self)
    }

    /// The mean variance within halves, and the estimate of the posterior's variance, if the values allow them.
    fn variances(&self) -> Result<Option<(f64, f64)>> {
        if self.length < SHORTEST || self.values.iter().all(|&value| value == self.values[0]) {
            return Ok(None);
        }
        let halves = || self.values.chunks_exact(self.length);
        let within = halves().map(variance).sum::<f64>() / halves().len() as f64;
        let between = variance(&memory::collected("means", halves().map(mean))?);
        Ok(Some((within, within * (1.0 - 1.0 / self.length as f64) + between)))
    }

    pub fn rhat(&self) -> Result<Option<f64>> {
        Ok(self.variances()?.map(|(within, overall)| (overall / within).sqrt()))
    }

    /// Sums autocorrelations by Geyer's initial monotone sequence.
    pub fn ess(&self, monitor: &mut Monitor) -> Result<Option<f64>> {
        let Some((within, overall)) = self.variances()? else { return Ok(None) };
        let covariances = self.autocovariances(monitor)?;
        let correlation = |lag: usize| if lag == 0 { 1.0 } else { 1.0 - (within - covariances[lag]) / overall };
        let pair = |lag: usize| correlation(lag) + correlation(lag + 1);
        let (mut lag, mut sum, mut smallest) = (0, 0.0, f64::INFINITY);
        while lag + 5 < self.length && pair(lag) > 0.0 {
            smallest = smallest.min(pair(lag));
            sum += smallest;
            lag += 2;
        }
        let last = if pair(lag) >= 0.0 { correlation(lag) } else { correlation(lag).max(0.0) };
        let draws = self.values.len() as f64;
        let autocorrelation_time = if lag == 0 { 2.0 } else { 2.0 * sum - 1.0 + last };
        Ok(Some(draws / autocorrelation_time.max(1.0 / libm::log10(draws))))
    }

    /// The mean over halves, at every lag.
    fn autocovariances(&self, monitor: &mut Monitor) -> Result<Vec<f64>> {
        let size = (2 * self.length).next_power_of_two();
        let root = |index: usize| libm::sincos(TAU * index as f64 / size as f64);
        let roots = memory::collected("a spectrum", (0..size / 2).map(root))?;
        let mut power = memory::filled("a spectrum", size, [0.0; 2])?;
        let mut signal = memory::copied("a spectrum", &power)?;
        for half in self.values.chunks_exact(self.length) {
            let centre = mean(half);
            signal.fill([0.0; 2]);
            signal.iter_mut().zip(half).for_each(|(cell, value)| cell[0] = value - centre);
            fourier(&mut signal, &roots, monitor)?;
            power.iter_mut().zip(&signal).for_each(|(sum, [re, im])| sum[0] += re * re + im * im);
        }
        fourier(&mut power, &roots, monitor)?;
        let divisor = size as f64 * self.values.len() as f64;
        memory::collected("autocovariances", power[..self.length].iter().map(|cell| cell[0] / divisor))
    }
}

/// The discrete Fourier transform of a power of two of complex numbers. `roots` has the sine and cosine of half a turn.
fn fourier(signal: &mut [[f64; 2]], roots: &[(f64, f64)], monitor: &mut Monitor) -> Result<()> {
    let stages = signal.len().ilog2();
    for index in 0..signal.len() {
        let mirrored = index.reverse_bits() >> (usize::BITS - stages);
        signal.swap(index, index.max(mirrored));
    }
    for half in (0..stages).map(|stage| 1 << stage) {
        monitor.poll()?;
        for block in signal.chunks_exact_mut(2 * half) {
            let (evens, odds) = block.split_at_mut(half);
            for ((even, odd), (sine, cosine)) in
                evens.iter_mut().zip(odds).zip(roots.iter().step_by(roots.len() / half))
            {
                let turned = [odd[0] * cosine - odd[1] * sine, odd[0] * sine + odd[1] * cosine];
                *odd = [even[0] - turned[0], even[1] - turned[1]];
                *even = [even[0] + turned[0], even[1] + turned[1]];
            }
        }
    }
    Ok(())
}

/// Halley's iteration, from the inverse of Pólya's approximation to the distribution function.
fn normal_quantile(probability: f64) -> f64 {
    let tail = probability.min(1.0 - probability);
    let mut score = -(-PI / 2.0 * ln(4.0 * tail * (1.0 - tail))).max(0.0).sqrt();
    for _ in 0..8 {
        let step = (0.5 * libm::erfc(-score / SQRT_2) - tail) * TAU.sqrt() * exp(0.5 * score * score);
        score -= step / (1.0 + 0.5 * score * step);
        if step.abs() < 1e-6 {
            break;
        }
    }
    if probability > 0.5 { -score } else { score }
}
