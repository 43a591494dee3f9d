//! The backward recursion of SIS over the number infected in each cluster. One cluster gives the paper's mean field.
//!
//! Given the total infected, the clusters move independently, so the table is contracted one axis at a time. That is
//! done in probabilities, and again in logarithms for the totals at which underflow may have mattered.

use super::mean_field::MeanField;
use super::{filled_in_parts, report_logs};
use crate::base::memory;
use crate::dist::simd::{LANES, Simd, dispatch};
use crate::dist::slices::{self, load, store};
use crate::dist::{TranslatedPoisson, log_sum_of_binomials};
use crate::model::{Model, Observations};
use crate::{Monitor, Result};

/// Beside a sum above this, all terms lost to underflow are below rounding error.
const TRUSTED: f64 = 1e-280;
/// Cells computed at once. Every buffer has this many to spare at its end.
const BLOCK: usize = 4 * LANES;
/// Contractions of more cells take long enough to be worth a look at the monitor.
const POLLED_CELLS: usize = 2048;

/// The law of a cluster's next count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Transition {
    Exact,
    TranslatedPoisson,
}

/// Whether numbers are probabilities or their logarithms. It indexes pairs of the two.
#[derive(Clone, Copy, PartialEq)]
enum Domain {
    Plain,
    Log,
}

pub(super) fn cells(clusters: &[Vec<u32>]) -> usize {
    clusters.iter().fold(1, |cells, members| cells.saturating_mul(members.len() + 1))
}

/// The numbers held while building.
pub(super) fn doubles(clusters: &[Vec<u32>], times: usize) -> f64 {
    let sides = || clusters.iter().map(|members| members.len() as f64 + 1.0);
    let agents = sides().sum::<f64>() - clusters.len() as f64;
    let transitions: f64 = sides().map(|side| 2.0 * side * (agents + 2.0 - side) * (side + LANES as f64)).sum();
    sides().product::<f64>() * (times as f64 + 4.0) + transitions
}

pub(super) fn tables(
    model: &Model,
    observations: &Observations,
    mean_field: &mut MeanField,
    transition: Transition,
    monitor: &mut Monitor,
) -> Result<Vec<Vec<f64>>> {
    let (agents, times, clusters) = (model.agents(), observations.times(), mean_field.clusters);
    monitor.update(0, times)?;
    let cells = cells(clusters);
    let buffer = |cells: usize| memory::filled("the BIF", cells + BLOCK, 0.0);
    let mut axes =
        (0..clusters.len()).map(|cluster| Axis::new(clusters, cluster, monitor)).collect::<Result<Vec<_>>>()?;
    let mut partials = axes.iter().map(|axis| buffer(axis.stride)).collect::<Result<Vec<_>>>()?;
    let mut twist = [buffer(cells)?, buffer(cells)?];
    let mut doubtful = memory::with_capacity("the BIF", agents + 1)?;
    let mut futures: Vec<Vec<f64>> = memory::with_capacity("the BIF", times)?;
    for time in (0..times).rev() {
        monitor.update(futures.len(), times)?;
        let mut future = memory::filled("the BIF", cells, 0.0)?;
        if let Some(later) = futures.last() {
            if mean_field.turn_to(time)? {
                for (cluster, axis) in axes.iter_mut().enumerate() {
                    axis.fill(mean_field, cluster, transition, monitor)?;
                }
            }
            let [plain, logs] = &mut twist;
            add_reports(clusters, later, &report_logs(model, observations, time + 1)?, logs);
            slices::shift_to_zero(&mut logs[..cells]);
            plain.copy_from_slice(logs);
            slices::exp_in_place(plain);
            let mut contract = |domain: Domain, total: usize, future: &mut [f64]| {
                Contraction { domain, total, monitor }.run(&axes, &mut partials, &twist[domain as usize], total, future)
            };
            for total in 0..=agents {
                if contract(Domain::Plain, total, &mut future)? < TRUSTED {
                    doubtful.push(total);
                }
            }
            slices::ln_in_place(&mut future);
            for total in doubtful.drain(..) {
                contract(Domain::Log, total, &mut future)?;
            }
        }
        futures.push(future);
    }
    futures.reverse();
    Ok(futures)
}

/// Writes the log twist, from the log future and the log-density of the report for each number infected.
pub(super) fn add_reports(clusters: &[Vec<u32>], future: &[f64], reports: &[f64], twist: &mut [f64]) {
    if clusters.len() == 1 {
        twist.iter_mut().zip(future).zip(reports).for_each(|((log, future), report)| *log = future + report);
        return;
    }
    let stride = cells(&clusters[1..]);
    for (infected, (future, twist)) in future.chunks_exact(stride).zip(twist.chunks_exact_mut(stride)).enumerate() {
        add_reports(&clusters[1..], future, &reports[infected..], twist);
    }
}

/// A cluster's axis of the table, with the law of its next count given the infected inside and outside it.
struct Axis {
    size: usize,
    /// The agents in the other clusters, and in the later ones.
    outside: usize,
    later: usize,
    stride: usize,
    /// In each [`Domain`]. Rows are padded to whole vectors with impossible counts.
    laws: [Vec<f64>; 2],
}

impl Axis {
    fn new(clusters: &[Vec<u32>], cluster: usize, monitor: &mut Monitor) -> Result<Self> {
        let agents = |clusters: &[Vec<u32>]| clusters.iter().map(Vec::len).sum::<usize>();
        let (size, later) = (clusters[cluster].len(), &clusters[cluster + 1..]);
        let outside = agents(clusters) - size;
        let entries = (size + 1) * (outside + 1) * (size + 1).next_multiple_of(LANES);
        let laws = [filled_in_parts(entries, 0.0, monitor)?, filled_in_parts(entries, f64::NEG_INFINITY, monitor)?];
        Ok(Self { size, outside, later: agents(later), stride: cells(later), laws })
    }

