//! Which agents make a unit, where units are not independent.

use crate::Result;
use crate::base::memory;
use crate::model::{Links, Model, Partition};

/// The share of the agents that may be in groups which are too large, and are cut into parts.
const MOST_CUT: f64 = 0.3;

pub struct Choice {
    pub partition: Partition,
    /// The layer whose groups these are.
    layer: Option<usize>,
    /// By agent, whether its group was cut.
    is_cut: Vec<bool>,
}

impl Choice {
    /// Whether all of an agent's contacts in the layer at this place are in its unit.
    pub fn holds(&self, layer: usize, agent: usize) -> bool {
        self.layer == Some(layer) && !self.is_cut[agent]
    }
}

pub fn single_agents(model: &Model) -> Result<Choice> {
    Ok(Choice { partition: Links::new(model.agents())?.partition()?, layer: None, is_cut: Vec::new() })
}

/// The groups of the layer with the strongest contacts, among those in which most agents are in groups of at most `largest`.
pub fn small_groups(model: &Model, times: usize, largest: usize) -> Result<Option<Choice>> {
    let mut best: Option<(f64, usize, Partition)> = None;
    for (place, layer) in model.layers_at(0).enumerate().filter(|(_, layer)| !layer.is_shared()) {
        let mut links = Links::new(model.agents())?;
        links.join_contacts(model, times, |other| other == place)?;
        let groups = links.partition()?;
        let cut: usize = groups.sets().map(<[u32]>::len).filter(|&size| size > largest).sum();
        let strength =
            groups.sets().filter(|members| members.len() > 1).flatten().map(|&agent| layer.unit(agent as usize)).sum();
        if cut as f64 <= MOST_CUT * model.agents() as f64 && strength > best.as_ref().map_or(0.0, |best| best.0) {
            best = Some((strength, place, groups));
        }
    }
    let Some((_, layer, groups)) = best else { return Ok(None) };
    let mut is_cut = memory::filled("the twist", model.agents(), false)?;
    groups.sets().filter(|members| members.len() > largest).flatten().for_each(|&agent| is_cut[agent as usize] = true);
    let parts =
        groups.sets().flat_map(|members| members.chunks(members.len().div_ceil(members.len().div_ceil(largest))));
    Ok(Some(Choice { partition: Partition::of(parts)?, layer: Some(layer), is_cut }))
}
