//! The backward recursion of SIR over the numbers susceptible and infected, in O(N³) a step.
//!
//! With k infections, f(s, i) = Σ Bin(k; s, p) Hᵢ(s − k, k), where Hᵢ(s, k) is the expected twist after the
//! recoveries of i agents, so that Hᵢ₊₁(s, k) = γ Hᵢ(s, k) + (1 − γ) Hᵢ(s, k + 1). With r = (1 − γ) / γ and
//! Gᵢ(s, k) = Hᵢ(s, k) rᵏ / (γⁱ s!), that is Pascal's rule Gᵢ₊₁(s, k) = Gᵢ(s, k) + Gᵢ(s, k + 1), and
//! f(s, i) = γⁱ s! qˢ Σ (p / (q r))ᵏ / k! × Gᵢ(s − k, k), where q = 1 − p.

use super::mean_field::MeanField;
use super::wide::{Wide, Wides};
use super::{filled_in_parts, report_logs};
use crate::base::math::{ln, ln_factorial, times};
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, dispatch};
use crate::dist::slices;
use crate::model::{Chance, Model, Observations};
use crate::{Monitor, Result};

/// Rows of G that are advanced together, so that the rows of the large tables are fetched once for all of them.
const ROWS: usize = 16;
/// A step at most doubles the mantissas of G. After this many they are brought back near 1.
const STEPS_BETWEEN_RESCALINGS: usize = 128;

/// Where `row` starts in a triangle whose row r has `agents − r + 1` cells.
pub(crate) fn row_start(agents: usize, row: usize) -> usize {
    row * (2 * agents + 3 - row) / 2
}

/// The numbers held while building.
pub(super) fn doubles(agents: usize, times: usize) -> f64 {
    row_start(agents, agents + 1) as f64 * (times as f64 + 5.0)
}

pub(super) fn tables(
    model: &Model,
    observations: &Observations,
    mean_field: &mut MeanField,
    monitor: &mut Monitor,
) -> Result<Vec<Vec<f64>>> {
    let (agents, time_points) = (model.agents(), observations.times());
    monitor.update(0, time_points)?;
    let mut recursion = Recursion::new(agents, mean_field.recovery(0), monitor)?;
    let mut futures: Vec<Vec<f64>> = memory::with_capacity("the BIF", time_points)?;
    for time in (0..time_points).rev() {
        monitor.update(futures.len(), time_points)?;
        let mut table = filled_in_parts(row_start(agents, agents + 1), 0.0, monitor)?;
        if let Some(later) = futures.last() {
            if mean_field.turn_to(time)? {
                recursion.set_infection(mean_field, monitor)?;
            }
            add_reports(later, &report_logs(model, observations, time + 1)?, &mut table);
            slices::shift_to_zero(&mut table);
            recursion.step_back(&mut table, monitor)?;
        }
        futures.push(table);
    }
    futures.reverse();
    Ok(futures)
}

/// Writes the log twist, from the log future and the log-density of the report for each number infected.
pub(super) fn add_reports(future: &[f64], reports: &[f64], twist: &mut [f64]) {
    let agents = reports.len() - 1;
    for susceptible in 0..=agents {
        let row = row_start(agents, susceptible)..row_start(agents, susceptible + 1);
        let terms = future[row.clone()].iter().zip(reports);
        twist[row].iter_mut().zip(terms).for_each(|(log, (future, report))| *log = future + report);
    }
}

struct Recursion {
    agents: usize,
    recovery: Chance,
    /// ln γ and ln r. If recovery is sure or impossible they are 0, and Pascal's rule loses a term.
    log_recovery: f64,
    log_staying_odds: f64,
    /// ln q, by the number infected.
    log_escapes: Vec<f64>,
    /// (p / (q r))ᵏ / k!, by the number infected and then k.
    infections: Wides,
    /// f(s, i) / (γⁱ s! qˢ), by i and then s.
    sums: Wides,
    /// [`ROWS`] rows of G.
    expected: Wides,
}

impl Recursion {
    fn new(agents: usize, recovery: Chance, monitor: &mut Monitor) -> Result<Self> {
        let (log_escapes, expected) =
            (memory::filled("the BIF", agents + 1, 0.0)?, Wides::zeros(ROWS * (agents + 1 + LANES), monitor)?);
        let mut triangle = || Wides::zeros(row_start(agents, agents + 1) + LANES * (agents + 1), monitor);
        let is_open = recovery.yes > 0.0 && recovery.no > 0.0;
        let (log_recovery, log_staying) = if is_open { (ln(recovery.yes), ln(recovery.no)) } else { (0.0, 0.0) };
        let log_staying_odds = log_staying - log_recovery;
        Ok(Self {
            agents,
            recovery,
            log_recovery,
            log_staying_odds,
            log_escapes,
            infections: triangle()?,
            sums: triangle()?,
            expected,
        })
    }

