//! What a filter knows at the time it has reached.

use super::{Filter, Resampling, resampling};
use crate::base::{check, error::ensure, limits, math, memory};
use crate::model::Trajectory;
use crate::{Error, Monitor, Result, Stream};
use rand::seq::SliceRandom;

impl Filter {
    /// The number of time points filtered. A likelihood of zero stops the filter at the step where it happens.
    pub fn times_done(&self) -> usize {
        self.state.increments.len()
    }

    /// The logarithm of the estimated likelihood of the data so far. The estimate is unbiased; its logarithm is not.
    ///
    /// A filter with a BIF aims at the whole series, so before the end its estimate is noisier than the auxiliary
    /// filter's, and leaves out states that the later data rule out.
    pub fn log_likelihood(&self) -> f64 {
        self.state.increments.iter().fold(0.0, |sum, increment| sum + increment)
    }

    /// What each time point added to the log-likelihood.
    pub fn increments(&self) -> &[f64] {
        &self.state.increments
    }

    /// The effective sample size at each time point, before resampling.
    pub fn ess(&self) -> &[f64] {
        &self.state.ess
    }

    /// The particles' weights for the law of the present states given the data so far. They sum to 1.
    pub fn weights(&self) -> Result<Vec<f64>> {
        self.check_has_particles()?;
        memory::collected("weights", self.state.log_weights.iter().map(|&log| math::exp(log)))
    }

    /// The present states, particle after particle.
    pub fn particles(&self) -> Result<Vec<u8>> {
        self.check_has_particles()?;
        let agents = self.model.agents();
        let mut states = memory::filled("the particles", memory::cells(&[self.options.particles, agents]), 0)?;
        for (particle, states) in states.chunks_exact_mut(agents).enumerate() {
            self.state.current.states.unpack(self.model.graph(), particle, states);
        }
        Ok(states)
    }

    /// Each agent's probability of each state now, given the data so far, agent after agent.
    pub fn filtering_probabilities(&self) -> Result<Vec<f64>> {
        let (agents, kinds) = (self.model.agents(), self.model.states());
        let mut probabilities = memory::filled("probabilities", agents * kinds, 0.0)?;
        let mut states = memory::filled("probabilities", agents, 0)?;
        let mut total = 0.0;
        for (particle, weight) in self.weights()?.into_iter().enumerate() {
            self.state.current.states.unpack(self.model.graph(), particle, &mut states);
            probabilities.chunks_exact_mut(kinds).zip(&states).for_each(|(law, &state)| law[state as usize] += weight);
            total += weight;
        }
        probabilities.iter_mut().for_each(|probability| *probability /= total);
        Ok(probabilities)
    }

    /// Independent draws from the weighted particles' whole histories. This needs
    /// [`keep_history`](super::FilterOptions::keep_history).
    ///
    /// Draws from one filter share their early states on a long series; [`infer`](crate::infer) has a smoother whose
    /// draws do not.
    pub fn sample_trajectories(
        &self,
        count: usize,
        rng: &mut Stream,
        monitor: &mut Monitor,
    ) -> Result<Vec<Trajectory>> {
        ensure!(self.options.keep_history, Invalid, "keep_history is off, so the filter has no trajectories");
        check::at_most("the number of trajectories", count, limits::PARTICLES)?;
        let weights = self.weights()?;
        let (agents, times) = (self.model.agents(), self.times_done());
        memory::ensure_available("the trajectories", memory::cells(&[count, agents * times + 64]))?;
        let mut ends = memory::with_capacity("the trajectories", count)?;
        resampling::draw_sorted(Resampling::Multinomial, &weights, count, rng, |particle| ends.push(particle));
        ends.shuffle(rng);
        let mut trajectories = memory::with_capacity("the trajectories", count)?;
        for mut particle in ends {
            monitor.update(trajectories.len(), count)?;
            let mut trajectory = Trajectory::blank(agents, times)?;
            for time in (0..times).rev() {
                let generation = self.state.history.get(time).unwrap_or(&self.state.current);
                generation.states.unpack(self.model.graph(), particle, trajectory.at_mut(time));
                particle = generation.parents.get(particle).map_or(particle, |&parent| parent as usize);
            }
            trajectories.push(trajectory);
        }
        Ok(trajectories)
    }

    fn check_has_particles(&self) -> Result<()> {
        if let Some(why) = self.explain_zero(&mut Monitor::default())? {
            return Err(Error::Invalid(format!("the filter has no particles: the likelihood is zero {why}")));
        }
        ensure!(self.times_done() > 0, Invalid, "the filter has no particles: it has done 0 time points");
        Ok(())
    }
}
