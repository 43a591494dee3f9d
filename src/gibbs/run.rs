//! One sweep, and a whole run.

use super::custom::CustomCoupling;
use super::local::LocalCoupling;
use super::options::Update;
use super::state::{Coupling, State};
use super::{GibbsOptions, blocks, find_trajectory, resimulate, sites};
use crate::base::{check, error::ensure, limits, memory, random};
use crate::exact::Windows;
use crate::model::{Model, Observations, Trajectory};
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
    let sampler = Sampler::new(model, observations, options)?;
    ensure!(
        model.log_density(trajectory, observations)? > f64::NEG_INFINITY,
        Invalid,
        "the trajectory has probability 0 under the model and the data, so no sweep can start from it"
    );
    sampler.sweep(trajectory, rng, monitor)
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
    let sampler = Sampler::new(model, observations, options)?;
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
    let mut trajectory = monitor.nested(|monitor| find_trajectory(model, observations, seed, monitor))?;
    let mut rng = random::stream(seed);
    for done in 0..sweeps {
        monitor.update(done, sweeps)?;
        monitor.nested(|monitor| sampler.sweep(&mut trajectory, &mut rng, monitor))?;
        let Some(since_warmup) = done.checked_sub(warmup) else { continue };
        for (visits, &state) in marginals.chunks_exact_mut(model.states()).zip(trajectory.states()) {
            visits[usize::from(state)] += 1.0;
        }
        if (since_warmup + 1).is_multiple_of(thin) {
            trajectories.push(copy_of(&trajectory)?);
        }
    }
    marginals.iter_mut().for_each(|visits| *visits /= kept as f64);
    Ok(GibbsSample { marginals, trajectories })
}

fn copy_of(trajectory: &Trajectory) -> Result<Trajectory> {
    Trajectory::new(trajectory.agents(), memory::copied("a trajectory", trajectory.states())?)
}

/// A problem and options that have been checked.
struct Sampler<'a> {
    model: &'a Model,
    observations: &'a Observations,
    options: &'a GibbsOptions,
    windows: Windows<'a>,
}

impl<'a> Sampler<'a> {
    fn new(model: &'a Model, observations: &'a Observations, options: &'a GibbsOptions) -> Result<Self> {
        options.check()?;
        check::size("the number of time points", observations.times(), limits::TIME_POINTS)?;
        observations.check_against(model)?;
        options.check_can_move(model, observations)?;
        let windows = Windows::new(model, observations)?;
        if options.block > 0.0 {
            blocks::lattice(model, options.block_size, &windows)?;
        }
        Ok(Self { model, observations, options, windows })
    }

    fn sweep(&self, trajectory: &mut Trajectory, rng: &mut Stream, monitor: &mut Monitor) -> Result<()> {
        monitor.poll()?;
        let mut revised = copy_of(trajectory)?;
        let update = self.options.choose(rng);
        if update == Update::Resimulate {
            if !resimulate::propose(self.model, self.observations, &mut revised, rng, monitor)? {
                return Ok(());
            }
        } else if let Some(built_in) = self.model.built_in() {
            self.scan(LocalCoupling::new(built_in, &mut revised, monitor)?, update, rng, monitor)?;
        } else {
            self.scan(CustomCoupling::new(self.model, &mut revised)?, update, rng, monitor)?;
        }
        *trajectory = revised;
        Ok(())
    }

    fn scan(&self, coupling: impl Coupling, update: Update, rng: &mut Stream, monitor: &mut Monitor) -> Result<()> {
        let mut state = State::new(coupling, self.model, self.observations, &self.windows)?;
        match update {
            Update::Block => blocks::scan(&mut state, self.options.block_size, rng, monitor),
            Update::Swap => sites::swap(&mut state, rng, monitor),
            _ => sites::scan(&mut state, rng, monitor),
        }
    }
}
