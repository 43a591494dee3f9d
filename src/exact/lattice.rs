//! All joint phases that a few agents can be in, at all times.

use super::{MOST_MOVES, Wide, Windows};
use crate::base::{error::ensure, limits, memory};
use crate::model::Phase;
use crate::{Monitor, Result};

const MOST_CODES: f64 = (1 << 24) as f64;

/// The shape of the state space. A joint phase is a code, with one digit per member and the first member lowest. The
/// digits stand for the phases that the member's own data so far allow.
///
/// A layer holds a weight for each code and each number of waiting cases in each series, the latter running fastest.
/// Layer 0 is before time 0, with one code, and layer t + 1 is at time t.
#[derive(Debug, Default)]
pub struct Lattice {
    pub members: Vec<usize>,
    /// The series that count any of them, each with how many.
    pub cells: Vec<(usize, usize)>,
    /// By layer and member, in order.
    options: Vec<Phase>,
    starts: Vec<usize>,
    /// By layer: the numbers of codes, and of weights for each.
    sizes: Vec<(usize, usize)>,
}

impl Lattice {
    /// Takes up these agents, or refuses a state space with too many moves. `what` names them in the message.
    pub fn set(
        &mut self,
        what: &str,
        windows: &Windows,
        members: impl ExactSizeIterator<Item = usize>,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let (model, graph, agents) = (windows.model, windows.model.graph(), members.len());
        self.members = memory::collected("agents", members)?;
        self.count_members(windows)?;
        self.options.clear();
        memory::resize("forward-backward", &mut self.options, agents, 0)?;
        self.starts = memory::collected("forward-backward", 0..agents + 1)?;
        self.sizes.clear();
        memory::resize("forward-backward", &mut self.sizes, windows.times() + 1, (1, 1))?;
        let mut reached = Vec::new();
        for time in 0..windows.times() {
            monitor.poll()?;
            let (step, mut codes, mut moves) = (graph.step_into(time), 1.0, self.width(time) as f64);
            let start = (time == 0 && model.is_drawn()).then(|| model.law(0)).transpose()?;
            memory::reserve("forward-backward", &mut self.starts, agents)?;
            for (member, &agent) in self.members.iter().enumerate() {
                let data = windows.observations.of_agent(time, agent);
                let has_chance = |way: usize| start.as_ref().is_none_or(|law| law.phases[0].ways[way].of(agent) > 0.0);
                let ways = self.options(time, member).iter().flat_map(|&phase| step.from(phase).iter().enumerate());
                reached.clear();
                reached.extend(
                    ways.filter(|&(place, &way)| has_chance(place) && data.allows(model, step.passage(way)))
                        .map(|(_, way)| way.to),
                );
                // A member whose data allow nothing keeps one phase, which no move reaches.
                reached.extend(reached.is_empty().then_some(0));
                moves *= reached.len() as f64;
                reached.sort_unstable();
                reached.dedup();
                codes *= reached.len() as f64;
                memory::reserve("forward-backward", &mut self.options, reached.len())?;
                self.options.extend(&reached);
                self.starts.push(self.options.len());
            }
            let width: f64 = self
                .cells
                .iter()
                .map(|&(cell, counted)| windows.width_before(cell, time + 1, counted) as f64)
                .product();
            let (phases, widest) = (graph.phases_at(windows.times() - 1), width.max(self.width(time) as f64));
            let window =
                || if widest > 1.0 { format!(" × {widest} (for the cases between reports)") } else { String::new() };
            ensure!(
                moves <= MOST_MOVES as f64 && codes <= MOST_CODES && codes * width <= MOST_MOVES as f64,
                Limit,
                "{what} of {agents} agents has up to {phases}^{agents} states{}, and the step to time {time} is above the \
                 limit of {MOST_CODES} states or {MOST_MOVES} moves for forward-backward",
                window()
            );
            let bits: u32 = self.cells.iter().filter_map(|&cell| count_bits(windows, cell, time)).sum();
            let series = self.cells.len();
            ensure!(
                bits < u64::BITS,
                Limit,
                "{what} is in {series} series of counts, too many at time {time} for forward-backward"
            );
            self.sizes[time + 1] = (codes as usize, width as usize);
        }
        Ok(())
    }

    fn count_members(&mut self, windows: &Windows) -> Result<()> {
        self.cells.clear();
        for (cell, _) in self.members.iter().flat_map(|&agent| windows.model.streams().cells_of(agent)) {
            match self.cells.binary_search_by_key(&cell, |entry| entry.0) {
                Ok(place) => self.cells[place].1 += 1,
                Err(place) => {
                    memory::reserve("strata", &mut self.cells, 1).map(|()| self.cells.insert(place, (cell, 1)))?
                }
            }
        }
        Ok(())
    }

    /// The phases that a member's digits stand for.
    pub fn options(&self, layer: usize, member: usize) -> &[Phase] {
        let place = layer * self.members.len() + member;
        &self.options[self.starts[place]..self.starts[place + 1]]
    }

    pub fn width(&self, layer: usize) -> usize {
        self.sizes[layer].1
    }

    /// Of all its layers.
    pub fn bytes(&self) -> u64 {
        self.sizes.iter().map(|&(codes, width)| (codes * width * size_of::<Wide>()) as u64).sum()
    }

    /// Makes `layers` all the layers, as zeros but for the start.
    pub fn clear_layers(&self, layers: &mut Vec<Vec<Wide>>) -> Result<()> {
        let bytes = self.bytes();
        let (codes, times, limit) =
            (self.sizes.iter().map(|size| size.0).fold(0, usize::max), self.sizes.len() - 1, limits::TABLE_BYTES);
        ensure!(
            bytes <= limit,
            Limit,
            "forward-backward over {codes} states and {times} time points needs {bytes} bytes, above the limit of {limit}"
        );
        memory::ensure_available("forward-backward", usize::try_from(bytes).unwrap_or(usize::MAX))?;
        memory::resize("forward-backward", layers, times + 1, Vec::new())?;
        layers.iter_mut().enumerate().try_for_each(|(layer, weights)| self.clear_layer(layer, weights))
    }

    pub fn clear_layer(&self, layer: usize, weights: &mut Vec<Wide>) -> Result<()> {
        let (codes, width) = self.sizes[layer];
        weights.clear();
        memory::resize("forward-backward", weights, codes * width, if layer == 0 { Wide::ONE } else { Wide::ZERO })
    }

    /// The codes of a layer that have weight, with the weight of each number of waiting cases.
    pub fn occupied<'a>(
        &self,
        layer: usize,
        weights: &'a [Wide],
    ) -> impl Iterator<Item = (usize, &'a [Wide])> + use<'a> {
        let codes = weights.chunks_exact(self.width(layer)).enumerate();
        codes.filter(|(_, weights)| weights.iter().any(|weight| !weight.is_zero()))
    }

    pub fn decode(&self, layer: usize, code: usize, phases: &mut [Phase]) {
        let mut rest = code as u32;
        for (member, phase) in phases.iter_mut().enumerate() {
            let options = self.options(layer, member);
            *phase = options[(rest % options.len() as u32) as usize];
            rest /= options.len() as u32;
        }
    }
}

/// The bits that hold the cases of `counted` members in a series, waiting and new; `None` if no report has those of `time`.
pub(super) fn count_bits(windows: &Windows, (cell, counted): (usize, usize), time: usize) -> Option<u32> {
    windows.reported_at(cell, time).map(|_| (windows.width_before(cell, time, counted) + counted - 1).ilog2() + 1)
}
