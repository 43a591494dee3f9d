//! A quick proof that the model cannot give the data, for a population of any size.
//!
//! It follows the set of phases that each agent could be in, and bounds each count. The sets are too large if
//! anything, so what it calls impossible is impossible.

use super::Impossibility;
use super::reach::{Reach, Reached};
use crate::base::memory;
use crate::model::{Model, Observations, Occasion};
use crate::{Monitor, Result};

const CUMULATIVE_HINT: &str = ". The counts never fall: if they are cumulative, give their differences";

pub fn first_fault(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Option<Impossibility>> {
    let mut reach = Reach::start(model.agents())?;
    let mut bounds = memory::filled("the check of the data", model.count_series(), Bounds::default())?;
    for time in 0..observations.times() {
        monitor.poll()?;
        reach = reach.next(model, time)?;
        if let Some(cause) = observations.agents_at(model, time).find_map(|data| reach.contradiction(model, data)) {
            return Ok(Some(Impossibility { time, cause }));
        }
        if observations.agents_at(model, time).next().is_some() {
            reach.0.retain(|own| observations.of_agent(time, own.agent as usize).allows(model, own.passage));
        }
        for (first, counts) in model.streams().counts() {
            for own in reach.by_agent() {
                counts
                    .strata
                    .of(own[0].agent as usize)
                    .into_iter()
                    .for_each(|stratum| bounds[first + stratum].add(counts.occasion, own));
            }
        }
        for (cell, bounds) in bounds.iter_mut().enumerate() {
            if let Some(fault) = bounds.meet_report(model, observations, cell, time) {
                return Ok(Some(fault));
            }
        }
        if bounds.iter().all(|own| own.forced.is_none()) {
            continue;
        }
        let fits = |own: &Reached| {
            let mut cells = model.streams().cells_of(own.agent as usize);
            cells.all(|(cell, occasion)| bounds[cell].forced.is_none_or(|counts| counts == occasion.holds(own.passage)))
        };
        let mut kept = memory::with_capacity("the check of the data", reach.0.len())?;
        for own in reach.by_agent() {
            // An agent that has no choice is in the bounds already.
            let has_choice = own.iter().any(fits);
            kept.extend(own.iter().filter(|own| !has_choice || fits(own)));
        }
        reach = Reach(kept);
    }
    Ok(None)
}

/// Of the agents of one series, in one step.
#[derive(Clone, Copy, Default)]
struct Tally {
    sure: usize,
    possible: usize,
    can_enter: usize,
    can_leave: usize,
}

/// What the true count of one series can be.
#[derive(Clone, Copy, Default)]
struct Bounds {
    fewest: usize,
    most: usize,
    entries_so_far: usize,
    step: Tally,
    /// Whether the last report needs every agent that has a choice to count, or every one not to.
    forced: Option<bool>,
}

impl Bounds {
    fn add(&mut self, occasion: Occasion, moves: &[Reached]) {
        let (mut sure, mut possible, mut can_enter, mut can_leave) = (true, false, false, false);
        for &Reached { passage, .. } in moves {
            let (counts, was_in, is_in) =
                (occasion.holds(passage), occasion.into.has(passage.from), occasion.into.has(passage.to));
            (sure, possible) = (sure & counts, possible | counts);
            (can_enter, can_leave) = (can_enter | !was_in & is_in, can_leave | was_in & !is_in);
        }
        self.step.sure += usize::from(sure);
        self.step.possible += usize::from(possible);
        self.step.can_enter += usize::from(can_enter);
        self.step.can_leave += usize::from(can_leave);
    }

    fn meet_report(
        &mut self,
        model: &Model,
        observations: &Observations,
        cell: usize,
        time: usize,
    ) -> Option<Impossibility> {
        let (Tally { sure, possible, can_enter, can_leave }, report) =
            (std::mem::take(&mut self.step), observations.report(cell, time));
        let (counts, stratum) = model.streams().cell(cell);
        let (is_entry, agents) = (counts.occasion.is_entry(), counts.strata.size(stratum));
        // The bounds on the count if every agent goes the same way, and as far as the last count can have moved.
        let extremes = if is_entry { (self.fewest + sure, self.most + possible) } else { (sure, possible) };
        let (fewest, most) = if is_entry {
            extremes
        } else {
            (sure.max(self.fewest.saturating_sub(can_leave)), possible.min(self.most + can_enter))
        };
        let (low, high) = report.count().map_or((0, usize::MAX), |count| model.report_law(cell, time).support(count));
        self.entries_so_far += if is_entry && report.closes_window() { low.max(fewest) } else { 0 };
        let exceeds = self.entries_so_far > agents && counts.occasion.is_once(model.graph());
        self.forced = if high == extremes.0 { Some(false) } else { (low == extremes.1).then_some(true) };
        (self.fewest, self.most) =
            if is_entry && report.closes_window() { (0, 0) } else { (fewest.max(low), most.min(high)) };
        let Some(count) = report.count().filter(|_| low > high.min(most) || fewest > high || exceeds) else {
            return (fewest > most || exceeds).then(|| Impossibility::unexplained(model, observations, time));
        };
        let (label, things) = (model.streams().cell_label(cell), things_counted(model, counts.occasion));
        let hint = if is_entry && looks_cumulative(observations, cell) { CUMULATIVE_HINT } else { "" };
        let cause = if low > high {
            format!("the count{label} is {count}, but the reporting rate is 0 then")
        } else if low > most {
            format!("the count{label} is {count}, but the {things} can be at most {most}{hint}")
        } else if fewest > high {
            format!("the count{label} is {count} and all are reported, but the {things} are at least {fewest}")
        } else {
            let cases = self.entries_so_far;
            format!(
                "the counts{label} so far need {cases} cases, but each of the {agents} agents is a case only once{hint}"
            )
        };
        Some(Impossibility { time, cause })
    }
}

fn looks_cumulative(observations: &Observations, cell: usize) -> bool {
    let counts = (0..observations.times()).filter_map(|time| observations.report(cell, time).count());
    counts.clone().count() >= 3 && counts.is_sorted()
}

fn things_counted(model: &Model, occasion: Occasion) -> String {
    match (occasion.into == model.plan().infectious, occasion.is_entry()) {
        (true, true) => "new cases".into(),
        (true, false) => "infectious agents".into(),
        (false, _) => occasion.label(model.graph()),
    }
}
