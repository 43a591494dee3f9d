//! Updates of the whole history of a few agents, by forward filtering and backward sampling.

use super::state::{Coupling, State};
use crate::base::memory;
use crate::exact::{Lattice, Moves, Wide, Windows, changed_dynamics};
use crate::model::{Course, Phase};
use crate::{Monitor, Result, Stream, limits};
use rand::seq::SliceRandom;

/// Blocks of a model with stages or many states shrink until they have no more joint phases than this.
const MOST_JOINT_PHASES: usize = 1000;

/// The agents in a block, when `asked` are asked for.
pub(super) fn size(windows: &Windows, asked: usize) -> usize {
    let (model, graph) = (windows.model, windows.model.graph());
    let (phases, asked) = (graph.phases_before(windows.times()), asked.min(model.agents()));
    if !graph.has_stages() && phases <= limits::STATES {
        return asked;
    }
    let fewest = if super::options::exact_count(model, windows.observations).is_some() { 2 } else { 1 };
    (MOST_JOINT_PHASES.ilog(phases) as usize).max(fewest).min(asked)
}

/// Splits the agents into random blocks of `size` and redraws each, given all other agents.
pub(super) fn scan(
    state: &mut State<impl Coupling>,
    size: usize,
    rng: &mut Stream,
    monitor: &mut Monitor,
) -> Result<()> {
    let (mut block, agents) = (Block::new(size, state)?, state.model.agents());
    let mut order = memory::collected("agents", 0..agents)?;
    order.shuffle(rng);
    for start in (0..agents).step_by(size) {
        monitor.update(start, agents)?;
        // The last block overlaps the one before, so that all have one size.
        let members = &order[start.min(agents - size)..][..size];
        block.lattice.set("a block", state.windows, members.iter().copied(), monitor)?;
        // While the block is drawn, the totals are those of the others.
        change_totals(state, members, -1);
        block.filter(state, monitor)?;
        block.draw(state, rng, monitor)?;
        for time in 0..state.windows.times() {
            for (&agent, &drawn) in members.iter().zip(block.drawn.at(time)) {
                if drawn != state.at(time, agent) {
                    state.coupling.set(time, agent, drawn);
                }
            }
        }
        change_totals(state, members, 1);
    }
    Ok(())
}

fn change_totals(state: &mut State<impl Coupling>, members: &[usize], by: isize) {
    for time in 0..state.windows.times() {
        for &agent in members {
            state
                .cases(time, agent)
                .for_each(|place| state.totals[place] = state.totals[place].wrapping_add_signed(by));
        }
    }
}

/// Room for one block's update.
struct Block {
    lattice: Lattice,
    moves: Moves,
    layers: Vec<Vec<Wide>>,
    previous: Vec<Phase>,
    ways: Vec<usize>,
    chances: Vec<f64>,
    /// The places of a layer that can lead to the drawn one, and their weights.
    origins: Vec<usize>,
    weights: Vec<Wide>,
    drawn: Course,
}

impl Block {
    fn new(size: usize, state: &State<impl Coupling>) -> Result<Self> {
        Ok(Self {
            lattice: Lattice::default(),
            moves: Moves::default(),
            layers: Vec::new(),
            previous: vec![0; size],
            ways: vec![0; size],
            chances: vec![0.0; size * state.model.graph().most_ways()],
            origins: Vec::new(),
            weights: Vec::new(),
            drawn: Course::blank(size, state.windows.times())?,
        })
    }

    fn begin(&mut self, state: &mut State<impl Coupling>, time: usize) -> Result<()> {
        self.moves.begin(&self.lattice, state.windows, time, |cell| state.totals[state.windows.place(cell, time)])?;
        let Some(last) = time.checked_sub(1) else {
            let mut members =
                self.lattice.members.iter().zip(self.chances.chunks_exact_mut(state.model.graph().most_ways()));
            return members.try_for_each(|(&agent, chances)| state.coupling.law(0, agent, chances));
        };
        state.coupling.focus(last, &self.lattice.members)
    }

    /// Fills the layers with the probability of each joint phase, of the data, and of the others' moves so far.
    fn filter(&mut self, state: &mut State<impl Coupling>, monitor: &mut Monitor) -> Result<()> {
        self.lattice.clear_layers(&mut self.layers)?;
        for time in 0..state.windows.times() {
            self.begin(state, time)?;
            let (earlier, later) = self.layers.split_at_mut(time + 1);
            for (code, weights) in self.lattice.occupied(time, &earlier[time]) {
                monitor.poll()?;
                self.lattice.decode(time, code, &mut self.previous);
                let others =
                    if time == 0 { Wide::ONE } else { state.coupling.trial(&self.previous, &mut self.chances)? };
                if !others.is_zero() {
                    self.moves.list(&self.previous, &self.chances)?;
                    self.moves.spread(weights, others, &mut later[0]);
                }
            }
        }
        Ok(())
    }

    /// Draws the block's phases from the last time to the first.
    fn draw(&mut self, state: &mut State<impl Coupling>, rng: &mut Stream, monitor: &mut Monitor) -> Result<()> {
        let last = state.windows.times() - 1;
        let mut place = Wide::choose(&self.layers[last + 1], rng).ok_or_else(|| changed_dynamics(last))?;
        for time in (0..=last).rev() {
            self.lattice.decode(time + 1, place / self.lattice.width(time + 1), self.drawn.at_mut(time));
            if time > 0 {
                self.list_origins(state, time, place, monitor)?;
                place = self.origins[Wide::choose(&self.weights, rng).ok_or_else(|| changed_dynamics(time))?];
            }
        }
        Ok(())
    }

    /// Lists the places that lead to the one drawn at `time`.
    fn list_origins(
        &mut self,
        state: &mut State<impl Coupling>,
        time: usize,
        drawn: usize,
        monitor: &mut Monitor,
    ) -> Result<()> {
        self.begin(state, time)?;
        self.origins.clear();
        self.weights.clear();
        let (layer, most_ways) = (&self.layers[time], state.model.graph().most_ways());
        memory::reserve("a block", &mut self.origins, layer.len()).and(memory::reserve(
            "a block",
            &mut self.weights,
            layer.len(),
        ))?;
        for (code, weights) in self.lattice.occupied(time, layer) {
            self.lattice.decode(time, code, &mut self.previous);
            let Some(step) = self.moves.between(&self.previous, self.drawn.at(time), &mut self.ways) else { continue };
            monitor.poll()?;
            let others = state.coupling.trial(&self.previous, &mut self.chances)?;
            let own: Wide = self
                .chances
                .chunks_exact(most_ways)
                .zip(&self.ways)
                .map(|(chances, &way)| Wide::new(chances[way]))
                .product();
            for (waiting, &weight) in weights.iter().enumerate() {
                let (end, of_data) = self.moves.end(waiting, step);
                if end == drawn && !weight.is_zero() {
                    self.origins.push(code * weights.len() + waiting);
                    self.weights.push(weight * others * own * of_data);
                }
            }
        }
        Ok(())
    }
}
