//! All joint states of a few agents at all times, and the moves between them.

use super::{MOST_MOVES, Wide, Windows};
use crate::Result;
use crate::base::{error::ensure, limits, memory};
use crate::model::{Compartments, Counted, Model, SUSCEPTIBLE};

/// The shape of the state space. A joint state is a code, with one digit per agent and the first agent lowest.
///
/// A layer holds a weight for each code and each number of waiting cases, the latter running fastest.
/// Layer 0 is before time 0, with one code in use, and layer t + 1 is at time t.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    pub agents: usize,
    pub states: usize,
    pub codes: usize,
}

impl Lattice {
    /// Refuses a state space with too many moves. `what` names the agents in the message.
    pub fn new(what: &str, model: &Model, agents: usize, windows: &Windows) -> Result<Self> {
        let (states, width) = (model.states(), windows.widest(agents));
        let moves_of_one: usize = match model.compartments() {
            Some(Compartments::Sir | Compartments::Seir) => 2 * states - 1,
            _ => states * states,
        };
        let moves = (moves_of_one as u64).saturating_pow(agents as u32).saturating_mul(width as u64);
        let window = if width > 1 { format!(" × {width} (for the cases between reports)") } else { String::new() };
        ensure!(
            moves <= MOST_MOVES,
            Limit,
            "{what} of {agents} agents has {states}^{agents} states and {moves_of_one}^{agents}{window} moves a step, \
             above the limit of {MOST_MOVES} moves for forward-backward"
        );
        Ok(Self { agents, states, codes: states.pow(agents as u32) })
    }

    /// Every layer, as zeros but for the start.
    pub fn layers(self, windows: &Windows) -> Result<Vec<Vec<Wide>>> {
        let sizes =
            (0..=windows.times()).map(|layer| self.codes as u64 * windows.width_before(layer, self.agents) as u64);
        let bytes = sizes.sum::<u64>() * size_of::<Wide>() as u64;
        let (codes, times, limit) = (self.codes, windows.times(), limits::TABLE_BYTES);
        ensure!(
            bytes <= limit,
            Limit,
            "forward-backward over {codes} states and {times} time points needs {bytes} bytes, above the limit of {limit}"
        );
        memory::ensure_available("forward-backward", usize::try_from(bytes).unwrap_or(usize::MAX))?;
        let mut layers = memory::with_capacity("forward-backward", times + 1)?;
        for layer in 0..=times {
            layers.push(self.layer(layer, windows)?);
        }
        Ok(layers)
    }

    pub fn layer(self, layer: usize, windows: &Windows) -> Result<Vec<Wide>> {
        let size = self.codes * windows.width_before(layer, self.agents);
        let mut weights = memory::filled("forward-backward", size, Wide::ZERO)?;
        if layer == 0 {
            weights[0] = Wide::ONE;
        }
        Ok(weights)
    }

    pub fn width(self, layer: &[Wide]) -> usize {
        layer.len() / self.codes
    }

    /// The codes of a layer that have weight, with the weight of each number of waiting cases.
    pub fn occupied(self, layer: &[Wide]) -> impl Iterator<Item = (usize, &[Wide])> {
        let codes = layer.chunks_exact(self.width(layer)).enumerate();
        codes.filter(|(_, weights)| weights.iter().any(|weight| !weight.is_zero()))
    }

    pub fn decode(self, code: usize, states: &mut [u8]) {
        let mut rest = code as u32;
        for state in states {
            *state = (rest % self.states as u32) as u8;
            rest /= self.states as u32;
        }
    }
}

/// A move of all the agents at once.
#[derive(Clone, Copy)]
struct Move {
    code: u32,
    cases: u32,
    weight: Wide,
}

/// The possible moves out of one joint state.
pub struct Moves {
    lattice: Lattice,
    counted: Counted,
    moves: Vec<Move>,
    /// The probability of the step's report, by the number of cases that these agents give it.
    pub report_weights: Vec<Wide>,
}

impl Moves {
    pub fn new(lattice: Lattice, counted: Counted) -> Result<Self> {
        Ok(Self { lattice, counted, moves: memory::with_capacity("moves", lattice.codes)?, report_weights: Vec::new() })
    }

    /// Lists the moves from `previous`, given each agent's weight for each next state.
    pub fn list(&mut self, previous: &[u8], laws: &[Wide]) {
        self.moves.clear();
        self.moves.push(Move { code: 0, cases: 0, weight: Wide::ONE });
        let mut place = 1;
        for (agent, law) in laws.chunks_exact(self.lattice.states).enumerate() {
            let (from, counted) = (previous.get(agent).copied().unwrap_or(SUSCEPTIBLE), self.counted);
            let extended = |start: Move, (state, &weight): (u8, &Wide)| Move {
                code: start.code + place * u32::from(state),
                cases: start.cases + u32::from(counted.counts(from, state)),
                weight: start.weight * weight,
            };
            let mut options = (0u8..).zip(law).filter(|(_, weight)| !weight.is_zero());
            let Some(first) = options.next() else { return self.moves.clear() };
            let earlier = self.moves.len();
            for option in options {
                for index in 0..earlier {
                    self.moves.push(extended(self.moves[index], option));
                }
            }
            self.moves[..earlier].iter_mut().for_each(|start| *start = extended(*start, first));
            place *= self.lattice.states as u32;
        }
    }

    /// Where each move ends in a layer of this `width`, and its weight with that of the report.
    pub fn ends(&self, waiting: usize, width: usize) -> impl Iterator<Item = (usize, Wide)> {
        self.moves.iter().map(move |step| {
            let cases = waiting + step.cases as usize;
            (step.code as usize * width + if width > 1 { cases } else { 0 }, step.weight * self.report_weights[cases])
        })
    }

    /// Adds to `next` what flows from a joint state with these weights, each times `factor`.
    pub fn spread(&self, weights: &[Wide], factor: Wide, next: &mut [Wide]) {
        let width = self.lattice.width(next);
        for (waiting, &weight) in weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
            let weight = weight * factor;
            self.ends(waiting, width).for_each(|(end, step)| next[end] += weight * step);
        }
    }
}
