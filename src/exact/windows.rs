//! Which report each step's cases belong to, and how many can be waiting for it.

use super::Wide;
use crate::Result;
use crate::base::memory;
use crate::model::{Model, Observations};
use std::cell::Cell;

/// Samplers ask again and again about the few true counts next to the present one.
const TOTALS_KEPT: usize = 16;
const REPORTS_KEPT: usize = 4096;

/// The probability of a report, for a true count.
#[derive(Clone, Copy)]
struct Known {
    place_and_total: (usize, usize),
    weight: Wide,
}

/// One time of one series of counts.
#[derive(Clone, Copy, Default)]
struct Moment {
    /// The time of the count that includes its cases, if one does.
    reported_at: Option<u32>,
    /// The most cases of one agent that can be waiting after it.
    waiting: u32,
}

/// The windows of every series of counts. For prevalence, each is one time point long.
pub struct Windows<'a> {
    pub model: &'a Model,
    pub observations: &'a Observations,
    moments: Vec<Moment>,
    known: Vec<Cell<Option<Known>>>,
}

impl<'a> Windows<'a> {
    pub fn new(model: &'a Model, observations: &'a Observations) -> Result<Self> {
        let times = observations.times();
        let mut moments = memory::filled("windows", memory::cells(&[model.count_series(), times]), Moment::default())?;
        for (first, counts) in model.streams().counts() {
            let is_once = counts.occasion.is_once(model.graph());
            for cell in first..first + counts.strata.count() {
                let mut start = 0;
                let closes =
                    |&time: &usize| !counts.occasion.is_entry() || observations.report(cell, time).closes_window();
                for last in (0..times).filter(closes) {
                    for time in (start..=last).filter(|_| observations.report(cell, last).count().is_some()) {
                        // An agent must leave the counted states before it can enter again.
                        let cases = if is_once { 1 } else { (time - start) / 2 + 1 };
                        let waiting = if time < last { cases as u32 } else { 0 };
                        moments[cell * times + time] = Moment { reported_at: Some(last as u32), waiting };
                    }
                    start = last + 1;
                }
            }
        }
        let known = memory::filled("windows", moments.len().min(REPORTS_KEPT) * TOTALS_KEPT, Cell::new(None))?;
        Ok(Self { model, observations, moments, known })
    }

    pub fn times(&self) -> usize {
        self.observations.times()
    }

    /// Where a table by series and time has this one.
    pub fn place(&self, cell: usize, time: usize) -> usize {
        cell * self.times() + time
    }

    pub fn reported_at(&self, cell: usize, time: usize) -> Option<usize> {
        self.moments[self.place(cell, time)].reported_at.map(|time| time as usize)
    }

    /// The number of values that the waiting cases of `agents` agents can take in the step that leads to `time`.
    /// It is 1 where none wait, as at time 0 and after the last time.
    pub fn width_before(&self, cell: usize, time: usize, agents: usize) -> usize {
        let waiting = time.checked_sub(1).map_or(0, |last| self.moments[self.place(cell, last)].waiting);
        (waiting as usize).saturating_mul(agents).saturating_add(1)
    }

    /// The probability of the report at `time` when the true count is `total`; 1 if it has no count.
    pub fn report_weight(&self, cell: usize, time: usize, total: usize) -> Wide {
        let Some(count) = self.observations.report(cell, time).count() else { return Wide::ONE };
        let place = self.place(cell, time);
        let slot = &self.known[place % REPORTS_KEPT * TOTALS_KEPT + total % TOTALS_KEPT];
        if let Some(known) = slot.get().filter(|known| known.place_and_total == (place, total)) {
            return known.weight;
        }
        let weight = Wide::from_ln(self.model.report_law(cell, time).log_density(count, total));
        slot.set(Some(Known { place_and_total: (place, total), weight }));
        weight
    }

    /// Adds to `weights` that probability for each number of cases that `agents` agents can add to those of the `others`.
    pub fn add_report_weights(
        &self,
        (cell, time): (usize, usize),
        agents: usize,
        others: usize,
        weights: &mut Vec<Wide>,
    ) -> Result<()> {
        let totals = self.width_before(cell, time, agents) + agents;
        memory::reserve("report probabilities", weights, totals)?;
        weights.extend((others..others + totals).map(|total| self.report_weight(cell, time, total)));
        Ok(())
    }
}
