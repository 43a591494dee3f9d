//! The mixture of updates.

use crate::base::{check, error::ensure, random};
use crate::model::{Compartments, Counted, Family, Model, Observations};
use crate::{Error, Result, Stream};
use serde::{Deserialize, Serialize};

const LARGEST_BLOCK: usize = 10;

/// Each sweep is of one kind, drawn in proportion to these weights.
///
/// The paper's samplers have equal weights on `swap` and either `single_site` or `block`, with blocks of 5.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GibbsOptions {
    /// Redraws each agent's state at each time in turn. 1 by default.
    pub single_site: f64,
    /// Splits the agents into random blocks, and redraws each block's whole history. 1 by default.
    pub block: f64,
    /// Proposes, N times at each time, that an infectious agent and another trade places. 1 by default.
    pub swap: f64,
    /// Proposes a fresh simulation from a random time on. Only small populations often accept one, but it can reach
    /// any trajectory, also those that the other updates cannot. 0.25 by default.
    pub resimulate: f64,
    /// The agents in a block, from 1 to 10. The cost grows exponentially with it, so it shrinks for a model with stages. 3 by
    /// default.
    pub block_size: usize,
}

impl Default for GibbsOptions {
    fn default() -> Self {
        Self { single_site: 1.0, block: 1.0, swap: 1.0, resimulate: 0.25, block_size: 3 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Update {
    SingleSite,
    Block,
    Swap,
    Resimulate,
}

impl GibbsOptions {
    fn weights(&self) -> [f64; 4] {
        [self.single_site, self.block, self.swap, self.resimulate]
    }

    pub(super) fn choose(&self, rng: &mut Stream) -> Update {
        [Update::SingleSite, Update::Block, Update::Swap, Update::Resimulate][random::categorical(&self.weights(), rng)]
    }

    pub(crate) fn check(&self) -> Result<()> {
        for (name, weight) in ["single_site", "block", "swap", "resimulate"].into_iter().zip(self.weights()) {
            check::factor(name, weight)?;
        }
        ensure!(
            self.single_site > 0.0 || self.block > 0.0,
            Invalid,
            "single_site and block are both 0, but one is needed: swaps never change the number of infectious agents"
        );
        check::size("block_size", self.block_size, LARGEST_BLOCK)
    }

    /// Refuses updates that hidden stages or a fully reported count would hold still.
    pub(super) fn check_can_move(&self, model: &Model, observations: &Observations) -> Result<()> {
        ensure!(
            self.block > 0.0 || !model.graph().has_stages(),
            Unsupported,
            "the model has stages or a dwell law, which updates at one time cannot move: give block a positive weight"
        );
        let moves_pairs = self.block > 0.0 && self.block_size >= model.agents().min(2);
        let memoryless = model.compartments() == Some(Compartments::Sis) && model.counted() == Counted::Prevalence;
        let swaps_suffice =
            memoryless || (observations.times() == 1 && (model.compartments().is_some() || !model.is_drawn()));
        match exact_count(model, observations) {
            Some((cell, time)) if !(moves_pairs || self.swap > 0.0 && swaps_suffice) => {
                Err(Error::Unsupported(format!(
                    "the reporting rate{} is 1 at time {time}, so these Gibbs updates cannot reach every trajectory: \
                 give block a positive weight and a block_size of at least 2",
                    model.streams().cell_label(cell)
                )))
            }
            _ => Ok(()),
        }
    }
}

/// The series and time of a count that misses nobody.
pub(super) fn exact_count(model: &Model, observations: &Observations) -> Option<(usize, usize)> {
    let all = (0..model.count_series()).flat_map(|cell| (0..observations.times()).map(move |time| (cell, time)));
    all.filter(|&(cell, time)| observations.report(cell, time).count().is_some()).find(|&(cell, time)| {
        let law = model.report_law(cell, time);
        law.family == Family::Binomial && law.rate >= 1.0
    })
}
