//! The loop that every filter shares.
//!
//! The count kernel finds a particle's weight and its draw together, and the weight does not depend on the draw.
//! So a step moves every particle first and resamples after: a survivor keeps its draw, and only its further
//! offspring are drawn again.

use super::cohort::Cohort;
use super::genealogy::{FamilyUpdate, Generation};
use super::lanes::WayWeights;
use super::proposal::{Move, Proposal, Workers, Workspace};
use super::target::{TargetTables, totals_per_particle};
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
    /// By particle, then series of counts.
    totals: Vec<usize>,
    pub log_weights: Vec<f64>,
    pub shares: Vec<f64>,
    pub parents: Vec<u32>,
    pub resampled: bool,
    pub families: FamilyUpdate,
    pub increment: f64,
    pub ess: f64,
    pub offspring: Offspring,
    /// For each total, whether the next step's count starts from it.
    carries: Vec<bool>,
    vacated: Vec<u32>,
}

/// Room to move copies of chosen parents.
pub struct Offspring {
    parents: Cohort,
    states: Cohort,
    pub moves: Vec<Move>,
    totals: Vec<usize>,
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
        let width = totals_per_particle(proposal.target.model);
        self.moves.clear();
        self.totals.clear();
        for (index, parent) in parents.enumerate() {
            self.parents.copy_particle(index, &state.current.states, parent);
            self.moves.push(Move::starting(true));
            self.totals.extend(&state.carried[parent * width..][..width]);
        }
        proposal.run(seed, (&self.parents, &mut self.states), (&mut self.moves, &mut self.totals), workers)
    }
}

impl Pending {
    fn new(filter: &Filter) -> Result<Self> {
        let (particles, what) = (filter.options.particles, "the particles");
        let (cohort, width) = (|| Cohort::new(&filter.model, particles), totals_per_particle(&filter.model));
        Ok(Self {
            next: cohort()?,
            moves: memory::filled(what, particles, Move::default())?,
            totals: memory::filled(what, particles * width, 0)?,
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
                totals: memory::with_capacity(what, particles * width)?,
            },
            carries: memory::filled(what, width, false)?,
            vacated: memory::with_capacity(what, particles)?,
        })
    }

    /// Puts the offspring number `index` in `slot`.
    pub fn adopt(&mut self, slot: usize, index: usize) {
        let width = self.carries.len();
        self.next.copy_particle(slot, &self.offspring.states, index);
        self.moves[slot] = self.offspring.moves[index];
        self.totals[slot * width..][..width].copy_from_slice(&self.offspring.totals[index * width..][..width]);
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
        for (particle, &log_weight) in self.moves.iter_mut().zip(&state.log_weights) {
            *particle = Move::starting(log_weight > f64::NEG_INFINITY);
        }
        self.totals.copy_from_slice(&state.carried);
        self.log_weights.copy_from_slice(&state.log_weights);
        let first_seed = child_seed(seed, purpose::FIRST_DRAWS);
        if !blind {
            proposal.run(
                first_seed,
                (&state.current.states, &mut self.next),
                (&mut self.moves, &mut self.totals),
                workers,
            )?;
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
                proposal.run(
                    first_seed,
                    (&state.current.states, &mut self.next),
                    (&mut self.moves, &mut self.totals),
                    workers,
                )?;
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
            let (copies, width) = (&mut self.offspring.parents, self.carries.len());
            copies.bytes_mut().copy_from_slice(state.current.states.bytes());
            for slot in &self.vacated {
                copies.copy_particle(*slot as usize, &state.current.states, parent_of(slot));
                self.moves[*slot as usize] = Move::starting(true);
                (0..width).for_each(|cell| {
                    self.totals[*slot as usize * width + cell] = state.carried[parent_of(slot) * width + cell]
                });
            }
            proposal.run(first_seed, (copies, &mut self.next), (&mut self.moves, &mut self.totals), workers)?;
        } else {
            let seed = child_seed(seed, purpose::FURTHER_DRAWS);
            self.offspring.draw(self.vacated.iter().map(parent_of), state, proposal, seed, workers)?;
            (0..self.vacated.len()).for_each(|index| self.adopt(self.vacated[index] as usize, index));
        }
        Ok(())
    }

    /// Applies the weights that depend on the draws, and takes the twist out again.
    fn finish(&mut self, proposal: &Proposal) {
        let blind = proposal.target.blind;
        self.increment += proposal.target.evidence.log_scale;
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
        self.carries.iter_mut().zip(proposal.target.cells).for_each(|(carries, cell)| *carries = cell.stays_open);
    }
}

/// Is shown each particle's log-weight and totals after every step that leaves some.
pub type Watcher<'a> = &'a mut dyn FnMut(f64, &[usize]);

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
        let worthwhile = if self.model.is_drawn() {
            worthwhile_threads(self.options.method, batches * self.model.agents(), end - self.times_done())
        } else {
            batches
        };
        let threads = self.model.usable_threads(self.options.threads).min(batches).min(worthwhile).max(1);
        let mut workspaces: Vec<Workspace> = std::iter::repeat_with(Workspace::default).take(threads).collect();
        let (mut pending, mut tables, mut weights) =
            (Pending::new(self)?, TargetTables::default(), WayWeights::default());
        Team::with(threads, |team| {
            let workers = &mut Workers { team, workspaces: &mut workspaces, monitor };
            while self.times_done() < end && self.state.zero.is_none() {
                workers.monitor.update(self.times_done(), self.observations.times())?;
                self.prepare(&mut pending, &mut tables, &mut weights, workers)?;
                self.commit(&mut pending, workers.monitor)?;
                if let (Some(watch), None) = (&mut watcher, self.state.zero) {
                    let totals = pending.totals.chunks_exact(pending.carries.len());
                    self.state.log_weights.iter().zip(totals).for_each(|(&log, totals)| watch(log, totals));
                }
            }
            Ok(())
        })
    }

    fn prepare(
        &self,
        pending: &mut Pending,
        tables: &mut TargetTables,
        weights: &mut WayWeights,
        workers: &mut Workers,
    ) -> Result<()> {
        let target = tables.target(self)?;
        let proposal = Proposal::new(self, &target, weights)?;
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
        let (width, is_live) =
            (pending.carries.len(), |particle: usize| state.log_weights[particle] > f64::NEG_INFINITY);
        let usual = (0..state.log_weights.len()).find(|&particle| is_live(particle)).unwrap_or(0);
        for (cell, &carries) in pending.carries.iter().enumerate() {
            for (particle, carried) in state.carried[cell..].iter_mut().step_by(width).enumerate() {
                *carried = if carries {
                    pending.totals[if is_live(particle) { particle } else { usual } * width + cell]
                } else {
                    0
                };
            }
        }
        pending.families.commit(&mut state.families);
        state.resamplings += usize::from(pending.resampled);
        state.increments.push(pending.increment);
        state.ess.push(pending.ess);
        Ok(())
    }
}
