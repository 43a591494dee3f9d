//! One sweep, and a whole run.

use super::custom::CustomCoupling;
use super::local::LocalCoupling;
use super::options::Update;
use super::state::{Coupling, State};
use super::{GibbsOptions, blocks, find_trajectory, resimulate, sites};
use crate::base::{check, error::ensure, limits, memory, random};
use crate::exact::{Lattice, Windows};
use crate::model::{Course, Model, Observations, Trajectory};
use crate::{Monitor, Result, Stream};

/// Makes one sweep that leaves the law of `trajectory` given the data unchanged. It must have positive probability,
/// as one from [`find_trajectory`] has. On failure it stays as it was.
pub fn sweep(
    model: &Model,
    observations: &Observations,
    trajectory: &mut Trajectory,
    options: &GibbsOptions,
    rng: &mut Stream,
    monitor: &mut Monitor,
) -> Result<()> {
    let sampler = Sampler::new(model, observations, options, monitor)?;
    ensure!(
        model.log_density(trajectory, observations)? > f64::NEG_INFINITY,
        Invalid,
        "the trajectory has probability 0 under the model and the data, so no sweep can start from it"
    );
    let mut course = Course::behind(model, trajectory, observations.times(), rng, monitor)?;
    sampler.sweep(&mut course, rng, monitor)?;
    *trajectory = course.trajectory(model)?;
    Ok(())
}

/// The length of a run: `warmup + draws × thin` sweeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunLength {
    /// The sweeps to discard at the start.
    pub warmup: usize,
    /// The trajectories to return.
    pub draws: usize,
    /// The sweeps from one returned trajectory to the next.
    pub thin: usize,
}

/// What a run of the sampler found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GibbsSample {
    /// The share of all sweeps after warm-up that had each agent in each state, indexed by time, agent and state.
    pub marginals: Vec<f64>,
    /// The draws. The last is where the chain stopped.
    pub trajectories: Vec<Trajectory>,
}

/// Finds a trajectory to start from, and runs the sampler.
pub fn sample(
    model: &Model,
    observations: &Observations,
    options: &GibbsOptions,
    length: RunLength,
    seed: u64,
    monitor: &mut Monitor,
) -> Result<GibbsSample> {
    let sampler = Sampler::new(model, observations, options, monitor)?;
    let RunLength { warmup, draws, thin } = length;
    check::at_most("warmup", warmup, limits::COUNT)?;
    check::size("draws", draws, limits::PARTICLES)?;
    check::size("thin", thin, limits::COUNT)?;
    let (kept, sites) = (memory::cells(&[draws, thin]), memory::cells(&[observations.times(), model.agents()]));
    memory::ensure_available("trajectories", memory::cells(&[draws, sites]))?;
    let mut trajectories = memory::with_capacity("trajectories", draws)?;
    let mut marginals = memory::filled("marginals", memory::cells(&[sites, model.states()]), 0.0)?;
    let sweeps = warmup.saturating_add(kept);
    monitor.update(0, sweeps)?;
    let start = monitor.nested(|monitor| find_trajectory(model, observations, seed, monitor))?;
    let mut rng = random::stream(seed);
    let mut course = Course::behind(model, &start, observations.times(), &mut rng, monitor)?;
    for done in 0..sweeps {
        monitor.update(done, sweeps)?;
        monitor.nested(|monitor| sampler.sweep(&mut course, &mut rng, monitor))?;
        let Some(since_warmup) = done.checked_sub(warmup) else { continue };
        let trajectory = course.trajectory(model)?;
        for (visits, &state) in marginals.chunks_exact_mut(model.states()).zip(trajectory.states()) {
            visits[usize::from(state)] += 1.0;
        }
        if (since_warmup + 1).is_multiple_of(thin) {
            trajectories.push(trajectory);
        }
    }
    marginals.iter_mut().for_each(|visits| *visits /= kept as f64);
    Ok(GibbsSample { marginals, trajectories })
}

/// A problem and options that have been checked.
struct Sampler<'a> {
    options: &'a GibbsOptions,
    windows: Windows<'a>,
    block_size: usize,
}

impl<'a> Sampler<'a> {
    fn new(
        model: &'a Model,
        observations: &'a Observations,
        options: &'a GibbsOptions,
        monitor: &mut Monitor,
    ) -> Result<Self> {
        options.check()?;
        check::size("the number of time points", observations.times(), limits::TIME_POINTS)?;
        observations.check_against(model)?;
        options.check_can_move(model, observations)?;
        let windows = Windows::new(model, observations)?;
        let block_size = blocks::size(&windows, options.block_size);
        if options.block > 0.0 {
            Lattice::default().set("a block", &windows, 0..block_size, monitor)?;
        }
        Ok(Self { options, windows, block_size })
    }

    /// On failure, `course` is of no further use.
    fn sweep(&self, course: &mut Course, rng: &mut Stream, monitor: &mut Monitor) -> Result<()> {
        monitor.poll()?;
        let (Windows { model, observations, .. }, update) = (&self.windows, self.options.choose(rng));
        if update == Update::Resimulate {
            let mut proposal = course.try_clone()?;
            if resimulate::propose(model, observations, &mut proposal, rng, monitor)? {
                *course = proposal;
            }
            Ok(())
        } else if model.is_drawn() {
            self.scan(LocalCoupling::new(model, course, monitor)?, update, rng, monitor)
        } else {
            self.scan(CustomCoupling::new(model, course)?, update, rng, monitor)
        }
    }

    fn scan(&self, coupling: impl Coupling, update: Update, rng: &mut Stream, monitor: &mut Monitor) -> Result<()> {
        let mut state = State::new(coupling, &self.windows)?;
        match update {
            Update::Block => blocks::scan(&mut state, self.block_size, rng, monitor),
            Update::Swap => sites::swap(&mut state, rng, monitor),
            _ => sites::scan(&mut state, rng, monitor),
        }
    }
}
