//! Summaries of the draws of one quantity.

use super::convergence::{Halves, mean, variance};
use crate::base::{check, error::ensure, memory};
use crate::{Monitor, Result};

/// What several chains say about one quantity, and how far to trust it.
///
/// The diagnostics are those of Vehtari and others, "Rank-normalization, folding, and localization: an improved R̂
/// for assessing convergence of MCMC". With under 6 draws a chain, or draws that never change, `rhat` and
/// `mean_error` are infinite and the sample sizes are 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub sd: f64,
    /// The Monte Carlo standard error of the mean.
    pub mean_error: f64,
    /// The 2.5% quantile.
    pub lower: f64,
    /// The median.
    pub median: f64,
    /// The 97.5% quantile.
    pub upper: f64,
    /// The rank-normalised, folded, split R-hat. It is near 1 when the chains agree.
    pub rhat: f64,
    /// The effective sample size for the centre of the distribution.
    pub ess_bulk: f64,
    /// The effective sample size for the 5% and 95% quantiles.
    pub ess_tail: f64,
}

impl Summary {
    /// Of `draws` draws of a parameter that is held at `value`.
    pub(super) fn fixed(value: f64, draws: usize) -> Self {
        let (lower, median, upper, ess) = (value, value, value, draws as f64);
        Self { mean: value, sd: 0.0, mean_error: 0.0, lower, median, upper, rhat: 1.0, ess_bulk: ess, ess_tail: ess }
    }
}

/// Summarises the draws of one quantity, given chain after chain.
pub fn summarize(values: &[f64], chains: usize, monitor: &mut Monitor) -> Result<Summary> {
    check::size("chains", chains, super::limits::CHAINS)?;
    let found = values.len();
    ensure!(found > 0, Invalid, "there are no draws to summarise");
    ensure!(found.is_multiple_of(chains), Invalid, "values has length {found}, not a multiple of {chains} chains");
    check::each("values", values, check::finite)?;
    monitor.poll()?;

    // A power of two changes no digit, and keeps squares from overflowing or vanishing.
    let largest = values.iter().fold(f64::MIN_POSITIVE, |top, value| top.max(value.abs()));
    let unit = libm::scalbn(1.0, libm::ilogb(largest));
    let values = memory::collected("draws", values.iter().map(|value| value / unit))?;
    let mut sorted = memory::copied("draws", &values)?;
    sort(&mut sorted);
    let [lower, low, median, high, upper] = [0.025, 0.05, 0.5, 0.95, 0.975].map(|share| quantile(&sorted, share));
    let varies = sorted[0] < sorted[found - 1];
    let (centre, sd) = if varies { (mean(&values), variance(&values).sqrt()) } else { (median, 0.0) };

    let halves = |transform: &dyn Fn(f64) -> f64| Halves::new(&values, chains, transform);
    let ranked = halves(&|value| value)?.rank_normalized(monitor)?;
    let folded = halves(&|value| (value - median).abs())?.rank_normalized(monitor)?;
    let rhat = ranked.rhat()?.unwrap_or(f64::INFINITY).max(folded.rhat()?.unwrap_or(0.0));
    let ess_bulk = ranked.ess(monitor)?.unwrap_or(0.0);
    let mut ess_below = |bound: f64| halves(&|value| f64::from(value <= bound))?.ess(monitor);
    let ess_tail = ess_below(low)?.into_iter().chain(ess_below(high)?).reduce(f64::min).unwrap_or(0.0);
    let mean_error = halves(&|value| value)?.ess(monitor)?.map_or(f64::INFINITY, |ess| sd / ess.sqrt());

    let [mean, sd, mean_error, lower, median, upper] =
        [centre, sd, mean_error, lower, median, upper].map(|value| value * unit);
    Ok(Summary { mean, sd, mean_error, lower, median, upper, rhat, ess_bulk, ess_tail })
}

fn sort(values: &mut [f64]) {
    values.sort_unstable_by(f64::total_cmp);
}

/// Interpolates between order statistics, as R does by default.
fn quantile(sorted: &[f64], probability: f64) -> f64 {
    let place = probability * (sorted.len() - 1) as f64;
    let (below, above, share) = (sorted[place as usize], sorted[place.ceil() as usize], place.fract());
    if below == above { below } else { (1.0 - share) * below + share * above }
}

/// The quantiles of each column of a table with `columns` columns and at least one row, column after column.
pub(super) fn column_quantiles(
    (rows, columns): (usize, usize),
    cell: impl Fn(usize, usize) -> f64,
    probabilities: &[f64],
    monitor: &mut Monitor,
) -> Result<Vec<f64>> {
    check::each("probabilities", probabilities, check::probability)?;
    let mut quantiles = memory::with_capacity("quantiles", memory::cells(&[columns, probabilities.len()]))?;
    let mut sorted = memory::with_capacity("draws", rows)?;
    for column in 0..columns {
        monitor.poll()?;
        sorted.clear();
        sorted.extend((0..rows).map(|row| cell(row, column)));
        sort(&mut sorted);
        quantiles.extend(probabilities.iter().map(|&probability| quantile(&sorted, probability)));
    }
    Ok(quantiles)
}
