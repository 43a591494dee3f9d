//! The iteration that alternates between the agents' states and the parameters.

use super::chain::{Chain, Step};
use super::options::Proposal;
use super::target::{Point, Target};
use crate::Result;
use crate::base::math::{exp, ln};
use crate::gibbs::{self, GibbsOptions};
use crate::infer::paths::copy_of;
use crate::model::Trajectory;
use rand::RngExt;
use rand_distr::StandardNormal;

/// The best acceptance rate of a random walk in one dimension.
const TARGET_ACCEPTANCE: f64 = 0.44;
const FIRST_STEP: f64 = 0.1;
/// The bound on the logarithm of a step size, either way.
const LOG_STEP_BOUND: f64 = 30.0;

#[derive(Debug)]
pub struct GibbsState {
    pub trajectory: Trajectory,
    /// The adaptive proposal moves along one direction of the frame at a time. Each has its own step size, in units of
    /// the parameter that leads it.
    pub log_steps: Vec<f64>,
}

impl GibbsState {
    pub fn new(start: &Point, step: &mut Step) -> Result<Self> {
        let Target { space, observations, .. } = step.target;
        let model = space.model.with_parameters(&space.values(&start.position))?;
        let trajectory = gibbs::find_trajectory(&model, observations, step.rng.random(), step.monitor)?;
        let first_step =
            |axis| ln(FIRST_STEP * space.frame.direction(axis)[axis]).clamp(-LOG_STEP_BOUND, LOG_STEP_BOUND);
        Ok(Self { trajectory, log_steps: (0..space.dimension()).map(first_step).collect() })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { trajectory: copy_of(&self.trajectory)?, log_steps: self.log_steps.clone() })
    }

    pub fn is_sound(&self, target: &Target) -> bool {
        self.trajectory.check_against(&target.space.model, target.observations.times()).is_ok()
            && self.log_steps.len() == target.space.dimension()
            && self.log_steps.iter().all(|step| step.abs() <= LOG_STEP_BOUND)
    }

    /// Proposes `position` given the states. Returns the probability of accepting it, and the decision.
    fn try_move(&self, point: &mut Point, position: Vec<f64>, step: &mut Step) -> Result<(f64, bool)> {
        step.monitor.poll()?;
        step.evaluations += 1;
        let Some((model, log_prior)) = step.target.space.visit(&position)? else { return Ok((0.0, false)) };
        let log_likelihood = model.log_density(&self.trajectory, &step.target.observations)?;
        let (probability, accept) = step.decide(log_prior + log_likelihood - point.log_posterior());
        if accept {
            *point = Point { position, log_prior, log_likelihood, run: point.run };
        }
        Ok((probability, accept))
    }
}

impl Chain {
    pub fn alternate(&mut self, options: &GibbsOptions, step: &mut Step) -> Result<()> {
        let target = step.target;
        let Target { space, observations, .. } = target;
        let mut state = self.gibbs.as_ref().expect("the search ends with states").try_clone()?;
        let mut point = self.walkers[0].clone();
        let model = space.model.with_parameters(&space.values(&point.position))?;
        gibbs::sweep(&model, observations, &mut state.trajectory, options, &mut step.rng, step.monitor)?;
        point.log_likelihood = model.log_density(&state.trajectory, observations)?;

        let mut accepted = 0.0;
        if let Proposal::RandomWalk { sd } = target.options.proposal {
            let position = step.random_walk(&point.position, sd);
            accepted = f64::from(state.try_move(&mut point, position, step)?.1);
        } else {
            let gain = if self.is_warming(target) { 2.0 / (self.warmed as f64 + 1.0).sqrt() } else { 0.0 };
            for axis in 0..space.dimension() {
                let direction = space.frame.direction(axis);
                let length = exp(state.log_steps[axis]) * step.rng.sample::<f64, _>(StandardNormal) / direction[axis];
                let position = point.position.iter().zip(direction).map(|(at, along)| at + length * along).collect();
                let (probability, accept) = state.try_move(&mut point, position, step)?;
                let tuned = state.log_steps[axis] + gain * (probability - TARGET_ACCEPTANCE);
                state.log_steps[axis] = tuned.clamp(-LOG_STEP_BOUND, LOG_STEP_BOUND);
                accepted += f64::from(accept);
            }
            accepted /= space.dimension() as f64;
        }
        let trajectory = self.keeps_next(target).then(|| copy_of(&state.trajectory)).transpose()?;
        (self.walkers[0], self.gibbs) = (point, Some(state));
        self.finish_iteration(target, accepted, trajectory);
        Ok(())
    }
}
