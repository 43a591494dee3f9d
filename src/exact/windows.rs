//! Which report each step's cases belong to, and how many can be waiting for it.

use super::Wide;
use crate::Result;
use crate::base::memory;
use crate::model::{Compartments, Counted, Model, Observations, Report};
use std::cell::Cell;

/// Samplers ask again and again about the few true counts next to the present one.
const TOTALS_KEPT: usize = 16;
const TIMES_KEPT: usize = 1024;

/// The probability of the report at a time, for a true count.
#[derive(Clone, Copy)]
struct Known {
    time_and_total: (usize, usize),
    weight: Wide,
}

/// The windows of a series. For prevalence, each is one time point long.
pub struct Windows<'a> {
    model: &'a Model,
    reports: &'a [Report],
    /// The time of the count that includes each time's cases, if one does.
    reported_at: Vec<Option<usize>>,
    /// The most cases of one agent that can be waiting after each time.
    waiting: Vec<usize>,
    known: Vec<Cell<Option<Known>>>,
}

impl<'a> Windows<'a> {
    pub fn new(model: &'a Model, observations: &'a Observations) -> Result<Self> {
        let reports = observations.reports();
        let mut reported_at = memory::filled("windows", reports.len(), None)?;
        let mut waiting = memory::filled("windows", reports.len(), 0)?;
        let infected_once = matches!(model.compartments(), Some(Compartments::Sir | Compartments::Seir));
        let mut start = 0;
        for window in reports.split_inclusive(|report| model.counted() == Counted::Prevalence || report.closes_window())
        {
            let last = start + window.len() - 1;
            if reports[last].count().is_some() {
                reported_at[start..=last].fill(Some(last));
                for (elapsed, cases) in waiting[start..last].iter_mut().enumerate() {
                    // An agent must leave the infectious state before it can enter again.
                    *cases = if infected_once { 1 } else { elapsed / 2 + 1 };
                }
            }
            start = last + 1;
        }
        let known = memory::filled("windows", reports.len().min(TIMES_KEPT) * TOTALS_KEPT, Cell::new(None))?;
        Ok(Self { model, reports, reported_at, waiting, known })
    }

    pub fn times(&self) -> usize {
        self.reports.len()
    }

    pub fn reported_at(&self, time: usize) -> Option<usize> {
        self.reported_at[time]
    }

    /// The number of values that the waiting cases of `agents` agents can take in the step that leads to `time`.
    /// It is 1 where none wait, as at time 0 and after the last time.
    pub fn width_before(&self, time: usize, agents: usize) -> usize {
        time.checked_sub(1).map_or(1, |last| self.waiting[last].saturating_mul(agents).saturating_add(1))
    }

    /// The largest such number.
    pub fn widest(&self, agents: usize) -> usize {
        (0..=self.times()).map(|time| self.width_before(time, agents)).max().unwrap_or(1)
    }

    /// The probability of the report at `time` when the true count is `total`; 1 if it has no count.
    pub fn report_weight(&self, time: usize, total: usize) -> Wide {
        let Some(count) = self.reports[time].count() else { return Wide::ONE };
        let slot = &self.known[time % TIMES_KEPT * TOTALS_KEPT + total % TOTALS_KEPT];
        if let Some(known) = slot.get().filter(|known| known.time_and_total == (time, total)) {
            return known.weight;
        }
        let weight = Wide::from_ln(self.model.report_log_density(time, count, total));
        slot.set(Some(Known { time_and_total: (time, total), weight }));
        weight
    }

    /// That probability for each number of cases that `agents` agents can add to those of the `others`.
    pub fn fill_report_weights(
        &self,
        time: usize,
        agents: usize,
        others: usize,
        weights: &mut Vec<Wide>,
    ) -> Result<()> {
        let totals = self.width_before(time, agents) + agents;
        weights.clear();
        memory::reserve("report probabilities", weights, totals)?;
        weights.extend((others..others + totals).map(|total| self.report_weight(time, total)));
        Ok(())
    }
}
