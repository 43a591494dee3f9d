//! The forward-backward algorithm over every state of a small population.

use super::{Impossibility, Lattice, Moves, Wide, Windows};
use crate::base::{check, limits, memory};
use crate::model::{Model, Observations, Trajectory, TransitionWorkspace};
use crate::{Error, Monitor, Result, Stream};

/// The exact log-likelihood of a small population, in memory that does not grow with time. It is −∞ for impossible
/// data. The limits are those of [`ForwardBackward`].
pub fn log_likelihood(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<f64> {
    let mut stepper = Stepper::new(model, observations)?;
    let mut layer = stepper.lattice.layer(0, &stepper.windows)?;
    for time in 0..observations.times() {
        monitor.update(time, observations.times())?;
        let mut next = stepper.lattice.layer(time + 1, &stepper.windows)?;
        stepper.forward(time, &layer, &mut next, monitor)?;
        layer = next;
    }
    Ok(layer.into_iter().sum::<Wide>().ln())
}

/// The exact posterior of a small population's states, for every model and kind of data.
///
/// A step costs 4^N for SIS, 5^N for SIR, 7^N for SEIR and states^2N for a custom model, times the number of cases
/// that can wait for a report of incidence. That must be within [`MOST_MOVES`](super::MOST_MOVES).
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
        let mut stepper = Stepper::new(model, observations)?;
        let (lattice, times) = (stepper.lattice, observations.times());
        let mut layers = lattice.layers(&stepper.windows)?;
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
            stepper.forward(time, &earlier[time], &mut later[0], monitor)?;
            if lattice.occupied(&later[0]).next().is_none() {
                return Ok(Self {
                    impossibility: Some(Impossibility::at(time, model, observations, monitor)?),
                    ..answers
                });
            }
        }
        answers.log_likelihood = layers[times].iter().copied().sum::<Wide>().ln();
        let row = lattice.agents * lattice.states;
        answers.marginals = memory::filled("marginals", times * row, 0.0)?;
        for (time, marginals) in answers.marginals.chunks_exact_mut(row).enumerate().rev() {
            monitor.update(2 * times - time - 1, 2 * times)?;
            let (forward, later) = (&layers[time + 1], layers.get(time + 2));
            let future = match later {
                Some(later) => stepper.backward(time + 1, forward, later, monitor)?,
                None => memory::filled("forward-backward", forward.len(), Wide::ONE)?,
            };
            fill_marginals(lattice, forward, &future, marginals);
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
        let mut stepper = Stepper::new(&self.model, &self.observations)?;
        let (lattice, times) = (stepper.lattice, self.observations.times());
        memory::ensure_available("trajectories", memory::cells(&[count, times, lattice.agents]))?;
        let mut trajectories = memory::with_capacity("trajectories", count)?;
        let mut weights = memory::with_capacity("moves", lattice.codes)?;
        for done in 0..count {
            let mut trajectory = Trajectory::blank(lattice.agents, times)?;
            let (mut code, mut waiting) = (0, 0);
            for (time, future) in self.futures[1..].iter().enumerate() {
                monitor.update(done, count)?;
                stepper.begin(time)?;
                let (width, moves) = (lattice.width(future), stepper.moves_from(time, code)?);
                weights.clear();
                weights.extend(moves.ends(waiting, width).map(|(end, weight)| weight * future[end]));
                let chosen = Wide::choose(&weights, rng).and_then(|index| moves.ends(waiting, width).nth(index));
                let (end, _) = chosen.ok_or_else(|| changed_dynamics(time))?;
                (code, waiting) = (end / width, end % width);
                lattice.decode(code, trajectory.at_mut(time));
            }
            trajectories.push(trajectory);
        }
        Ok(trajectories)
    }
}

fn fill_marginals(lattice: Lattice, forward: &[Wide], future: &[Wide], marginals: &mut [f64]) {
    let total: Wide = forward.iter().zip(future).map(|(&past, &future)| past * future).sum();
    let mut states = vec![0; lattice.agents];
    for (code, weights) in lattice.occupied(forward) {
        let joint = weights.iter().zip(&future[code * weights.len()..]).map(|(&past, &future)| past * future);
        let share = joint.sum::<Wide>().share_of(total);
        lattice.decode(code, &mut states);
        for (law, &state) in marginals.chunks_exact_mut(lattice.states).zip(&states) {
            law[usize::from(state)] = (law[usize::from(state)] + share).min(1.0);
        }
    }
}

