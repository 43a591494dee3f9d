//! What the data say about whether the epidemic is still going.

use crate::Result;
use crate::base::memory;
use crate::model::{Model, Observations, Passage, StateSet};

pub struct Life {
    /// See `Plan::carriers`.
    pub carriers: StateSet,
    /// The data up to here show that someone is still infected.
    pub last_sign: usize,
    /// The mean number that enter the carriers from outside in the first step, if all are in state 0.
    pub imports: f64,
    /// Each time's [`least_total_if_extinct`](crate::twist::ProductStep::least_total_if_extinct).
    pub needs: Vec<usize>,
}

impl Life {
    pub fn new(model: &Model, observations: &Observations) -> Result<Self> {
        let ((carriers, has_imports), step, law) = (model.plan().carriers(), model.graph().step_into(1), model.law(1)?);
        let is_quiet = |passage: &Passage| !carriers.has(passage.from) && !carriers.has(passage.to);
        let quiet: Vec<_> = step.passages.iter().copied().filter(is_quiet).collect();
        let ends = |cell: usize| quiet.iter().all(|&passage| !model.streams().cell(cell).0.occasion.holds(passage));
        // Each series that an extinct epidemic adds nothing to, with the cases that its open window must have by then.
        let mut owed = memory::collected("the twist", (0..model.count_series()).map(|cell| (cell, 0)))?;
        owed.retain(|&(cell, _)| ends(cell));
        let (mut needs, mut last_sign, mut is_doomed) =
            (memory::filled("the twist", observations.times(), 0)?, 0, false);
        for time in (1..observations.times()).rev() {
            is_doomed = is_doomed
                || observations
                    .agents_at(model, time)
                    .any(|data| !quiet.iter().any(|&passage| data.allows(model, passage)));
            for (cell, least) in &mut owed {
                let count = observations.report(*cell, time).count();
                *least = count.map_or(0, |count| model.report_law(*cell, time).support(count).0).max(*least);
                let carries_over = model.streams().cell(*cell).0.occasion.is_entry()
                    && !observations.report(*cell, time - 1).closes_window();
                is_doomed |= *least > 0 && !carries_over;
            }
            if is_doomed || owed.iter().any(|&(_, least)| least > 0) {
                last_sign = last_sign.max(time);
            }
            let of_first = owed.first().filter(|entry| entry.0 == 0).map_or(0, |entry| entry.1);
            needs[time - 1] = if has_imports {
                0
            } else if is_doomed {
                usize::MAX
            } else {
                of_first
            };
        }
        let entries = step
            .from(0)
            .iter()
            .zip(&law.phases[0].ways)
            .skip(1)
            .filter(|(way, _)| carriers.has(model.graph().state(way.to)));
        let imports = entries.flat_map(|(_, hazards)| (0..model.agents()).map(|agent| hazards.of(agent))).sum();
        Ok(Self { carriers, last_sign, imports, needs })
    }

    /// A fraction of an agent cannot keep an epidemic going, so while the data show life the path has a whole one.
    pub fn supplement(&self, time: usize, carrying: f64) -> f64 {
        if time < self.last_sign { (1.0 - 10.0 * self.imports - carrying).max(0.0) } else { 0.0 }
    }
}
