//! The loop that every filter shares.
//!
//! The count kernel finds a particle's weight and its draw together, and the weight does not depend on the draw.
//! So a step moves every particle first and resamples after: a survivor keeps its draw, and only its further
//! offspring are drawn again.

use super::cohort::Cohort;
use super::genealogy::{FamilyUpdate, Generation};
use super::lanes::AgentStep;
use super::proposal::{Move, Proposal, Workers, Workspace};
use super::target::TargetTables;
use super::{Filter, Method, State, resampling, weights};
use crate::base::random::{child_seed, stream};
use crate::base::{memory, team::Team};
use crate::dist::simd::LANES;
use crate::{Monitor, Result};
use std::sync::Arc;

/// Agents × batches in a step, for each thread. With less, waking a thread costs more than it saves.
const WORK_PER_THREAD: usize = 1500;
/// The same over a whole call, where draws are blind. Those cost a tenth as much, and must repay a thread's start too.
const BLIND_WORK_PER_THREAD: usize = 20 * WORK_PER_THREAD;

fn worthwhile_threads(method: Method, work_per_step: usize, steps: usize) -> usize {
    let most = work_per_step / WORK_PER_THREAD;
    if method.is_blind() { most.min(work_per_step.saturating_mul(steps) / BLIND_WORK_PER_THREAD) } else { most }
}

/// The uses of a step's seed.
pub mod purpose {
    pub const FIRST_DRAWS: u64 = 0;
    pub const RESAMPLING: u64 = 1;
    pub const FURTHER_DRAWS: u64 = 2;
}

/// A step in the making. The filter changes only when it is complete.
pub struct Pending {
    pub next: Cohort,
    pub moves: Vec<Move>,
    pub log_weights: Vec<f64>,
    pub shares: Vec<f64>,
    pub parents: Vec<u32>,
    pub resampled: bool,
    pub families: FamilyUpdate,
    pub increment: f64,
    pub ess: f64,
    pub offspring: Offspring,
    /// Whether the next step's count starts from this one's.
    carries: bool,
    vacated: Vec<u32>,
}

/// Room to move copies of chosen parents.
pub struct Offspring {
    parents: Cohort,
    pub states: Cohort,
    pub moves: Vec<Move>,
}

impl Offspring {
    pub fn draw(
        &mut self,
        parents: impl Iterator<Item = usize>,
        state: &State,
        proposal: &Proposal,
        seed: u64,
        workers: &mut Workers,
    ) -> Result<()> {
        self.moves.clear();
        for (index, parent) in parents.enumerate() {
            self.parents.copy_particle(index, &state.current.states, parent);
            self.moves.push(Move::starting(true, state.carried[parent]));
        }
        proposal.run(seed, &self.parents, &mut self.states, &mut self.moves, workers)
    }
}

impl Pending {
    fn new(filter: &Filter) -> Result<Self> {
        let (particles, what) = (filter.options.particles, "the particles");
        let cohort = || Cohort::new(&filter.model, particles);
        Ok(Self {
            next: cohort()?,
            moves: memory::filled(what, particles, Move::default())?,
            log_weights: memory::filled(what, particles, 0.0)?,
            shares: memory::filled(what, particles, 0.0)?,
            parents: memory::filled(what, particles, 0)?,
            resampled: false,
            families: FamilyUpdate::new(particles)?,
            increment: 0.0,
            ess: 0.0,
            offspring: Offspring {
                parents: cohort()?,
                states: cohort()?,
                moves: memory::with_capacity(what, particles)?,
            },
            carries: false,
            vacated: memory::with_capacity(what, particles)?,
        })
    }

    /// Multiplies the weights by `log_factor` and normalises them. Returns whether any weight is left.
    fn weigh(&mut self, log_factor: impl Fn(&Move) -> f64) -> bool {
        for (log_weight, particle) in self.log_weights.iter_mut().zip(&self.moves) {
            let sum = *log_weight + log_factor(particle);
            // A particle of no weight may hold anything.
            *log_weight = if sum < f64::INFINITY { sum } else { f64::NEG_INFINITY };
        }
        self.increment += weights::normalise(&mut self.log_weights, &mut self.shares);
        self.increment > f64::NEG_INFINITY
    }