/// Works out the moves of one step after another. The lattice bounds the size of its vectors.
struct Stepper<'a> {
    model: &'a Model,
    observations: &'a Observations,
    windows: Windows<'a>,
    lattice: Lattice,
    moves: Moves,
    workspace: TransitionWorkspace,
    previous: Vec<u8>,
    probabilities: Vec<f64>,
    /// The probability of the step's test results, for each agent and state.
    evidence: Vec<Wide>,
    laws: Vec<Wide>,
}

impl<'a> Stepper<'a> {
    fn new(model: &'a Model, observations: &'a Observations) -> Result<Self> {
        observations.check_against(model)?;
        let windows = Windows::new(model, observations)?;
        let lattice = Lattice::new("a population", model, model.agents(), &windows)?;
        let row = lattice.agents * lattice.states;
        Ok(Self {
            model,
            observations,
            windows,
            lattice,
            moves: Moves::new(lattice, model.counted())?,
            workspace: TransitionWorkspace::new(model)?,
            previous: Vec::new(),
            probabilities: vec![0.0; row],
            evidence: vec![Wide::ONE; row],
            laws: vec![Wide::ZERO; row],
        })
    }

    /// Takes in the data at `time`.
    fn begin(&mut self, time: usize) -> Result<()> {
        let Lattice { agents, states, .. } = self.lattice;
        self.previous.resize(if time == 0 { 0 } else { agents }, 0);
        self.evidence.fill(Wide::ONE);
        for test in self.observations.tests_at(time) {
            for (state, weight) in (0u8..).zip(&mut self.evidence[test.agent * states..][..states]) {
                *weight *= Wide::new(test.likelihood(state));
            }
        }
        self.windows.fill_report_weights(time, agents, 0, &mut self.moves.report_weights)
    }

    fn moves_from(&mut self, time: usize, code: usize) -> Result<&Moves> {
        self.lattice.decode(code, &mut self.previous);
        self.model.fill_transitions(time, &self.previous, &mut self.probabilities, &mut self.workspace)?;
        for ((law, &probability), &evidence) in self.laws.iter_mut().zip(&self.probabilities).zip(&self.evidence) {
            *law = Wide::new(probability) * evidence;
        }
        self.moves.list(&self.previous, &self.laws);
        Ok(&self.moves)
    }

    /// Adds to `next` the probability of each state at `time` and of the data so far.
    fn forward(&mut self, time: usize, layer: &[Wide], next: &mut [Wide], monitor: &mut Monitor) -> Result<()> {
        self.begin(time)?;
        for (code, weights) in self.lattice.occupied(layer) {
            monitor.poll()?;
            self.moves_from(time, code)?.spread(weights, Wide::ONE, next);
        }
        Ok(())
    }

    /// The probability of the data from `time` on, for each state before it that has weight in `forward`.
    fn backward(&mut self, time: usize, forward: &[Wide], later: &[Wide], monitor: &mut Monitor) -> Result<Vec<Wide>> {
        self.begin(time)?;
        let mut future = memory::filled("forward-backward", forward.len(), Wide::ZERO)?;
        let width = self.lattice.width(later);
        for (code, weights) in self.lattice.occupied(forward) {
            monitor.poll()?;
            let moves = self.moves_from(time, code)?;
            for (waiting, _) in weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
                let paths = moves.ends(waiting, width).map(|(end, weight)| weight * later[end]);
                future[code * weights.len() + waiting] = paths.sum();
            }
        }
        if future.iter().all(|weight| weight.is_zero()) {
            return Err(changed_dynamics(time));
        }
        Ok(future)
    }
}

/// The error for a rule whose result does not depend on its arguments alone.
pub(crate) fn changed_dynamics(time: usize) -> Error {
    Error::Callback(format!("the dynamics gave other probabilities at time {time} than they did for the same states"))
}
