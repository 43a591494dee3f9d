//! The twist's curvature in the population totals, which no product over agents can hold.
//!
//! It is a quadratic form in the square roots of the totals. On that scale both a branching process and a count have
//! nearly the same noise at every size, so the form still holds where few are infectious.

use super::agent_level::Sector;

/// The values for one sector at one time. A step's lie sector after sector, in the order of these fields.
#[derive(Clone, Copy)]
pub struct Feedback<'a> {
    /// The path's totals before the step, and after it.
    pub before: &'a [f64],
    pub after: &'a [f64],
    /// By row: how a departure from the path before the step carries on, given the data.
    pub response: &'a [f64],
    /// Of the log-likelihood of the later data, after the step.
    pub curvature: &'a [f64],
}

impl<'a> Feedback<'a> {
    pub fn length(sector: &Sector) -> usize {
        2 * sector.size() * (1 + sector.size())
    }

    /// Takes a sector's off the front of `values`.
    #[inline(always)]
    pub fn take(sector: &Sector, values: &mut &'a [f64]) -> Self {
        let mut next = |length: usize| values.split_off(..length).expect("the length was checked");
        let size = sector.size();
        Self { before: next(size), after: next(size), response: next(size * size), curvature: next(size * size) }
    }

    pub fn append_to(self, values: &mut Vec<f64>) {
        let all = [self.before, self.after, self.response, self.curvature].into_iter().flatten();
        values.extend(all.map(|&value| if value.abs() < LARGEST_FEEDBACK { value } else { 0.0 }));
    }
}

/// No value reaches this, so that their products stay finite.
pub const LARGEST_FEEDBACK: f64 = 1e15;