    fn row(&self, inside: usize, total: usize) -> std::ops::Range<usize> {
        let width = (self.size + 1).next_multiple_of(LANES);
        let start = (inside * (self.outside + 1) + total - inside) * width;
        start..start + width
    }

    fn fill(&mut self, model: &MeanField, cluster: usize, transition: Transition, monitor: &mut Monitor) -> Result<()> {
        let (size, recovery) = (self.size, model.recovery(cluster));
        for total in 0..=size + self.outside {
            monitor.poll()?;
            let infection = model.infection(cluster, total);
            for inside in total.saturating_sub(self.outside)..=total.min(size) {
                let row = self.row(inside, total);
                let [plain, logs] = self.laws.each_mut().map(|law| &mut law[row.clone()]);
                let parts = [(size - inside, infection.yes, infection.no), (inside, recovery.no, recovery.yes)];
                match transition {
                    Transition::Exact => log_sum_of_binomials(parts, &mut logs[..=size]),
                    Transition::TranslatedPoisson => translated_poisson(parts, &mut logs[..=size]),
                }
                plain.copy_from_slice(logs);
                slices::exp_in_place(plain);
            }
        }
        Ok(())
    }
}

/// Approximates the sum of two binomials, and is positive wherever that is.
fn translated_poisson(parts: [(usize, f64, f64); 2], logs: &mut [f64]) {
    let mean = parts.iter().map(|&(trials, yes, _)| trials as f64 * yes).sum();
    let variance = parts.iter().map(|&(trials, yes, no)| trials as f64 * yes * no).sum();
    TranslatedPoisson::matching(mean, variance).floored_log_pmf_all(logs);
    // Sure successes and sure failures bound the count.
    let sure =
        |is_sure: fn(&&(usize, f64, f64)) -> bool| parts.iter().filter(is_sure).map(|part| part.0).sum::<usize>();
    let (least, end) = (sure(|part| part.2 == 0.0), logs.len() - sure(|part| part.1 == 0.0));
    logs[..least].fill(f64::NEG_INFINITY);
    logs[end..].fill(f64::NEG_INFINITY);
}

/// The expectation of the next twist from every cell with `total` infected.
struct Contraction<'a, 'b> {
    domain: Domain,
    total: usize,
    monitor: &'a mut Monitor<'b>,
}

impl Contraction<'_, '_> {
    /// Fills the cells of `future` that have `left` infected on `axes`. Returns the smallest value written.
    fn run(
        &mut self,
        axes: &[Axis],
        partials: &mut [Vec<f64>],
        twist: &[f64],
        left: usize,
        future: &mut [f64],
    ) -> Result<f64> {
        let (axis, (partial, partials)) = (&axes[0], partials.split_first_mut().expect("one buffer per axis"));
        let mut smallest = f64::INFINITY;
        for inside in left.saturating_sub(axis.later)..=left.min(axis.size) {
            if axis.size * axis.stride > POLLED_CELLS {
                self.monitor.poll()?;
            }
            let law = &axis.laws[self.domain as usize][axis.row(inside, self.total)];
            if axes.len() == 1 {
                future[inside] =
                    if self.domain == Domain::Plain { dot(law, twist) } else { slices::log_dot(law, twist) };
                return Ok(future[inside]);
            }
            let mix = if self.domain == Domain::Plain { mix_rows } else { mix_log_rows };
            mix(&law[..=axis.size], twist, axis.stride, partial);
            let found = self.run(&axes[1..], partials, partial, left - inside, &mut future[inside * axis.stride..])?;
            smallest = smallest.min(found);
        }
        Ok(smallest)
    }
}

/// `a` is whole vectors long, and `b` at least as long.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    dispatch!(|simd| {
        let mut sum = simd.splat(0.0);
        for (a, b) in a.chunks_exact(LANES).zip(b.chunks_exact(LANES)) {
            sum = load(simd, a, 0).mul_add(load(simd, b, 0), sum);
        }
        sum.sum()
    })
}

/// The sum of the rows of `table`, each `width` long, times `weights`.
fn mix_rows(weights: &[f64], table: &[f64], width: usize, mixture: &mut [f64]) {
    dispatch!(|simd| for block in 0..width.div_ceil(BLOCK) {
        let mut sums = [simd.splat(0.0); BLOCK / LANES];
        for (row, &weight) in weights.iter().enumerate() {
            let cells = &table[row * width + block * BLOCK..][..BLOCK];
            for (part, sum) in sums.iter_mut().enumerate() {
                *sum = load(simd, cells, part * LANES).mul_add(simd.splat(weight), *sum);
            }
        }
        for (part, sum) in sums.into_iter().enumerate() {
            store(sum, mixture, block * BLOCK + part * LANES);
        }
    });
}

/// The same in logarithms.
fn mix_log_rows(weights: &[f64], table: &[f64], width: usize, mixture: &mut [f64]) {
    dispatch!(|simd| for start in (0..width).step_by(LANES) {
        let (mut top, mut sum) = (simd.splat(f64::NEG_INFINITY), simd.splat(0.0));
        for (row, &weight) in weights.iter().enumerate() {
            top = top.max(load(simd, table, row * width + start) + weight);
        }
        for (row, &weight) in weights.iter().enumerate() {
            sum += (load(simd, table, row * width + start) + weight - top).exp();
        }
        store(top + sum.ln(), mixture, start);
    });
}
