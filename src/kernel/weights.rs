//! The weight φ on a step's total count.

use crate::Result;
use crate::base::memory;
use std::ops::Range;

/// log φ over a range of totals. It is finite on an interval, and close to concave there.
#[derive(Default)]
pub struct CountWeights {
    first: usize,
    logs: Vec<f64>,
    support: Range<usize>,
}

impl CountWeights {
    /// Sets log φ to what `fill` adds to zeros, one for each of `totals`.
    pub fn set(&mut self, totals: Range<usize>, fill: impl FnOnce(&mut [f64]) -> Result<()>) -> Result<()> {
        self.logs.clear();
        memory::resize("the weights of counts", &mut self.logs, totals.len(), 0.0)?;
        fill(&mut self.logs)?;
        let start = self.logs.iter().position(|log| log.is_finite()).unwrap_or(0);
        let end = self.logs.iter().rposition(|log| log.is_finite()).map_or(0, |last| last + 1);
        (self.first, self.support) = (totals.start, totals.start + start..totals.start + end);
        Ok(())
    }

    #[inline(always)]
    pub fn at(&self, total: usize) -> f64 {
        self.logs.get(total.wrapping_sub(self.first)).copied().unwrap_or(f64::NEG_INFINITY)
    }

    /// The totals with positive weight.
    #[inline(always)]
    pub fn support(&self) -> Range<usize> {
        self.support.clone()
    }
}
