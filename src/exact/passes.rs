//! The forward and backward passes over every joint phase of one block.

use super::{Blocks, Lattice, Moves, Wide, Windows};
use crate::base::memory;
use crate::model::{Phase, StateSet, Stepper, Trajectory};
use crate::{Error, Monitor, Result, Stream};

/// Works out the moves of one step after another.
pub struct Passes<'a> {
    windows: &'a Windows<'a>,
    blocks: &'a Blocks,
    lattice: &'a Lattice,
    moves: Moves,
    stepper: Stepper,
    phases: Vec<Phase>,
    chances: Vec<f64>,
    /// By target and source, the exposure within a block that is not everyone.
    weights: Vec<f64>,
}

impl<'a> Passes<'a> {
    pub fn new(windows: &'a Windows, blocks: &'a Blocks, lattice: &'a Lattice) -> Result<Self> {
        let (agents, (moves, stepper, weights)) = (lattice.members.len(), Default::default());
        let chances = memory::filled("probabilities", agents * windows.model.graph().most_ways(), 0.0)?;
        Ok(Self {
            windows,
            blocks,
            lattice,
            moves,
            stepper,
            phases: memory::filled("states", agents, 0)?,
            chances,
            weights,
        })
    }

    fn is_everyone(&self) -> bool {
        self.blocks.known.is_none() && self.blocks.partition.count() == 1
    }

    /// Takes in the data and contacts of the step into `time`.
    fn begin(&mut self, time: usize) -> Result<()> {
        self.weights.clear();
        if time > 0 && !self.is_everyone() && self.blocks.known.is_none() {
            let (model, members) = (self.windows.model, &self.lattice.members);
            memory::reserve("contacts", &mut self.weights, memory::cells(&[members.len(); 2]))?;
            members.iter().for_each(|&target| {
                self.weights.extend(members.iter().map(|&source| model.exposure_between(time - 1, source, target)))
            });
        }
        self.moves.begin(self.lattice, self.windows, time, |_| 0)
    }

    fn moves_from(&mut self, time: usize, code: usize) -> Result<&Moves> {
        self.lattice.decode(time, code, &mut self.phases);
        if self.is_everyone() {
            self.stepper.fill(self.windows.model, time, &self.phases, &mut self.chances)?;
        } else {
            self.fill_from_members(time)?;
        }
        self.moves.list(&self.phases, &self.chances)?;
        Ok(&self.moves)
    }

