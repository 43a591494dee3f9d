//! Times and variances.

use std::hint::black_box;
use std::time::Instant;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Quick,
    Full,
}

impl Effort {
    pub fn pick<T>(self, quick: T, full: T) -> T {
        if self == Self::Quick { quick } else { full }
    }

    /// The median seconds of `job`, over seeds 1, 2, ... for at least a second and three runs.
    pub fn seconds<T>(self, mut job: impl FnMut(u64) -> T) -> f64 {
        let (least_runs, least_seconds) = self.pick((1, 0.0), (3, 1.0));
        let (start, mut times) = (Instant::now(), Vec::new());
        while times.len() < least_runs || start.elapsed().as_secs_f64() < least_seconds {
            times.push(timed(|| job(times.len() as u64 + 1)).1);
        }
        median(times)
    }
}

/// The result of `job`, and its seconds.
pub fn timed<T>(job: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (black_box(job()), start.elapsed().as_secs_f64())
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Repeated estimates of a log-likelihood.
pub struct Estimates {
    pub median: f64,
    /// Infinite if a run gave zero.
    pub variance: f64,
    /// The median of one run.
    pub seconds: f64,
}

impl Estimates {
    pub fn of(runs: u64, mut estimate: impl FnMut(u64) -> f64) -> Self {
        let (logs, times): (Vec<f64>, Vec<f64>) = (1..=runs).map(|seed| timed(|| estimate(seed))).unzip();
        let mean = logs.iter().sum::<f64>() / runs as f64;
        let squares: f64 = logs.iter().map(|log| (log - mean).powi(2)).sum();
        let variance = if mean.is_finite() { squares / (runs - 1) as f64 } else { f64::INFINITY };
        Self { median: median(logs), variance, seconds: median(times) }
    }
}

/// The most memory that this process has held, where the system tells.
pub fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}