    /// Draws the particles, resampling if their weights call for it.
    fn draw(&mut self, filter: &Filter, proposal: &Proposal, seed: u64, workers: &mut Workers) -> Result<()> {
        let (state, options, blind) = (&filter.state, &filter.options, proposal.target.blind);
        let starts = state.log_weights.iter().zip(&state.carried);
        for (particle, (&log_weight, &carried)) in self.moves.iter_mut().zip(starts) {
            *particle = Move::starting(log_weight > f64::NEG_INFINITY, carried);
        }
        self.log_weights.copy_from_slice(&state.log_weights);
        let first_seed = child_seed(seed, purpose::FIRST_DRAWS);
        if !blind {
            proposal.run(first_seed, &state.current.states, &mut self.next, &mut self.moves, workers)?;
        }
        if !self.weigh(|particle| particle.log_normaliser) {
            return Ok(());
        }
        workers.monitor.poll()?;
        self.families.weighted(&self.shares);
        self.ess = weights::effective_size(&self.shares);
        // The margin keeps rounding from resampling equal weights.
        self.resampled = self.ess < options.ess_threshold * options.particles as f64 * (1.0 - 1e-12);
        if !self.resampled {
            if blind {
                proposal.run(first_seed, &state.current.states, &mut self.next, &mut self.moves, workers)?;
            }
            return Ok(());
        }

        let rng = &mut stream(child_seed(seed, purpose::RESAMPLING));
        resampling::assign_parents(options.resampling, &self.shares, rng, &mut self.parents, &mut self.vacated);
        workers.monitor.poll()?;
        self.families.resampled(&self.parents);
        workers.monitor.poll()?;
        self.log_weights.fill(weights::log_share(options.particles));
        let parent_of = |slot: &u32| self.parents[*slot as usize] as usize;
        if blind {
            let copies = &mut self.offspring.parents;
            copies.bytes_mut().copy_from_slice(state.current.states.bytes());
            for slot in &self.vacated {
                copies.copy_particle(*slot as usize, &state.current.states, parent_of(slot));
                self.moves[*slot as usize] = Move::starting(true, state.carried[parent_of(slot)]);
            }
            proposal.run(first_seed, copies, &mut self.next, &mut self.moves, workers)?;
        } else {
            let seed = child_seed(seed, purpose::FURTHER_DRAWS);
            self.offspring.draw(self.vacated.iter().map(parent_of), state, proposal, seed, workers)?;
            for (index, &slot) in self.vacated.iter().enumerate() {
                self.next.copy_particle(slot as usize, &self.offspring.states, index);
                self.moves[slot as usize] = self.offspring.moves[index];
            }
        }
        Ok(())
    }

    /// Applies the weights that depend on the draws, and takes the twist out again.
    fn finish(&mut self, proposal: &Proposal) {
        let blind = proposal.target.blind;
        self.increment += proposal.target.log_scale;
        if self.increment == f64::NEG_INFINITY {
            return;
        }
        if blind || self.moves.iter().any(|particle| particle.log_correction != 0.0) {
            if !self.weigh(|particle| particle.log_correction) {
                return;
            }
            self.families.weighted(&self.shares);
            let ess = weights::effective_size(&self.shares);
            self.ess = if blind { ess } else { self.ess.min(ess) };
        }
        if self.moves.iter().any(|particle| particle.log_future != 0.0) {
            self.weigh(|particle| -particle.log_future);
        }
        self.carries = proposal.target.window_stays_open;
    }
}

/// Is shown each particle's log-weight and true count after every step that leaves some.
pub type Watcher<'a> = &'a mut dyn FnMut(f64, usize);

impl Filter {
    pub(super) fn advance_to(&mut self, end: usize, monitor: &mut Monitor) -> Result<()> {
        self.advance_watched(end, None, monitor)
    }

