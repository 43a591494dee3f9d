//! One chain, as a sequence of small steps.
//!
//! A step draws its random numbers from the chain's seed and the step's number, and changes nothing unless it
//! succeeds. So a chain can be stopped anywhere, saved, and continued as if it had never stopped.

use super::gibbs::GibbsState;
use super::kernel::Kernel;
use super::mixture::MOST_COMPONENTS;
use super::options::{Proposal, Sampler};
use super::record::{ChainStatistics, Record};
use super::target::{Point, Target};
use crate::base::math::exp;
use crate::base::memory;
use crate::base::random::child_seed;
use crate::infer::likelihood::{Noise, Run};
use crate::infer::linear::normals;
use crate::infer::paths::copy_of;
use crate::infer::smoother::Replay;
use crate::model::Trajectory;
use crate::{Monitor, Result, Stream, stream};
use rand::RngExt;

/// More than the small allocations of one step add up to.
const SMALL_WORDS: usize = 12_000;

/// What the next step is.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    /// To try another starting point.
    Search { tries: usize },
    /// To adapt to the round of warm-up that has just ended, or to the search.
    Adapt,
    /// To estimate one walker's likelihood twice, and so learn the noise.
    Review(Noise),
    /// An iteration.
    Move,
}

#[derive(Debug)]
pub struct Chain {
    pub number: usize,
    pub steps: u64,
    pub evaluations: u64,
    pub stage: Stage,
    /// The iterations of warm-up that are done.
    pub warmed: usize,
    pub particles: usize,
    /// They take turns in warm-up. One is left after it.
    pub walkers: Vec<Point>,
    /// The power of the likelihood: below 1 in annealing only.
    pub power: f64,
    /// The rounds of warm-up at or near full power.
    pub near_rounds: usize,
    /// The latest positions in warm-up.
    pub history: Vec<f64>,
    /// For the adaptive proposal of a marginal sampler.
    pub kernel: Option<Kernel>,
    pub gibbs: Option<GibbsState>,
    pub record: Record,
}

/// What a step works with.
pub struct Step<'a, 'm> {
    pub target: &'a Target,
    pub threads: usize,
    pub rng: Stream,
    pub monitor: &'a mut Monitor<'m>,
    pub evaluations: u64,
}

impl Step<'_, '_> {
    /// The point at `position`, with a fresh estimate.
    pub fn point(&mut self, position: Vec<f64>, particles: usize) -> Result<Option<Point>> {
        self.evaluations += 1;
        self.target.point(position, Run { seed: self.rng.random(), particles }, self.threads, self.monitor)
    }

    pub fn random_walk(&mut self, from: &[f64], sd: f64) -> Vec<f64> {
        from.iter().zip(normals(from.len(), &mut self.rng)).map(|(at, noise)| at + sd * noise).collect()
    }

    /// The Metropolis-Hastings probability for a log ratio, and the decision.
    pub fn decide(&mut self, log_ratio: f64) -> (f64, bool) {
        let probability = if log_ratio.is_nan() { 0.0 } else { exp(log_ratio.min(0.0)) };
        (probability, self.rng.random::<f64>() < probability)
    }
}

impl Chain {
    pub fn new(target: &Target, number: usize) -> Self {
        Self {
            number,
            steps: 0,
            evaluations: 0,
            stage: Stage::Search { tries: 0 },
            warmed: 0,
            particles: target.likelihood.particles(),
            walkers: Vec::new(),
            power: 1.0,
            near_rounds: 0,
            history: Vec::new(),
            kernel: None,
            gibbs: None,
            record: Record::default(),
        }
    }

    pub fn try_clone(&self, target: &Target) -> Result<Self> {
        self.ensure_headroom(target)?;
        Ok(Self {
            walkers: self.walkers.clone(),
            history: memory::copied("warm-up points", &self.history)?,
            kernel: self.kernel.clone(),
            gibbs: self.gibbs.as_ref().map(GibbsState::try_clone).transpose()?,
            record: self.record.try_clone()?,
            ..*self
        })
    }

    /// The iterations so far, warm-up included.
    pub fn age(&self) -> usize {
        self.warmed + self.record.iterations
    }

    /// Whether warm-up and `iterations` more are done.
    pub fn has_run(&self, target: &Target, iterations: usize) -> bool {
        matches!(self.stage, Stage::Move) && self.age() >= target.options.warmup + iterations
    }

