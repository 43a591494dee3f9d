//! Markov chains for the posterior of a model's parameters.

mod chain;
mod flips;
mod gibbs;
mod kernel;
mod mixture;
mod options;
mod record;
mod restore;
mod results;
mod target;
mod warmup;
mod warnings;

pub use options::{ChainOptions, DEFAULT_ITERATIONS, Proposal, Sampler, Start};
pub use record::ChainStatistics;

pub(crate) use chain::{Chain, Stage};
pub(crate) use gibbs::GibbsState;
pub(crate) use kernel::{Kernel, Tally};
pub(crate) use mixture::{Component, Mixture};
pub(crate) use record::Record;
pub(crate) use restore::ChainParts;
pub(crate) use target::Point;

use super::parallel::{self, Threads, lock};
use super::{Priors, limits};
use crate::base::{check, error::ensure, memory};
use crate::model::{Model, Observations};
use crate::{Monitor, Result};
use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};
use target::Target;

/// Chains take turns of this length, so that a cancelled run leaves them about equally far on.
const TURN: Duration = Duration::from_millis(20);

/// Independent Markov chains on one posterior, and their draws so far.
pub struct Chains {
    target: Target,
    /// Sorted by number.
    pub(crate) chains: Vec<Chain>,
}

impl Chains {
    /// Checks the settings. No likelihood is computed until [`run`](Self::run).
    pub fn new(model: &Model, observations: &Observations, priors: &Priors, options: &ChainOptions) -> Result<Self> {
        let target = Target::new(model, observations, priors, options)?;
        let numbers = options.first_chain..options.first_chain + options.chains;
        let chains = memory::collected("chains", numbers.map(|number| Chain::new(&target, number)))?;
        Ok(Self { target, chains })
    }

    /// Runs until every chain has done its warm-up and, in all, `iterations` after it.
    ///
    /// If it is cancelled or fails, the draws so far are kept, and another call goes on from there. The draws do not
    /// depend on where a run stopped, or on `threads`. Progress counts iterations, those of warm-up included.
    pub fn run(&mut self, iterations: usize, threads: usize, monitor: &mut Monitor) -> Result<()> {
        check::at_most("iterations", iterations, limits::ITERATIONS)?;
        let threads = self.threads(threads, self.chains.len())?;
        self.ensure_room(iterations)?;
        let (target, length) = (&self.target, self.target.options.warmup + iterations);
        self.chains.iter_mut().try_for_each(|chain| chain.record.reserve(target, iterations))?;

        let total = length.saturating_mul(self.chains.len());
        let done = AtomicUsize::new(self.chains.iter().map(|chain| chain.age().min(length)).sum());
        let mut waiting = memory::collected("chains", self.chains.iter_mut())?;
        waiting.retain(|chain| !chain.has_run(target, iterations));
        waiting.sort_unstable_by_key(|chain| chain.steps);
        let waiting = Mutex::new(VecDeque::from(waiting));
        parallel::share(threads.across, (&done, total), monitor, |monitor| {
            let Some(chain) = lock(&waiting).pop_front() else { return Ok(false) };
            let (began, age) = (Instant::now(), chain.age());
            chain.step(target, threads.within, monitor)?;
            while !chain.has_run(target, iterations) && began.elapsed() < TURN {
                chain.step(target, threads.within, monitor)?;
            }
            done.fetch_add(chain.age() - age, Relaxed);
            if !chain.has_run(target, iterations) {
                lock(&waiting).push_back(chain);
            }
            Ok(true)
        })
    }

    fn threads(&self, asked: usize, tasks: usize) -> Result<Threads> {
        let threads = Threads::split(self.model(), asked, tasks)?;
        let is_bound = self.priors().callback.as_ref().is_some_and(|callback| !callback.thread_safe);
        Ok(if is_bound { Threads { across: 1, within: self.model().usable_threads(asked) } } else { threads })
    }

    /// Refuses at once a run whose draws would not fit in memory.
    fn ensure_room(&self, iterations: usize) -> Result<()> {
        let (model, options) = (self.model(), self.options());
        let kept = if options.keep_trajectories { self.observations().times() } else { 0 };
        let per_draw = memory::cells(&[kept, model.agents()]).saturating_add(8 * (model.parameters().len() + 3));
        let more = (iterations / options.thin).saturating_sub(self.draws_per_chain());
        memory::ensure_available("the draws (thin keeps fewer)", memory::cells(&[self.chains.len(), more, per_draw]))
    }

    /// Adds copies of the chains of `other`, which must have other numbers and otherwise the same settings.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        let options = |chains: &Self| ChainOptions { first_chain: 0, chains: 0, ..chains.options().clone() };
        let has_callback = |chains: &Self| chains.priors().callback.is_some();
        for (same, name) in [
            (
                self.model().fingerprint(self.observations().times())
                    == other.model().fingerprint(self.observations().times()),
                "another model or other parameter values",
            ),
            (self.observations() == other.observations(), "other observations"),
            (self.priors().each == other.priors().each && has_callback(self) == has_callback(other), "other priors"),
            (options(self) == options(other), "other options"),
        ] {
            ensure!(same, Invalid, "the chains to merge have {name}");
        }
        for number in other.chains.iter().map(|chain| chain.number) {
            let taken = self.chains.binary_search_by_key(&number, |chain| chain.number).is_ok();
            ensure!(!taken, Invalid, "both sets hold chain {number}: give each its own first_chain");
        }
        let copies = other.try_clone()?.chains;
        memory::reserve("chains", &mut self.chains, copies.len())?;
        self.chains.extend(copies);
        self.chains.sort_unstable_by_key(|chain| chain.number);
        (self.target.options.first_chain, self.target.options.chains) = (self.chains[0].number, self.chains.len());
        Ok(())
    }

    /// A copy that can go on by itself.
    pub fn try_clone(&self) -> Result<Self> {
        let mut chains = memory::with_capacity("chains", self.chains.len())?;
        for chain in &self.chains {
            chains.push(chain.try_clone(&self.target)?);
        }
        Ok(Self { target: self.target.clone(), chains })
    }

    /// The model, at the values that it was given with.
    pub fn model(&self) -> &Model {
        &self.target.space.model
    }

    /// The data.
    pub fn observations(&self) -> &Observations {
        &self.target.observations
    }

    /// The priors.
    pub fn priors(&self) -> &Priors {
        &self.target.space.priors
    }

    /// The options. After a merge, `chains` counts them all and `first_chain` is the lowest number.
    pub fn options(&self) -> &ChainOptions {
        &self.target.options
    }
}

impl std::fmt::Debug for Chains {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Chains").field("model", self.model()).field("chains", &self.statistics()).finish()
    }
}
