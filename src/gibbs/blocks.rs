//! Updates of the whole history of a few agents, by forward filtering and backward sampling.

use super::state::{Coupling, State};
use crate::base::memory;
use crate::exact::{Lattice, Moves, Wide, Windows, changed_dynamics};
use crate::model::{Model, Trajectory};
use crate::{Monitor, Result, Stream};
use rand::seq::SliceRandom;

/// The joint states of a block, unless they are too many.
pub(super) fn lattice(model: &Model, block_size: usize, windows: &Windows) -> Result<Lattice> {
    Lattice::new("a block", model, block_size.min(model.agents()), windows)
}

/// Splits the agents into random blocks and redraws each, given all other agents.
pub(super) fn scan(
    state: &mut State<impl Coupling>,
    block_size: usize,
    rng: &mut Stream,
    monitor: &mut Monitor,
) -> Result<()> {
    let mut block = Block::new(lattice(state.model, block_size, state.windows)?, state)?;
    let (agents, size) = (state.model.agents(), block.lattice.agents);
    let mut order = memory::collected("agents", 0..agents)?;
    order.shuffle(rng);
    for start in (0..agents).step_by(size) {
        monitor.update(start, agents)?;
        // The last block overlaps the one before, so that all have one size.
        let members = &order[start.min(agents - size)..][..size];
        block.count_others(state, members);
        block.filter(state, members, monitor)?;
        block.draw(state, members, rng, monitor)?;
        for time in 0..state.windows.times() {
            members.iter().zip(block.drawn.at(time)).for_each(|(&agent, &drawn)| state.set(time, agent, drawn));
        }
    }
    Ok(())
}

/// Room for one block's update.
struct Block {
    lattice: Lattice,
    moves: Moves,
    layers: Vec<Vec<Wide>>,
    /// What the other agents add to the true count of each report.
    others: Vec<usize>,
    previous: Vec<u8>,
    laws: Vec<Wide>,
    evidence: Vec<Wide>,
    /// The cells of a layer that can lead to the drawn one, and their weights.
    origins: Vec<usize>,
    weights: Vec<Wide>,
    drawn: Trajectory,
}

impl Block {
    fn new(lattice: Lattice, state: &State<impl Coupling>) -> Result<Self> {
        let (times, row) = (state.windows.times(), lattice.agents * lattice.states);
        let cells = lattice.codes * state.windows.widest(lattice.agents);
        Ok(Self {
            lattice,
            moves: Moves::new(lattice, state.model.counted())?,
            layers: lattice.layers(state.windows)?,
            others: memory::filled("totals", times, 0)?,
            previous: vec![0; lattice.agents],
            laws: vec![Wide::ZERO; row],
            evidence: vec![Wide::ONE; row],
            origins: memory::with_capacity("forward-backward", cells)?,
            weights: memory::with_capacity("forward-backward", cells)?,
            drawn: Trajectory::blank(lattice.agents, times)?,
        })
    }

    fn count_others(&mut self, state: &State<impl Coupling>, members: &[usize]) {
        let counted = state.model.counted();
        self.others.copy_from_slice(&state.totals);
        for time in 0..self.others.len() {
            if let Some(report) = state.windows.reported_at(time) {
                let is_case = |agent: &&usize| counted.counts(state.before(time, **agent), state.at(time, **agent));
                self.others[report] -= members.iter().filter(is_case).count();
            }
        }
    }

    /// Fills the layers with the probability of each joint state, of the data, and of the others' moves so far.
    fn filter(&mut self, state: &mut State<impl Coupling>, members: &[usize], monitor: &mut Monitor) -> Result<()> {
        let (lattice, row) = (self.lattice, self.lattice.states);
        for time in 0..state.windows.times() {
            state.windows.fill_report_weights(
                time,
                members.len(),
                self.others[time],
                &mut self.moves.report_weights,
            )?;
            self.evidence.fill(Wide::ONE);
            for (&agent, evidence) in members.iter().zip(self.evidence.chunks_exact_mut(row)) {
                state.weigh_tests(time, agent, evidence);
            }
            match time.checked_sub(1) {
                Some(last) => state.coupling.focus(last, members)?,
                None => {
                    for (&agent, law) in members.iter().zip(self.laws.chunks_exact_mut(row)) {
                        state.coupling.law(0, agent, law)?;
                    }
                }
            }
            let (earlier, later) = self.layers.split_at_mut(time + 1);
            later[0].fill(Wide::ZERO);
            for (code, weights) in lattice.occupied(&earlier[time]) {
                monitor.poll()?;
                lattice.decode(code, &mut self.previous);
                let others =
                    if time == 0 { Wide::ONE } else { state.coupling.trial(&self.previous, &mut self.laws)? };
                if !others.is_zero() {
                    self.laws.iter_mut().zip(&self.evidence).for_each(|(law, &evidence)| *law *= evidence);
                    self.moves.list(&self.previous, &self.laws);
                    self.moves.spread(weights, others, &mut later[0]);
                }
            }
        }
        Ok(())
    }

    /// Draws the block's states from the last time to the first.
    fn draw(
        &mut self,
        state: &mut State<impl Coupling>,
        members: &[usize],
        rng: &mut Stream,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let (lattice, last) = (self.lattice, state.windows.times() - 1);
        let mut cell = Wide::choose(&self.layers[last + 1], rng).ok_or_else(|| changed_dynamics(last))?;
        for time in (0..=last).rev() {
            let width = lattice.width(&self.layers[time + 1]);
            lattice.decode(cell / width, self.drawn.at_mut(time));
            if time > 0 {
                self.list_origins(state, members, time, (width > 1).then_some(cell % width), monitor)?;
                cell = self.origins[Wide::choose(&self.weights, rng).ok_or_else(|| changed_dynamics(time))?];
            }
        }
        Ok(())
    }

    /// Lists the cells that lead to the states drawn at `time` and, where a window is open, to `waiting_after` cases.
    fn list_origins(
        &mut self,
        state: &mut State<impl Coupling>,
        members: &[usize],
        time: usize,
        waiting_after: Option<usize>,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let (lattice, counted, drawn) = (self.lattice, state.model.counted(), self.drawn.at(time));
        state.windows.fill_report_weights(time, members.len(), self.others[time], &mut self.moves.report_weights)?;
        state.coupling.focus(time - 1, members)?;
        self.origins.clear();
        self.weights.clear();
        for (code, weights) in lattice.occupied(&self.layers[time]) {
            lattice.decode(code, &mut self.previous);
            let moves = || self.previous.iter().zip(drawn);
            if !moves().all(|(&from, &to)| state.coupling.can_move(from, to)) {
                continue;
            }
            monitor.poll()?;
            let new_cases = moves().filter(|&(&from, &to)| counted.counts(from, to)).count();
            let others = state.coupling.trial(&self.previous, &mut self.laws)?;
            let own: Wide =
                self.laws.chunks_exact(lattice.states).zip(drawn).map(|(law, &to)| law[usize::from(to)]).product();
            for (waiting, &weight) in weights.iter().enumerate() {
                if waiting_after.is_none_or(|cases| cases == waiting + new_cases) {
                    self.origins.push(code * weights.len() + waiting);
                    self.weights.push(weight * others * own * self.moves.report_weights[waiting + new_cases]);
                }
            }
        }
        Ok(())
    }
}
