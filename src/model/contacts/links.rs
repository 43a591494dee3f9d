//! Which agents a layer ties together.

use super::{ActiveLayer, Pattern};
use crate::Result;
use crate::base::memory;
use crate::model::Model;

/// Agents in sets, each of which is in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Partition {
    agents: Vec<u32>,
    ends: Vec<usize>,
}

impl Partition {
    pub fn push(&mut self, members: &[u32]) -> Result<()> {
        memory::reserve("groups of agents", &mut self.agents, members.len())?;
        memory::reserve("groups of agents", &mut self.ends, 1)?;
        self.agents.extend(members);
        self.ends.push(self.agents.len());
        Ok(())
    }

    pub fn of<'a>(sets: impl IntoIterator<Item = &'a [u32]>) -> Result<Self> {
        let mut partition = Self::default();
        sets.into_iter().try_for_each(|members| partition.push(members))?;
        Ok(partition)
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    #[inline(always)]
    pub fn members(&self, set: usize) -> &[u32] {
        &self.agents[set.checked_sub(1).map_or(0, |last| self.ends[last])..self.ends[set]]
    }

    pub fn sets(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        (0..self.count()).map(|set| self.members(set))
    }

    pub fn largest(&self) -> usize {
        self.sets().map(<[u32]>::len).max().unwrap_or(0)
    }
}

/// Sets of agents that are being merged.
pub struct Links {
    /// Each agent points to an earlier one of its set, or to itself.
    leaders: Vec<u32>,
    sets: usize,
}

impl Links {
    pub fn new(agents: usize) -> Result<Self> {
        Ok(Self { leaders: memory::collected("groups of agents", 0..agents as u32)?, sets: agents })
    }

    fn root(&mut self, mut agent: usize) -> usize {
        while self.leaders[agent] as usize != agent {
            self.leaders[agent] = self.leaders[self.leaders[agent] as usize];
            agent = self.leaders[agent] as usize;
        }
        agent
    }

    pub fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.root(first), self.root(second));
        self.leaders[first.max(second)] = first.min(second) as u32;
        self.sets -= usize::from(first != second);
    }

    /// Joins those who meet before `times` in the layers that are `chosen` by their place.
    pub fn join_contacts(&mut self, model: &Model, times: usize, chosen: impl Fn(usize) -> bool) -> Result<()> {
        let mut latest = vec![std::ptr::null(); model.layers_at(0).count()];
        for time in 0..times.saturating_sub(1) {
            for (place, layer) in
                model.layers_at(time).enumerate().filter(|&(place, layer)| chosen(place) && layer.scale > 0.0)
            {
                if self.sets > 1 && !std::ptr::eq(std::mem::replace(&mut latest[place], layer.contacts), layer.contacts)
                {
                    self.join_layer(layer)?;
                }
            }
        }
        Ok(())
    }

    fn join_layer(&mut self, layer: ActiveLayer) -> Result<()> {
        let agents = 0..self.leaders.len();
        let firsts = |group_of: &[u32], groups: usize| {
            let mut firsts = memory::filled("groups of agents", groups, None)?;
            group_of.iter().enumerate().rev().for_each(|(agent, &group)| firsts[group as usize] = Some(agent));
            Ok::<_, crate::Error>(firsts)
        };
        match layer.pattern {
            Pattern::Everyone => agents.for_each(|agent| self.join(0, agent)),
            Pattern::Network(network) => {
                agents.for_each(|agent| network.for_contacts_of(agent, |source, _| self.join(source, agent)))
            }
            Pattern::Groups(groups) => {
                let firsts = firsts(&groups.group_of, groups.divisors.len())?;
                agents.for_each(|agent| self.join(firsts[groups.group_of[agent] as usize].unwrap_or(agent), agent));
            }
            Pattern::Dense(group_of, dense) => {
                let (firsts, mut meets) =
                    (firsts(group_of, dense.groups)?, memory::filled("groups of agents", dense.groups, false)?);
                for (source, first) in firsts.iter().enumerate().filter_map(|(source, first)| Some((source, (*first)?)))
                {
                    for (target, _) in
                        dense.weights_from(source).iter().enumerate().filter(|(_, weight)| **weight > 0.0)
                    {
                        firsts[target].into_iter().for_each(|other| self.join(first, other));
                        (meets[source], meets[target]) = (true, true);
                    }
                    if self.sets == 1 {
                        break;
                    }
                }
                let grouped = agents.map(|agent| (agent, group_of[agent] as usize)).filter(|&(_, group)| meets[group]);
                grouped.for_each(|(agent, group)| self.join(firsts[group].unwrap_or(agent), agent));
            }
        }
        Ok(())
    }

    /// In the order of their first agents.
    pub fn partition(mut self) -> Result<Partition> {
        let mut agents = memory::collected("groups of agents", 0..self.leaders.len() as u32)?;
        (0..agents.len()).for_each(|agent| self.leaders[agent] = self.leaders[self.leaders[agent] as usize]);
        agents.sort_unstable_by_key(|&agent| (self.leaders[agent as usize], agent));
        Partition::of(agents.chunk_by(|&a, &b| self.leaders[a as usize] == self.leaders[b as usize]))
    }
}

impl ActiveLayer<'_> {
    /// The exposure that a unit of `source`'s infectiousness gives `target`, in a population of `agents`.
    pub fn exposure_between(self, source: usize, target: usize, agents: usize) -> f64 {
        let weight = match self.pattern {
            Pattern::Everyone => return self.shared(1.0, agents),
            Pattern::Groups(groups) => {
                f64::from(source != target && groups.group_of[source] == groups.group_of[target])
            }
            Pattern::Dense(_, dense) if source == target && !dense.counts_self => 0.0,
            Pattern::Dense(group_of, dense) => dense.weights_from(group_of[source] as usize)[group_of[target] as usize],
            Pattern::Network(network) => {
                let mut sum = 0.0;
                network.for_contacts_of(target, |other, weight| sum += if other == source { weight } else { 0.0 });
                sum
            }
        };
        self.exposure_to(weight, target)
    }
}

impl Model {
    /// The same through all layers, in the step from `time`.
    pub(crate) fn exposure_between(&self, time: usize, source: usize, target: usize) -> f64 {
        self.layers_at(time).map(|layer| layer.exposure_between(source, target, self.agents())).sum()
    }

    /// Whether the steps from these two times have the same contacts, at the same strength.
    pub(crate) fn has_same_contacts(&self, first: usize, second: usize) -> bool {
        self.layers_at(first)
            .zip(self.layers_at(second))
            .all(|(a, b)| std::ptr::eq(a.contacts, b.contacts) && a.scale == b.scale)
    }
}
