//! From logarithms of weights to shares.

use crate::base::math;
use crate::dist::simd::{LANES, Lanes, Simd, dispatch};

/// The logarithm of an equal share.
pub fn log_share(particles: usize) -> f64 {
    -math::ln(particles as f64)
}

/// Makes the weights sum to 1, writes them to `shares`, and returns the logarithm of their former sum.
/// If that is −∞, `shares` means nothing.
pub fn normalise(logs: &mut [f64], shares: &mut [f64]) -> f64 {
    let top = math::largest(logs);
    if top == f64::NEG_INFINITY {
        return top;
    }
    let sum = dispatch!(|simd| {
        let mut sum = simd.splat(0.0);
        for (logs, shares) in logs.chunks(LANES).zip(shares.chunks_mut(LANES)) {
            let logs = Lanes::from_fn(|lane| logs.get(lane).copied().unwrap_or(f64::NEG_INFINITY));
            let weights = (simd.load(logs) - top).exp();
            shares.iter_mut().zip(weights.lanes.0).for_each(|(share, weight)| *share = weight);
            sum += weights;
        }
        sum.sum()
    });
    let (log_sum, inverse) = (math::ln(sum), 1.0 / sum);
    logs.iter_mut().for_each(|log| *log = *log - top - log_sum);
    shares.iter_mut().for_each(|share| *share *= inverse);
    top + log_sum
}

pub fn effective_size(shares: &[f64]) -> f64 {
    (1.0 / shares.iter().map(|share| share * share).sum::<f64>()).clamp(1.0, shares.len() as f64)
}
