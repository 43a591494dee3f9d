//! The part of a twist that depends on the count alone.

use crate::Result;
use crate::base::{limits, memory};
use crate::dist::simd::{LANES, Lanes, Simd, dispatch};

/// Far beyond any log-likelihood, and far from overflow.
const LARGEST_VALUE: f64 = 1e15;
/// The drop per count across a hole in a table: the whole range of a double.
const STEEPEST: f64 = 700.0;

/// A sharper bend comes from a report's lower edge, and would wrongly rule out higher counts too.
const SHARPEST_BEND: f64 = 1.5;

/// A logarithm as a function of the total count. It is finite on an interval.
#[derive(Default, PartialEq)]
pub enum Curve {
    #[default]
    Flat,
    /// One value per total from 0. The last holds beyond.
    Table(Vec<f64>),
    /// Has `slope` and the curvature −`bend` at `centre`, and the shape of a Poisson log-likelihood around it: a
    /// parabola's tails would give heavy-tailed weights.
    Peak { centre: f64, slope: f64, bend: f64, vanishes_at_zero: bool },
    /// Two values or more from the total `first` on, continued as straight lines.
    Span { first: usize, logs: Vec<f64>, vanishes_at_zero: bool },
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

    pub fn peak(centre: f64, slope: f64, bend: f64, vanishes_at_zero: bool) -> Self {
        let bend = if bend > 0.0 { bend.min(SHARPEST_BEND / (centre + 1.0).sqrt()) } else { 0.0 };
        if slope == 0.0 && bend == 0.0 && !vanishes_at_zero {
            return Self::Flat;
        }
        Self::Peak { centre, slope, bend, vanishes_at_zero }
    }

    /// A smooth curve through the finite ones of `values`, at the totals from `first` on, `spacing` apart.
    /// `None` if they are too few or too wild to trust.
    pub fn through(first: usize, spacing: usize, values: &[f64], vanishes_at_zero: bool) -> Result<Option<Self>> {
        let skipped = values.iter().take_while(|value| !value.is_finite()).count();
        let values = &values[skipped..];
        let values = &values[..values.iter().take_while(|value| value.is_finite()).count()];
        let Some(last) = values.len().checked_sub(1).filter(|&last| last >= 2) else { return Ok(None) };
        let at = |knot: usize| values[knot] - values[last / 2];
        let slope = |knot: usize| match knot {
            0 => 2.0 * at(1) - 1.5 * at(0) - 0.5 * at(2),
            _ if knot == last => 1.5 * at(last) - 2.0 * at(last - 1) + 0.5 * at(last - 2),
            _ => 0.5 * (at(knot + 1) - at(knot - 1)),
        };
        let hermite = |index: usize| {
            let knot = (index / spacing).min(last - 1);
            let (along, rise) = ((index - knot * spacing) as f64 / spacing as f64, at(knot + 1) - at(knot));
            let bulge = (slope(knot) - rise) * (1.0 - along) - (slope(knot + 1) - rise) * along;
            at(knot) + along * (rise + (1.0 - along) * bulge)
        };
        let logs = memory::collected("the twist", (0..last * spacing + 1).map(hermite))?;
        Ok(Some(Self::Span { first: first + skipped * spacing, logs, vanishes_at_zero }).filter(Self::is_sound))
    }

    pub(super) fn scaled(&self, scale: f64) -> Result<Self> {
        let scaled = |logs: &[f64]| memory::collected("the twist", logs.iter().map(|log| log * scale));
        Ok(match *self {
            Self::Flat => Self::Flat,
            Self::Table(ref logs) => Self::Table(scaled(logs)?),
            Self::Peak { centre, slope, bend, vanishes_at_zero } => {
                Self::peak(centre, slope * scale, bend * scale, vanishes_at_zero)
            }
            Self::Span { first, ref logs, vanishes_at_zero } => {
                Self::Span { first, logs: scaled(logs)?, vanishes_at_zero }
            }
        })
    }

    pub fn vanishes_at_zero(&self) -> bool {
        matches!(self, Self::Peak { vanishes_at_zero: true, .. } | Self::Span { vanishes_at_zero: true, .. })
    }

    pub fn is_flat(&self) -> bool {
        matches!(self, Self::Flat)
    }

    pub(super) fn fill(&self, first: usize, logs: &mut [f64]) {
        match self {
            Self::Flat => logs.fill(0.0),
            &Self::Peak { centre, slope, bend, .. } => {
                let width = centre + 1.0;
                dispatch!(|simd| {
                    let mut gap = simd.load(Lanes::from_fn(|lane| (first + lane) as f64)) - centre;
                    for logs in logs.chunks_mut(LANES) {
                        let relative = gap * (1.0 / width);
                        let values = ((relative + 1.0).ln() - relative) * (bend * width * width) + gap * slope;
                        logs.iter_mut().zip(values.lanes.0).for_each(|(log, value)| *log = value);
                        gap = gap + LANES as f64;
                    }
                });
            }
            Self::Span { first: start, logs: span, .. } => {
                let last = span.len() - 1;
                let (low_slope, high_slope) = (span[1] - span[0], span[last] - span[last - 1]);
                for (total, log) in (first..).zip(&mut *logs) {
                    *log = match total.checked_sub(*start) {
                        None => span[0] - low_slope * (start - total) as f64,
                        Some(index) if index > last => span[last] + high_slope * (index - last) as f64,
                        Some(index) => span[index],
                    };
                }
            }
            Self::Table(table) => {
                (first..).zip(&mut *logs).for_each(|(total, log)| *log = table[total.min(table.len() - 1)])
            }
        }
        if first == 0 && self.vanishes_at_zero() {
            logs[0] = f64::NEG_INFINITY;
        }
    }

    pub(super) fn is_sound(&self) -> bool {
        match self {
            Self::Flat => true,
            Self::Span { first, logs, .. } => {
                let gentle = logs.windows(2).all(|pair| (pair[1] - pair[0]).abs() < STEEPEST);
                *first <= limits::AGENTS && logs.len() >= 2 && logs[0].abs() < LARGEST_VALUE && gentle
            }
            Self::Peak { centre, slope, bend, .. } => {
                (0.0..1e14).contains(centre) && slope.abs() < STEEPEST && (0.0..STEEPEST).contains(bend)
            }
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
