//! What a chain has drawn since warm-up.

use super::target::{Point, Target};
use crate::Result;
use crate::base::memory;
use crate::infer::likelihood::Run;
use crate::infer::paths::copy_of;
use crate::model::Trajectory;

/// A chain is stuck if it stays in one place for a tenth of its length and for this many iterations.
const STUCK_STAY: usize = 50;
/// It is also stuck if it has run that long and accepts less than this share.
const STUCK_ACCEPTANCE: f64 = 0.01;

/// How one chain has fared.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChainStatistics {
    /// The chain's number.
    pub number: usize,
    /// The iterations of warm-up that are done.
    pub warmup: usize,
    /// The iterations since.
    pub iterations: usize,
    /// The share of proposals accepted since warm-up; 0 before the first.
    pub acceptance_rate: f64,
    /// The most iterations in a row without a move, since warm-up.
    pub longest_stay: usize,
    /// Whether it stayed put for 50 iterations and a tenth of its length, or accepts under 1% of proposals.
    pub stuck: bool,
    /// The number of particles; 0 without a filter.
    pub particles: usize,
    /// Evaluations of the posterior density, the search and warm-up included.
    pub evaluations: u64,
}

#[derive(Debug, Default)]
pub struct Record {
    /// All the parameters, draw after draw.
    pub values: Vec<f64>,
    pub log_likelihoods: Vec<f64>,
    pub runs: Vec<Run>,
    /// Empty unless they are kept.
    pub trajectories: Vec<Trajectory>,
    pub iterations: usize,
    /// The sum over iterations of the share of their proposals that were accepted.
    pub accepted: f64,
    pub stay: usize,
    pub longest_stay: usize,
}

impl Record {
    /// Makes room for the draws of `iterations` in all, so that no draw fails for lack of it.
    pub fn reserve(&mut self, target: &Target, iterations: usize) -> Result<()> {
        let more = (iterations / target.options.thin).saturating_sub(self.runs.len());
        memory::reserve("draws", &mut self.values, memory::cells(&[more, target.space.model.parameters().len()]))?;
        memory::reserve("draws", &mut self.log_likelihoods, more)?;
        memory::reserve("draws", &mut self.runs, more)?;
        memory::reserve("draws", &mut self.trajectories, if target.options.keep_trajectories { more } else { 0 })
    }

    /// Whether the next iteration becomes a draw.
    pub fn draw_is_due(&self, target: &Target) -> bool {
        (self.iterations + 1).is_multiple_of(target.options.thin)
    }

    /// The last kept trajectory, if the chain has not moved from `point` since.
    pub fn trajectory_of(&self, point: &Point) -> Option<&Trajectory> {
        self.trajectories.last().filter(|_| self.runs.last().is_some_and(|run| run.seed == point.run.seed))
    }

    /// Counts an iteration that ended at `point`, and accepted the share `accepted` of its proposals.
    pub fn add(&mut self, target: &Target, point: &Point, accepted: f64, trajectory: Option<Trajectory>) {
        if self.draw_is_due(target) {
            self.values.extend(target.space.values(&point.position));
            self.log_likelihoods.push(point.log_likelihood);
            self.runs.push(point.run);
            self.trajectories.extend(trajectory);
        }
        self.iterations += 1;
        self.accepted += accepted;
        self.stay = if accepted > 0.0 { 0 } else { self.stay + 1 };
        self.longest_stay = self.longest_stay.max(self.stay);
    }

    pub fn acceptance_rate(&self) -> f64 {
        self.accepted / self.iterations.max(1) as f64
    }

    pub fn is_stuck(&self) -> bool {
        self.longest_stay >= STUCK_STAY.max(self.iterations / 10)
            || (self.iterations >= STUCK_STAY && self.acceptance_rate() < STUCK_ACCEPTANCE)
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut trajectories = memory::with_capacity("draws", self.trajectories.len())?;
        for trajectory in &self.trajectories {
            trajectories.push(copy_of(trajectory)?);
        }
        Ok(Self {
            values: memory::copied("draws", &self.values)?,
            log_likelihoods: memory::copied("draws", &self.log_likelihoods)?,
            runs: memory::copied("draws", &self.runs)?,
            trajectories,
            ..*self
        })
    }

    pub fn is_sound(&self, target: &Target) -> bool {
        let (model, draws) = (&target.space.model, self.iterations / target.options.thin);
        let parameters = model.parameters();
        self.iterations <= crate::infer::limits::ITERATIONS
            && (self.runs.len(), self.log_likelihoods.len()) == (draws, draws)
            && self.values.len() == memory::cells(&[draws, parameters.len()])
            && self.values.iter().zip(parameters.iter().cycle()).all(|(&value, of)| of.check(value).is_ok())
            && self.log_likelihoods.iter().all(|value| value.is_finite())
            && self.runs.iter().all(|run| target.likelihood.allows(run.particles))
            && self.trajectories.len() == if target.options.keep_trajectories { draws } else { 0 }
            && self.trajectories.iter().all(|path| path.check_against(model, target.observations.times()).is_ok())
            && (0.0..=self.iterations as f64).contains(&self.accepted)
            && (self.stay..=self.iterations).contains(&self.longest_stay)
    }
}
