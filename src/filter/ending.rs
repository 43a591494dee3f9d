//! Whether the agents' own later data can still happen once an epidemic is over.
//!
//! A twist cannot tell a particle with nobody left to infect from one with few. Unless it is dropped at once, it can crowd
//! out the others and die with the last datum.

use crate::Result;
use crate::base::memory;
use crate::model::{Model, Observations, Passage, StateSet};
use once_cell::sync::OnceCell;

/// Worked out when a particle's epidemic first ends.
#[derive(Default)]
pub struct Ending(OnceCell<Vec<StateSet>>);

impl Ending {
    /// By agent, the states at `time` from which its data can happen with nobody ever in the `carriers` again.
    pub fn hopeful(
        &self,
        model: &Model,
        observations: &Observations,
        carriers: StateSet,
        time: usize,
    ) -> Result<&[StateSet]> {
        let (agents, times) = (model.agents(), observations.times());
        let all = self.0.get_or_try_init(|| {
            let is_quiet = |passage: &&Passage| !carriers.has(passage.from) && !carriers.has(passage.to);
            let quiet: Vec<_> = model.graph().step_into(1).passages.iter().filter(is_quiet).collect();
            let mut all = memory::filled("the twist", memory::cells(&[times, agents]), StateSet::ALL)?;
            for (time, agent) in (1..times).rev().flat_map(|time| (0..agents).map(move |agent| (time, agent))) {
                let (later, data) = (all[time * agents + agent], observations.of_agent(time, agent));
                let open = quiet.iter().filter(|passage| later.has(passage.to) && data.allows(model, ***passage));
                all[(time - 1) * agents + agent] = StateSet::of(open.map(|passage| passage.from));
            }
            Ok::<_, crate::Error>(all)
        })?;
        Ok(&all[time * agents..][..agents])
    }
}
