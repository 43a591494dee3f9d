//! The population totals in which the twist curves: the agents of each group in each state, and the cases in each open
//! window. A group is the agents that are in the same strata of every count.

use super::matrix::Sparse;
use crate::Result;
use crate::base::memory;
use crate::dist::simd::LANES;
use crate::model::{CountStream, Model, Occasion};
use std::collections::HashMap;
use std::ops::Range;

/// The cost of a step grows with the cube of the totals that curve together.
const MOST_TOTALS: usize = 96;

/// The same lanes of some blocks of agents.
pub struct Piece {
    pub blocks: Range<usize>,
    pub lanes: u8,
}

#[derive(Default)]
pub struct Group {
    pub size: usize,
    pub pieces: Vec<Piece>,
    member: usize,
}

impl Group {
    pub fn members(&self) -> impl Iterator<Item = usize> {
        let agents =
            |piece: &Piece| (piece.blocks.start * LANES..piece.blocks.end * LANES).zip(std::iter::repeat(piece.lanes));
        self.pieces
            .iter()
            .flat_map(agents)
            .filter(|(agent, lanes)| lanes >> (agent % LANES) & 1 == 1)
            .map(|(agent, _)| agent)
    }
}

/// What one series of counts reads off the totals.
pub struct Gauge {
    pub cell: usize,
    pub reads: Sparse,
    /// Its own total, if it counts entries.
    pub window: Option<usize>,
}

/// The agents of one group that make one passage to another state.
pub struct Flow {
    /// Its group times the step's passages, plus its passage.
    pub slot: usize,
    /// The total that it leaves.
    pub origin: usize,
    /// What one agent's move does to the totals.
    pub direction: Sparse,
}

/// Groups whose totals curve together. The totals are those of each group's states, and then the windows.
#[derive(Default)]
pub struct Sector {
    pub groups: Vec<Group>,
    pub gauges: Vec<Gauge>,
    /// The totals if everyone starts in state 0.
    pub start: Vec<f64>,
    /// Into time 0, and into the others.
    flows: [Vec<Flow>; 2],
}

impl Sector {
    pub fn size(&self) -> usize {
        self.start.len()
    }

    #[inline(always)]
    pub fn flows_into(&self, time: usize) -> &[Flow] {
        &self.flows[time.min(1)]
    }

    fn lay_out(&mut self, model: &Model, streams: &[Counts]) {
        let (graph, states) = (model.graph(), model.states());
        self.start = vec![0.0; self.groups.len() * states];
        for (index, group) in self.groups.iter().enumerate() {
            self.start[index * states] = group.size as f64;
            let mut windows: Vec<(usize, Occasion)> = Vec::new();
            for (cell, occasion) in cells_of(streams, group.member) {
                let known = self.gauges.iter().position(|gauge| gauge.cell == cell).unwrap_or(self.gauges.len());
                if known == self.gauges.len() {
                    let window = occasion.is_entry().then_some(self.start.len());
                    self.start.extend(window.map(|_| 0.0));
                    self.gauges.push(Gauge {
                        cell,
                        reads: window.map(|total| (total, 1.0)).into_iter().collect(),
                        window,
                    });
                }
                match &mut self.gauges[known] {
                    &mut Gauge { window: Some(total), .. } => windows.push((total, occasion)),
                    gauge => gauge
                        .reads
                        .extend(occasion.into.members().map(|state| (index * states + usize::from(state), 1.0))),
                }
            }
            let stays = graph.step_into(0).passages[0];
            for &(total, _) in windows.iter().filter(|(_, occasion)| occasion.holds(stays)) {
                self.start[total] += group.size as f64;
            }
            for (time, flows) in self.flows.iter_mut().enumerate() {
                let passages = &graph.step_into(time).passages;
                for (place, &passage) in passages.iter().enumerate() {
                    let [origin, end] = [if time == 0 { 0 } else { passage.from }, passage.to]
                        .map(|state| index * states + usize::from(state));
                    let gain = |occasion: Occasion| {
                        f64::from(occasion.holds(passage)) - f64::from(time == 0 && occasion.holds(stays))
                    };
                    let gains =
                        windows.iter().map(|&(total, occasion)| (total, gain(occasion))).filter(|entry| entry.1 != 0.0);
                    let direction = [(origin, -1.0), (end, 1.0)].into_iter().chain(gains).collect();
                    flows.extend((origin != end).then_some(Flow {
                        slot: index * passages.len() + place,
                        origin,
                        direction,
                    }));
                }
            }
        }
    }
}