    fn fill_from_members(&mut self, time: usize) -> Result<()> {
        let (model, members, known) = (self.windows.model, &self.lattice.members, self.blocks.known_exposures(time));
        let law = self.stepper.law(model, time)?;
        let source = |set: StateSet, (&agent, &phase): (&usize, &Phase)| match model.graph().state(phase) {
            state if set.has(state) => law.infectiousness_of(agent, state),
            _ => 0.0,
        };
        for (member, own) in self.chances.chunks_exact_mut(model.graph().most_ways()).enumerate() {
            let exposure = |set: usize| {
                let sources = members.iter().zip(&self.phases).map(|other| source(model.sources()[set], other));
                let within =
                    || sources.zip(&self.weights[member * members.len()..]).map(|(own, weight)| own * weight).sum();
                known.get(set * model.agents() + members[member]).copied().unwrap_or_else(within)
            };
            law.phases[usize::from(self.phases[member])].chances_of(members[member], exposure, own);
        }
        Ok(())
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

    /// `progress` has the steps that the call has done before, and those that it has in all.
    pub fn log_likelihood(&mut self, progress: (usize, usize), monitor: &mut Monitor) -> Result<f64> {
        let (mut layer, mut next) = (vec![Wide::ONE], Vec::new());
        for time in 0..self.windows.times() {
            monitor.update(progress.0 + time, progress.1)?;
            self.lattice.clear_layer(time + 1, &mut next)?;
            self.forward(time, &layer, &mut next, monitor)?;
            std::mem::swap(&mut layer, &mut next);
        }
        Ok(layer.into_iter().sum::<Wide>().ln())
    }

    /// Fills `layers` with the probability of each state and of the data so far, up to a time at which there is none.
    pub fn filter(
        &mut self,
        layers: &mut Vec<Vec<Wide>>,
        progress: (usize, usize),
        monitor: &mut Monitor,
    ) -> Result<Option<usize>> {
        self.lattice.clear_layers(layers)?;
        for time in 0..self.windows.times() {
            monitor.update(progress.0 + time, progress.1)?;
            let (earlier, later) = layers.split_at_mut(time + 1);
            self.forward(time, &earlier[time], &mut later[0], monitor)?;
            if later[0].iter().all(|weight| weight.is_zero()) {
                return Ok(Some(time));
            }
        }
        Ok(None)
    }

    /// Turns those layers into the probability of the later data, and writes the members' `marginals`.
    pub fn smooth(
        &mut self,
        layers: &mut [Vec<Wide>],
        marginals: &mut [f64],
        progress: (usize, usize),
        monitor: &mut Monitor,
    ) -> Result<()> {
        let (model, times) = (self.windows.model, self.windows.times());
        for (time, marginals) in marginals.chunks_exact_mut(model.agents() * model.states()).enumerate().rev() {
            monitor.update(progress.0 + times - time - 1, progress.1)?;
            let forward = &layers[time + 1];
            let future = match layers.get(time + 2) {
                Some(later) => self.backward(time + 1, forward, later, monitor)?,
                None => memory::filled("forward-backward", forward.len(), Wide::ONE)?,
            };
            let total: Wide = forward.iter().zip(&future).map(|(&past, &future)| past * future).sum();
            for (code, weights) in self.lattice.occupied(time + 1, forward) {
                let joint = weights.iter().zip(&future[code * weights.len()..]).map(|(&past, &future)| past * future);
                let share = joint.sum::<Wide>().share_of(total);
                self.lattice.decode(time + 1, code, &mut self.phases);
                for (&agent, &phase) in self.lattice.members.iter().zip(&self.phases) {
                    let own = &mut marginals[agent * model.states() + usize::from(model.graph().state(phase))];
                    *own = (*own + share).min(1.0);
                }
            }
            layers[time + 1] = future;
        }
        Ok(())
    }

    /// Draws the members' states in each of `trajectories`.
    pub fn draw(
        &mut self,
        futures: &[Vec<Wide>],
        trajectories: &mut [Trajectory],
        rng: &mut Stream,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let (mut places, mut weights) = (memory::filled("trajectories", trajectories.len(), 0)?, Vec::new());
        for (time, future) in futures[1..].iter().enumerate() {
            self.begin(time)?;
            let (width, next_width) = (self.lattice.width(time), self.lattice.width(time + 1));
            for (trajectory, place) in trajectories.iter_mut().zip(&mut places) {
                monitor.poll()?;
                let (moves, waiting) = (self.moves_from(time, *place / width)?, *place % width);
                weights.clear();
                memory::reserve("moves", &mut weights, future.len() / next_width)?;
                weights.extend(moves.ends(waiting).map(|(end, weight)| weight * future[end]));
                let chosen = Wide::choose(&weights, rng).and_then(|index| moves.ends(waiting).nth(index));
                (*place, _) = chosen.ok_or_else(|| changed_dynamics(time))?;
                self.lattice.decode(time + 1, *place / next_width, &mut self.phases);
                for (&agent, &phase) in self.lattice.members.iter().zip(&self.phases) {
                    trajectory.at_mut(time)[agent] = self.windows.model.graph().state(phase);
                }
            }
        }
        Ok(())
    }
}

/// The error for a rule whose result does not depend on its arguments alone.
pub fn changed_dynamics(time: usize) -> Error {
    Error::Callback(format!("the dynamics gave other probabilities at time {time} than they did for the same states"))
}