    /// The start of a row in the triangles, whose rows have a vector to spare.
    fn padded_start(&self, infected: usize) -> usize {
        row_start(self.agents, infected) + LANES * infected
    }

    fn set_infection(&mut self, mean_field: &MeanField, monitor: &mut Monitor) -> Result<()> {
        for infected in 0..=self.agents {
            monitor.poll()?;
            let chance = mean_field.infection(0, infected);
            self.log_escapes[infected] = ln(chance.no);
            let log_odds = ln(chance.yes) - ln(chance.no) - self.log_staying_odds;
            let (start, length) = (self.padded_start(infected), self.agents - infected + 1);
            fill(&mut self.infections, start, length, |count| times(count as f64, log_odds) - ln_factorial(count));
        }
        Ok(())
    }

    /// Replaces the log twist at one time by the log future at the time before.
    fn step_back(&mut self, table: &mut [f64], monitor: &mut Monitor) -> Result<()> {
        let agents = self.agents;
        let place = |susceptible: usize| susceptible % ROWS * (agents + 1 + LANES);
        self.sums.clear();
        for first in (0..=agents).step_by(ROWS) {
            for susceptible in first..(first + ROWS).min(agents + 1) {
                let (row, log_factorial) = (&table[row_start(agents, susceptible)..], ln_factorial(susceptible));
                let log = |k: usize| row[k] + k as f64 * self.log_staying_odds - log_factorial;
                fill(&mut self.expected, place(susceptible), agents - susceptible + 1, log);
            }
            for infected in 0..=agents - first {
                if infected % STEPS_BETWEEN_RESCALINGS == STEPS_BETWEEN_RESCALINGS - 1 {
                    monitor.poll()?;
                    self.rescale();
                }
                self.add_and_advance(
                    (first..(first + ROWS).min(agents - infected + 1)).map(|s| (s, place(s))),
                    infected,
                );
            }
        }
        for infected in 0..=agents {
            monitor.poll()?;
            let (length, log_escape) = (agents - infected + 1, self.log_escapes[infected]);
            let log_recoveries = infected as f64 * self.log_recovery;
            let sums = self.sums.run(self.padded_start(infected), length + LANES);
            dispatch!(|simd| for start in (0..length).step_by(LANES) {
                for (susceptible, log) in (start..length).zip(sums.load(simd, start).ln().lanes.0) {
                    let factor = log_recoveries + ln_factorial(susceptible) + susceptible as f64 * log_escape;
                    table[row_start(agents, susceptible) + infected] = log + factor;
                }
            });
        }
        Ok(())
    }

    /// Adds the terms of Gᵢ to the sums and turns it into Gᵢ₊₁, for rows given by their s and their place.
    fn add_and_advance(&mut self, rows: impl Iterator<Item = (usize, usize)>, infected: usize) {
        let (start, recovers, stays) = (self.padded_start(infected), self.recovery.yes > 0.0, self.recovery.no > 0.0);
        dispatch!(|simd| {
            for (susceptible, place) in rows {
                let length = (self.agents - infected - susceptible + 1).next_multiple_of(LANES);
                let (infections, mut sums) =
                    (self.infections.run(start, length), self.sums.run(start + susceptible, length));
                let mut expected = self.expected.run(place, length + 1);
                for k in (0..length / LANES).map(|block| block * LANES) {
                    let here = expected.load(simd, k);
                    sums.store(k, sums.load(simd, k) + infections.load(simd, k) * here);
                    if stays {
                        let next = expected.load(simd, k + 1);
                        expected.store(k, if recovers { here + next } else { next });
                    }
                }
            }
        });
    }

    fn rescale(&mut self) {
        let length = ROWS * (self.agents + 1 + LANES);
        let mut expected = self.expected.run(0, length);
        dispatch!(|simd| for start in (0..length).step_by(LANES) {
            expected.store(start, Wide::from_log(expected.load(simd, start).ln()));
        });
    }
}

/// Sets `length` numbers from their logarithms, and zeros to the end of the last vector.
fn fill(numbers: &mut Wides, start: usize, length: usize, log: impl Fn(usize) -> f64) {
    let mut run = numbers.run(start, length.next_multiple_of(LANES));
    dispatch!(|simd| for first in (0..length).step_by(LANES) {
        let logs = Lanes::from_fn(|lane| if first + lane < length { log(first + lane) } else { f64::NEG_INFINITY });
        run.store(first, Wide::from_log(simd.load(logs)));
    });
}