    pub(super) fn advance_watched(
        &mut self,
        end: usize,
        mut watcher: Option<Watcher>,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let end = end.min(self.observations.times());
        if self.times_done() >= end || self.state.zero.is_some() {
            return Ok(());
        }
        let batches = self.options.particles.div_ceil(LANES);
        let worthwhile = if self.model.built_in().is_some() {
            worthwhile_threads(self.options.method, batches * self.model.agents(), end - self.times_done())
        } else {
            batches
        };
        let threads = self.model.usable_threads(self.options.threads).min(batches).min(worthwhile).max(1);
        let mut workspaces: Vec<Workspace> = std::iter::repeat_with(Workspace::default).take(threads).collect();
        let (mut pending, mut tables, mut agent_steps) = (Pending::new(self)?, TargetTables::default(), Vec::new());
        Team::with(threads, |team| {
            let workers = &mut Workers { team, workspaces: &mut workspaces, monitor };
            while self.times_done() < end && self.state.zero.is_none() {
                workers.monitor.update(self.times_done(), self.observations.times())?;
                self.prepare(&mut pending, &mut tables, &mut agent_steps, workers)?;
                self.commit(&mut pending, workers.monitor)?;
                if let (Some(watch), None) = (&mut watcher, self.state.zero) {
                    self.state.log_weights.iter().zip(&pending.moves).for_each(|(&log, moved)| watch(log, moved.count));
                }
            }
            Ok(())
        })
    }

    fn prepare(
        &self,
        pending: &mut Pending,
        tables: &mut TargetTables,
        agent_steps: &mut Vec<AgentStep>,
        workers: &mut Workers,
    ) -> Result<()> {
        let target = tables.target(self)?;
        let proposal = Proposal::new(self, &target, agent_steps)?;
        let seed = child_seed(self.options.seed, self.times_done() as u64);
        pending.increment = 0.0;
        pending.families.begin(&self.state.families);
        if self.options.method == Method::Alive {
            pending.draw_alive(self, &proposal, seed, workers)?;
        } else {
            pending.draw(self, &proposal, seed, workers)?;
        }
        pending.finish(&proposal);
        workers.monitor.poll()
    }

    /// Everything that can fail comes before the first change.
    fn commit(&mut self, pending: &mut Pending, monitor: &mut Monitor) -> Result<()> {
        let (time, keep) = (self.times_done(), self.options.keep_history);
        let zero = (pending.increment == f64::NEG_INFINITY).then(|| self.diagnose_zero(monitor)).transpose()?;
        let state = &mut self.state;
        memory::reserve("the filter's record", &mut state.increments, 1)?;
        memory::reserve("the filter's record", &mut state.ess, 1)?;
        if zero.is_some() {
            state.zero = zero;
            state.increments.push(f64::NEG_INFINITY);
            state.ess.push(0.0);
            return Ok(());
        }
        match Arc::get_mut(&mut state.current) {
            Some(current) if !keep => std::mem::swap(&mut current.states, &mut pending.next),
            _ => {
                memory::reserve("the filter's history", &mut state.history, usize::from(keep))?;
                let parents = if keep && pending.resampled { &pending.parents[..] } else { &[] };
                let parents = memory::copied("the filter's history", parents)?;
                let states = std::mem::replace(&mut pending.next, Cohort::new(&self.model, self.options.particles)?);
                let last = std::mem::replace(&mut state.current, Arc::new(Generation { states, parents }));
                state.history.extend((keep && time > 0).then_some(last));
            }
        }
        std::mem::swap(&mut state.log_weights, &mut pending.log_weights);
        // A particle of no weight takes a live one's count, so as not to widen the tables over counts.
        let weighted = || state.log_weights.iter().zip(&pending.moves);
        let carried = |particle: &Move| if pending.carries { particle.count } else { 0 };
        let counts = || weighted().map(|(&log, particle)| (log > f64::NEG_INFINITY).then_some(carried(particle)));
        let usual = counts().flatten().next().unwrap_or(0);
        state.carried.iter_mut().zip(counts()).for_each(|(carried, count)| *carried = count.unwrap_or(usual));
        pending.families.commit(&mut state.families);
        state.resamplings += usize::from(pending.resampled);
        state.increments.push(pending.increment);
        state.ess.push(pending.ess);
        Ok(())
    }
}