    pub fn statistics(&self, target: &Target) -> ChainStatistics {
        ChainStatistics {
            number: self.number,
            warmup: self.warmed,
            iterations: self.record.iterations,
            acceptance_rate: self.record.acceptance_rate(),
            longest_stay: self.record.longest_stay,
            stuck: self.record.is_stuck(),
            particles: if target.is_gibbs() { 0 } else { self.particles },
            evaluations: self.evaluations,
        }
    }

    pub fn step(&mut self, target: &Target, threads: usize, monitor: &mut Monitor) -> Result<()> {
        monitor.poll()?;
        self.ensure_headroom(target)?;
        let rng = stream(child_seed(child_seed(target.options.seed, self.number as u64), self.steps));
        let step = &mut Step { target, threads, rng, monitor, evaluations: 0 };
        match (self.stage, &target.options.sampler) {
            (Stage::Search { tries }, _) => self.search(tries, step),
            (Stage::Adapt, _) => self.adapt(step),
            (Stage::Review(noise), _) => self.review(noise, step),
            (Stage::Move, Sampler::Marginal(_)) => self.metropolis(step),
            (Stage::Move, Sampler::Gibbs(options)) => self.alternate(options, step),
        }?;
        self.steps = self.steps.wrapping_add(1);
        self.evaluations = self.evaluations.saturating_add(step.evaluations);
        Ok(())
    }

    /// Many chains can fill the memory in pieces too small to allocate fallibly one by one.
    fn ensure_headroom(&self, target: &Target) -> Result<()> {
        let walkers = 2 * self.walkers.len() * (target.space.dimension() + 16);
        let mixtures = 4 * (MOST_COMPONENTS + 1) * target.space.dimension().pow(2);
        let room = memory::with_capacity::<f64>("the chains", SMALL_WORDS + walkers + mixtures)?;
        std::hint::black_box(room);
        Ok(())
    }

    pub fn is_warming(&self, target: &Target) -> bool {
        self.warmed < target.options.warmup
    }

    /// Whether the next iteration stores a trajectory.
    pub fn keeps_next(&self, target: &Target) -> bool {
        target.options.keep_trajectories && !self.is_warming(target) && self.record.draw_is_due(target)
    }

    fn metropolis(&mut self, step: &mut Step) -> Result<()> {
        let (target, turn) = (step.target, self.warmed % self.walkers.len());
        let present = &self.walkers[turn];
        let (position, correction, by) = match (&self.kernel, target.options.proposal) {
            (_, Proposal::RandomWalk { sd }) => (step.random_walk(&present.position, sd), 0.0, None),
            (kernel, Proposal::Adaptive) => {
                let kernel = kernel.as_ref().expect("the search ends with a kernel");
                let candidate = kernel.propose(&present.position, &target.flips, &mut step.rng);
                (candidate.position, candidate.correction, Some(candidate.by))
            }
        };
        let proposed = step.point(position, self.particles)?;
        let height = |point: &Point| target.log_tempered(point, self.power);
        let (probability, accept) =
            step.decide(proposed.as_ref().map_or(f64::NEG_INFINITY, height) - height(present) + correction);
        let moved = proposed.filter(|_| accept);
        let ending = moved.as_ref().unwrap_or(present);
        let trajectory = self.keeps_next(target).then(|| self.trajectory_at(ending, step)).transpose()?;

        if let (true, Some(kernel), Some(by)) = (self.is_warming(target), &mut self.kernel, by) {
            memory::reserve("warm-up points", &mut self.history, ending.position.len())?;
            self.history.extend(&ending.position);
            kernel.learn(by, probability);
        }
        if let Some(point) = moved {
            self.walkers[turn] = point;
        }
        self.finish_iteration(target, f64::from(accept), trajectory);
        Ok(())
    }

    fn trajectory_at(&self, point: &Point, step: &mut Step) -> Result<Trajectory> {
        if let Some(trajectory) = self.record.trajectory_of(point) {
            return copy_of(trajectory);
        }
        let space = &step.target.space;
        let model = space.model.with_parameters(&space.values(&point.position))?;
        let replay = Replay { run: point.run, log_likelihood: point.log_likelihood };
        replay.trajectory(step.target.evaluator(step.threads), &model, step.monitor)
    }

    pub fn finish_iteration(&mut self, target: &Target, accepted: f64, trajectory: Option<Trajectory>) {
        if !self.is_warming(target) {
            return self.record.add(target, &self.walkers[0], accepted, trajectory);
        }
        self.warmed += 1;
        if self.warmed.is_multiple_of(target.plan.round_length) || !self.is_warming(target) {
            self.stage = Stage::Adapt;
        }
    }
}