/// A count stream with its first cell.
type Counts<'a> = (usize, &'a CountStream);

fn cells_of(streams: &[Counts], agent: usize) -> impl Iterator<Item = (usize, Occasion)> {
    streams.iter().filter_map(move |(first, counts)| Some((first + counts.strata.of(agent)?, counts.occasion)))
}

/// All groups make one sector if that is small enough. Otherwise only those do that share a count, and a stream that
/// would join too many is left to the filter.
pub fn sectors(model: &Model) -> Result<Vec<Sector>> {
    let mut streams: Vec<_> = model.streams().counts().collect();
    streams.sort_by_key(|(_, counts)| std::cmp::Reverse(counts.strata.count()));
    let (mut kept, mut sectors) = (Vec::new(), None);
    for stream in streams.into_iter().take(MOST_TOTALS) {
        kept.push(stream);
        match arrange(model, &kept)? {
            Some(arranged) => sectors = Some(arranged),
            None => drop(kept.pop()),
        }
    }
    Ok(if sectors.is_none() { arrange(model, &[])? } else { sectors }.expect("one group's states are few enough"))
}

fn arrange(model: &Model, streams: &[Counts]) -> Result<Option<Vec<Sector>>> {
    let groups = groups(model.agents(), streams)?;
    let windows: usize =
        streams.iter().filter(|(_, counts)| counts.occasion.is_entry()).map(|(_, counts)| counts.strata.count()).sum();
    let is_whole = groups.len() * model.states() + windows <= MOST_TOTALS;
    // Each group points to an earlier one of its sector, or to itself.
    let mut leaders = memory::collected("the twist", (0..groups.len()).map(|group| if is_whole { 0 } else { group }))?;
    let mut first_groups = memory::filled("the twist", model.count_series(), usize::MAX)?;
    let root = |leaders: &[usize], group: usize| {
        std::iter::successors(Some(group), |&own| Some(leaders[own]).filter(|&next| next != own))
            .last()
            .unwrap_or(group)
    };
    for (index, group) in groups.iter().enumerate() {
        for (cell, _) in cells_of(streams, group.member) {
            first_groups[cell] = first_groups[cell].min(index);
            let (own, other) = (root(&leaders, index), root(&leaders, first_groups[cell]));
            leaders[own.max(other)] = own.min(other);
        }
    }
    let mut sectors = memory::collected("the twist", (0..groups.len()).map(|_| Sector::default()))?;
    for (index, group) in groups.into_iter().enumerate() {
        leaders[index] = leaders[leaders[index]];
        let sector = &mut sectors[leaders[index]];
        sector.groups.push(group);
        if sector.groups.len() * model.states() > MOST_TOTALS {
            return Ok(None);
        }
    }
    sectors.retain(|sector| !sector.groups.is_empty());
    sectors.iter_mut().for_each(|sector| sector.lay_out(model, streams));
    Ok(sectors.iter().all(|sector| sector.size() <= MOST_TOTALS).then_some(sectors))
}

fn groups(agents: usize, streams: &[Counts]) -> Result<Vec<Group>> {
    let (mut labels, mut count) = (memory::filled("the twist", agents, 0)?, 1);
    for (_, counts) in streams.iter().filter(|(_, counts)| counts.strata.members(0).is_some()) {
        let mut finer = HashMap::new();
        for (agent, label) in labels.iter_mut().enumerate() {
            let next = finer.len();
            *label = *finer.entry((*label, counts.strata.of(agent))).or_insert(next);
        }
        count = finer.len();
    }
    let mut groups = memory::collected("the twist", (0..count).map(|_| Group::default()))?;
    for (block, labels) in labels.chunks(LANES).enumerate() {
        for (lane, &label) in labels.iter().enumerate().filter(|&(lane, label)| !labels[..lane].contains(label)) {
            let lanes = labels.iter().rev().fold(0u8, |lanes, &other| lanes << 1 | u8::from(other == label));
            let group = &mut groups[label];
            (group.size, group.member) = (group.size + lanes.count_ones() as usize, block * LANES + lane);
            memory::reserve("the twist", &mut group.pieces, 1)?;
            match group.pieces.last_mut() {
                Some(last) if (last.blocks.end, last.lanes) == (block, lanes) => last.blocks.end += 1,
                _ => group.pieces.push(Piece { blocks: block..block + 1, lanes }),
            }
        }
    }
    Ok(groups)
}
