//! The part of a twist that depends on the count alone.

use serde::{Deserialize, Serialize};

/// Far beyond any log-likelihood, and far from overflow.
const LARGEST_VALUE: f64 = 1e15;
/// The drop per count across a hole in a table: the whole range of a double.
const STEEPEST: f64 = 700.0;

/// A logarithm as a function of the total count. It is finite on an interval.
#[derive(Default, Serialize, Deserialize)]
pub enum Curve {
    #[default]
    Flat,
    /// One value per total from 0. The last holds beyond.
    Table(Vec<f64>),
}

impl Curve {
    pub fn table(mut logs: Vec<f64>) -> Self {
        if let Some(support) = support(&logs) {
            let inside = &mut logs[support];
            if inside.iter().any(|log| !log.is_finite()) {
                limit_slope(inside, STEEPEST);
            }
        }
        Self::Table(logs)
    }

    pub fn is_flat(&self) -> bool {
        matches!(self, Self::Flat)
    }

    pub(super) fn fill(&self, first: usize, logs: &mut [f64]) {
        match self {
            Self::Flat => logs.fill(0.0),
            Self::Table(table) => (first..).zip(logs).for_each(|(total, log)| *log = table[total.min(table.len() - 1)]),
        }
    }

    pub(super) fn is_sound(&self) -> bool {
        match self {
            Self::Flat => true,
            Self::Table(table) => {
                !table.is_empty() && support(table).is_none_or(|all| table[all].iter().all(|x| x.abs() < LARGEST_VALUE))
            }
        }
    }
}

/// From the first to the last value that is not −∞.
fn support(logs: &[f64]) -> Option<std::ops::RangeInclusive<usize>> {
    let possible = |log: &f64| *log != f64::NEG_INFINITY;
    Some(logs.iter().position(possible)?..=logs.iter().rposition(possible)?)
}

/// Raises `logs` to the lowest finite function above it that changes by at most `slope` per count.
pub fn limit_slope(logs: &mut [f64], slope: f64) {
    if support(logs).is_none() {
        return logs.fill(0.0);
    }
    let raise = |last: f64, log: &mut f64| {
        *log = log.max(last - slope);
        *log
    };
    logs.iter_mut().fold(f64::NEG_INFINITY, raise);
    logs.iter_mut().rev().fold(f64::NEG_INFINITY, raise);
}
