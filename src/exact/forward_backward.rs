//! The forward-backward algorithm over every state of a small population.

use super::{Impossibility, Lattice, Moves, Wide, Windows};
use crate::base::{check, limits, memory};
use crate::model::{Model, Observations, Phase, Stepper, Trajectory};
use crate::{Error, Monitor, Result, Stream};

/// The exact log-likelihood of a small population, in memory that does not grow with time. It is −∞ for impossible
/// data. The limits are those of [`ForwardBackward`].
pub fn log_likelihood(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<f64> {
    let mut passes = Passes::new(model, observations, monitor)?;
    let (mut layer, mut next) = (vec![Wide::ONE], Vec::new());
    for time in 0..observations.times() {
        monitor.update(time, observations.times())?;
        passes.lattice.clear_layer(time + 1, &mut next)?;
        passes.forward(time, &layer, &mut next, monitor)?;
        std::mem::swap(&mut layer, &mut next);
    }
    Ok(layer.into_iter().sum::<Wide>().ln())
}

/// The exact posterior of a small population's states, for every model and kind of data.
///
/// A step costs the number of one agent's moves to the power N, such as 4^N for SIS, 5^N for SIR, 7^N for SEIR and
/// states^2N for a custom model, times the number of cases that can wait for reports of entries. That must be within
/// [`MOST_MOVES`](super::MOST_MOVES). Moves that an agent's own data rule out do not count.
#[derive(Debug)]
pub struct ForwardBackward {
    model: Model,
    observations: Observations,
    log_likelihood: f64,
    impossibility: Option<Impossibility>,
    marginals: Vec<f64>,
    /// The probability of the later data, for each state that the earlier data allow.
    futures: Vec<Vec<Wide>>,
}

impl ForwardBackward {
    /// Runs both passes. A custom model's rule only sees states that can occur.
    pub fn new(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Self> {
        let (mut passes, times, mut layers) =
            (Passes::new(model, observations, monitor)?, observations.times(), Vec::new());
        passes.lattice.clear_layers(&mut layers)?;
        let mut answers = Self {
            model: model.clone(),
            observations: observations.clone(),
            log_likelihood: f64::NEG_INFINITY,
            impossibility: None,
            marginals: Vec::new(),
            futures: Vec::new(),
        };
        for time in 0..times {
            monitor.update(time, 2 * times)?;
            let (earlier, later) = layers.split_at_mut(time + 1);
            passes.forward(time, &earlier[time], &mut later[0], monitor)?;
            if later[0].iter().all(|weight| weight.is_zero()) {
                return Ok(Self {
                    impossibility: Some(Impossibility::at(time, model, observations, monitor)?),
                    ..answers
                });
            }
        }
        answers.log_likelihood = layers[times].iter().copied().sum::<Wide>().ln();
        let row = model.agents() * model.states();
        answers.marginals = memory::filled("marginals", memory::cells(&[times, row]), 0.0)?;
        for (time, marginals) in answers.marginals.chunks_exact_mut(row).enumerate().rev() {
            monitor.update(2 * times - time - 1, 2 * times)?;
            let (forward, later) = (&layers[time + 1], layers.get(time + 2));
            let future = match later {
                Some(later) => passes.backward(time + 1, forward, later, monitor)?,
                None => memory::filled("forward-backward", forward.len(), Wide::ONE)?,
            };
            passes.fill_marginals(time, forward, &future, marginals);
            layers[time + 1] = future;
        }
        Ok(Self { futures: layers, ..answers })
    }

    /// The log-likelihood; −∞ for impossible data.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The first time at which the data are impossible under the model, if there is one.
    pub fn impossible_at(&self) -> Option<usize> {
        self.impossibility.as_ref().map(|found| found.time)
    }

    /// Each agent's probability of each state at each time given all the data, indexed by time, agent and state.
    /// Impossible data have none.
    pub fn marginals(&self) -> Result<&[f64]> {
        self.impossibility.as_ref().map_or(Ok(&self.marginals), |found| Err(found.no_posterior()))
    }

    /// Independent draws of all agents' states given all the data.
    pub fn sample_trajectories(
        &self,
        count: usize,
        rng: &mut Stream,
        monitor: &mut Monitor,
    ) -> Result<Vec<Trajectory>> {
        check::size("the number of trajectories", count, limits::PARTICLES)?;
        self.marginals()?;
        let mut passes = Passes::new(&self.model, &self.observations, monitor)?;
        let (agents, times) = (self.model.agents(), self.observations.times());
        memory::ensure_available("trajectories", memory::cells(&[count, times, agents]))?;
        let (mut trajectories, mut weights) = (memory::with_capacity("trajectories", count)?, Vec::new());
        for done in 0..count {
            let (mut trajectory, mut code, mut waiting) = (Trajectory::blank(agents, times)?, 0, 0);
            for (time, future) in self.futures[1..].iter().enumerate() {
                monitor.update(done, count)?;
                passes.begin(time)?;
                let (width, moves) = (passes.lattice.width(time + 1), passes.moves_from(time, code)?);
                weights.clear();
                memory::reserve("moves", &mut weights, future.len() / width)?;
                weights.extend(moves.ends(waiting).map(|(end, weight)| weight * future[end]));
                let chosen = Wide::choose(&weights, rng).and_then(|index| moves.ends(waiting).nth(index));
                let (end, _) = chosen.ok_or_else(|| changed_dynamics(time))?;
                (code, waiting) = (end / width, end % width);
                passes.lattice.decode(time + 1, code, &mut passes.phases);
                trajectory
                    .at_mut(time)
                    .iter_mut()
                    .zip(&passes.phases)
                    .for_each(|(state, &phase)| *state = self.model.graph().state(phase));
            }
            trajectories.push(trajectory);
        }
        Ok(trajectories)
    }
}

/// Works out the moves of one step after another.
struct Passes<'a> {
    windows: Windows<'a>,
    lattice: Lattice,
    moves: Moves,
    stepper: Stepper,
    phases: Vec<Phase>,
    chances: Vec<f64>,
}

impl<'a> Passes<'a> {
    fn new(model: &'a Model, observations: &'a Observations, monitor: &mut Monitor) -> Result<Self> {
        observations.check_against(model)?;
        let (windows, mut lattice, agents) = (Windows::new(model, observations)?, Lattice::default(), model.agents());
        lattice.set("a population", &windows, 0..agents, monitor)?;
        Ok(Self {
            windows,
            lattice,
            moves: Moves::default(),
            stepper: Stepper::default(),
            phases: memory::filled("states", agents, 0)?,
            chances: memory::filled("probabilities", agents * model.graph().most_ways(), 0.0)?,
        })
    }

    /// Takes in the data at `time`.
    fn begin(&mut self, time: usize) -> Result<()> {
        self.moves.begin(&self.lattice, &self.windows, time, |_| 0)
    }

    fn moves_from(&mut self, time: usize, code: usize) -> Result<&Moves> {
        self.lattice.decode(time, code, &mut self.phases);
        self.stepper.fill(self.windows.model, time, &self.phases, &mut self.chances)?;
        self.moves.list(&self.phases, &self.chances)?;
        Ok(&self.moves)
    }

    /// Adds to `next` the probability of each state at `time` and of the data so far.
    fn forward(&mut self, time: usize, layer: &[Wide], next: &mut [Wide], monitor: &mut Monitor) -> Result<()> {
        self.begin(time)?;
        for (code, weights) in self.lattice.occupied(time, layer) {
            monitor.poll()?;
            self.moves_from(time, code)?.spread(weights, Wide::ONE, next);
        }
        Ok(())
    }

    /// The probability of the data from `time` on, for each state before it that has weight in `forward`.
    fn backward(&mut self, time: usize, forward: &[Wide], later: &[Wide], monitor: &mut Monitor) -> Result<Vec<Wide>> {
        self.begin(time)?;
        let mut future = memory::filled("forward-backward", forward.len(), Wide::ZERO)?;
        for (code, weights) in self.lattice.occupied(time, forward) {
            monitor.poll()?;
            let moves = self.moves_from(time, code)?;
            for (waiting, _) in weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
                future[code * weights.len() + waiting] =
                    moves.ends(waiting).map(|(end, weight)| weight * later[end]).sum();
            }
        }
        if future.iter().all(|weight| weight.is_zero()) {
            return Err(changed_dynamics(time));
        }
        Ok(future)
    }

    fn fill_marginals(&mut self, time: usize, forward: &[Wide], future: &[Wide], marginals: &mut [f64]) {
        let graph = self.windows.model.graph();
        let total: Wide = forward.iter().zip(future).map(|(&past, &future)| past * future).sum();
        for (code, weights) in self.lattice.occupied(time + 1, forward) {
            let joint = weights.iter().zip(&future[code * weights.len()..]).map(|(&past, &future)| past * future);
            let share = joint.sum::<Wide>().share_of(total);
            self.lattice.decode(time + 1, code, &mut self.phases);
            for (law, &phase) in marginals.chunks_exact_mut(graph.states()).zip(&self.phases) {
                let own = &mut law[usize::from(graph.state(phase))];
                *own = (*own + share).min(1.0);
            }
        }
    }
}

/// The error for a rule whose result does not depend on its arguments alone.
pub(crate) fn changed_dynamics(time: usize) -> Error {
    Error::Callback(format!("the dynamics gave other probabilities at time {time} than they did for the same states"))
}
