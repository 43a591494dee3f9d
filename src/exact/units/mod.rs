//! Forward and backward steps over the joint phases of small sets of agents, eight sets at once. It serves no counts.
//!
//! Given who is infectious, a unit's members move independently. So within a class of joint phases a step is a Kronecker
//! product of the members' small matrices, and costs the size of the table for each member, not its square.

mod kronecker;
mod shape;

pub use kronecker::Outside;

use super::Blocks;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, dispatch, per_lane};
use crate::model::{Model, Observations, Partition, StepEvidence};
use crate::{Monitor, Result};
use kronecker::Step;
use shape::Shape;

/// The joint phases of a unit of several agents, at most.
const MOST_CODES: usize = 4096;
/// Underflow cannot have changed a unit's likelihood that is above e to this power.
const LEAST_SURE_LOG: f64 = -640.0;

/// Up to eight units of one shape, one in each lane. Spare lanes repeat the first.
pub struct Crew {
    /// Their places in the partition.
    pub units: Vec<usize>,
    /// By member.
    pub agents: Vec<[usize; LANES]>,
    shape: usize,
    /// By target and source, the exposure within the unit.
    pub weights: Vec<Lanes>,
}

/// One time's values for each crew, by code.
pub type Tables = Vec<Vec<Lanes>>;

pub struct Units<'a> {
    model: &'a Model,
    observations: &'a Observations,
    pub crews: Vec<Crew>,
    /// With the size of its units, and whether their members are alike as sources.
    shapes: Vec<((usize, bool), Shape)>,
    /// Whether contacts within units count, which they do not where the whole exposure is known.
    are_coupled: bool,
    /// The time whose contacts are in the crews' weights.
    weighed: Option<usize>,
    step: Step<'a>,
}

/// The most agents in a unit.
pub fn largest_unit(model: &Model, times: usize) -> usize {
    (MOST_CODES.ilog(model.graph().phases_at(times).max(2)) as usize).max(1)
}

/// Whether each member of a unit feels the others alike, at all times.
fn are_alike(model: &Model, periods: &[usize], members: &[u32]) -> bool {
    periods.iter().flat_map(|&time| model.layers_at(time)).all(|layer| {
        members.iter().all(|&target| {
            let others = members.iter().filter(|&&source| source != target);
            let mut weights =
                others.map(|&source| layer.exposure_between(source as usize, target as usize, model.agents()));
            weights.next().is_none_or(|first| weights.all(|weight| weight == first))
        })
    })
}

impl<'a> Units<'a> {
    /// Takes the sets of `partition` that are `chosen`, none above the [`largest_unit`].
    pub fn new(
        model: &'a Model,
        observations: &'a Observations,
        (partition, are_coupled): (&Partition, bool),
        chosen: impl Fn(&[u32]) -> bool,
    ) -> Result<Self> {
        let (law, times) = (model.law(1)?, observations.times());
        let diagram = model.plan().diagram().expect("a rule has no units");
        let has_like_sources = diagram.susceptible().and(model.plan().infectious).is_empty()
            && law.infectiousness.iter().flatten().all(|row| row.is_common())
            && diagram.infectiousness.iter().all(|(_, own)| !own.varies());
        let periods: Vec<_> =
            (0..times).filter(|&time| time == 0 || !model.has_same_contacts(time - 1, time)).collect();
        let mut kinds = memory::with_capacity("groups of agents", partition.count())?;
        for (unit, members) in partition.sets().enumerate().filter(|(_, members)| chosen(members)) {
            kinds.push(((members.len(), has_like_sources && are_alike(model, &periods, members)), unit));
        }
        kinds.sort_unstable();
        let (mut crews, mut shapes) = (Vec::new(), Vec::new());
        for alike in kinds.chunk_by(|a, b| a.0 == b.0) {
            let size = alike[0].0.0;
            memory::ensure_available(
                "groups of agents",
                memory::cells(&[alike.len(), size + 2, size, size_of::<f64>()]),
            )?;
            memory::reserve("groups of agents", &mut crews, alike.len().div_ceil(LANES))?;
            for units in alike.chunks(LANES) {
                let agent = |member: usize, lane: usize| {
                    partition.members(units.get(lane).unwrap_or(&units[0]).1)[member] as usize
                };
                crews.push(Crew {
                    units: memory::collected("groups of agents", units.iter().map(|unit| unit.1))?,
                    agents: memory::collected(
                        "groups of agents",
                        (0..size).map(|member| per_lane(|lane| agent(member, lane))),
                    )?,
                    shape: shapes.len(),
                    weights: memory::filled("groups of agents", size * size, Lanes::ZERO)?,
                });
            }
            shapes.push((alike[0].0, Shape::default()));
        }
        Ok(Self { model, observations, crews, shapes, are_coupled, weighed: None, step: Step::new(model)? })
    }

    /// About the multiplications of lanes in the largest backward step.
    pub fn work(&mut self) -> usize {
        self.reshape(self.observations.times().saturating_sub(1));
        let works: Vec<_> = self.shapes.iter().map(|(_, shape)| shape.work()).collect();
        self.crews.iter().map(|crew| works[crew.shape]).sum()
    }

    fn reshape(&mut self, time: usize) {
        for ((size, are_alike), shape) in
            self.shapes.iter_mut().filter(|(_, shape)| shape.sides != Shape::sides(self.model, time))
        {
            *shape = Shape::new(self.model, time, *size, *are_alike);
        }
    }

    /// Sets up the step into `time`. Returns its data, whose likelihoods the steps take as scaled there.
    pub fn turn_to(&mut self, time: usize) -> Result<&StepEvidence> {
        let model = self.model;
        self.reshape(time);
        let last = time.checked_sub(1).filter(|_| self.are_coupled);
        if let Some(last) =
            last.filter(|&last| self.weighed.is_none_or(|weighed| !model.has_same_contacts(weighed, last)))
        {
            for Crew { agents, weights, .. } in &mut self.crews {
                for (place, weight) in weights.iter_mut().enumerate() {
                    let (target, source) = (agents[place / agents.len()], agents[place % agents.len()]);
                    *weight = Lanes::from_fn(|lane| model.exposure_between(last, source[lane], target[lane]));
                }
            }
            self.weighed = Some(last);
        }
        self.step.turn_to(self.observations, time)
    }

    /// Makes `tables` hold `value` for each joint phase of members with so many `phases`.
    pub fn fill(&self, tables: &mut Tables, phases: usize, value: f64) -> Result<()> {
        memory::resize("the tables of groups", tables, self.crews.len(), Vec::new())?;
        tables.iter_mut().zip(&self.crews).try_for_each(|(table, crew)| {
            table.clear();
            memory::resize("the tables of groups", table, phases.pow(crew.agents.len() as u32), Lanes([value; LANES]))
        })
    }

    /// From the likelihood of what follows the step, finds that of the step too. Each unit's largest becomes 1, and the
    /// logarithm of what that took out is added to its lane of `logs`.
    pub fn backward(
        &mut self,
        outside: Outside,
        later: &Tables,
        earlier: &mut Tables,
        logs: &mut [Lanes],
        monitor: &mut Monitor,
    ) -> Result<()> {
        self.fill(earlier, self.step.phases_before(), 0.0)?;
        dispatch!(|simd| {
            for ((crew, later), (earlier, log)) in self.crews.iter().zip(later).zip(earlier.iter_mut().zip(logs)) {
                monitor.poll()?;
                self.step.backward(simd, (crew, &self.shapes[crew.shape].1), outside, later, earlier)?;
                let mut top = simd.splat(f64::MIN_POSITIVE);
                for &value in &*earlier {
                    top = top.max(simd.load(value));
                }
                let inverse = 1.0 / top;
                for value in earlier {
                    *value = simd.mul(*value, inverse.lanes);
                }
                *log = simd.add(*log, top.ln().lanes);
            }
            Ok(())
        })
    }

    /// Pushes the law `now` through the step twisted by `later`. Writes by set of sources and agent the mean derivative of
    /// the logarithm of its unit's future by its exposure.
    pub fn forward(
        &mut self,
        outside: Outside,
        [now, later]: [&Tables; 2],
        next: &mut Tables,
        sensitivities: &mut [f64],
        monitor: &mut Monitor,
    ) -> Result<()> {
        self.fill(next, self.step.phases_after(), 0.0)?;
        dispatch!(|simd| {
            for ((crew, next), (now, later)) in self.crews.iter().zip(next.iter_mut()).zip(now.iter().zip(later)) {
                monitor.poll()?;
                self.step.forward(
                    simd,
                    (crew, &self.shapes[crew.shape].1),
                    outside,
                    [now, later],
                    (next, &mut *sensitivities),
                )?;
            }
            Ok(())
        })
    }

    /// The log-likelihood of the units' data, and the places of those units that it leaves out because theirs may have
    /// underflowed. `keep` is shown each time's likelihood of the later data, from the last time but one.
    pub fn solve(
        &mut self,
        blocks: &Blocks,
        mut keep: impl FnMut(&Self, &Tables) -> Result<()>,
        monitor: &mut Monitor,
    ) -> Result<(f64, Vec<usize>)> {
        let (times, mut later, mut earlier) = (self.observations.times(), Tables::new(), Tables::new());
        let mut logs = memory::filled("groups of agents", self.crews.len(), Lanes::ZERO)?;
        let mut of_data = memory::filled("groups of agents", self.model.agents(), 0.0)?;
        self.fill(&mut later, self.model.graph().phases_before(times), 1.0)?;
        for time in (0..times).rev() {
            monitor.update(times - 1 - time, times)?;
            self.turn_to(time)?.log_scales().for_each(|(agent, log)| of_data[agent] += log);
            self.backward(Outside::exactly(blocks.known_exposures(time)), &later, &mut earlier, &mut logs, monitor)?;
            std::mem::swap(&mut later, &mut earlier);
            if time > 0 {
                keep(self, &later)?;
            }
        }
        let (mut sum, mut unsure) = (0.0, Vec::new());
        for (crew, log) in self.crews.iter().zip(logs) {
            memory::reserve("groups of agents", &mut unsure, LANES)?;
            for (lane, &unit) in crew.units.iter().enumerate() {
                if log.0[lane] > LEAST_SURE_LOG {
                    sum += crew.agents.iter().fold(log.0[lane], |log, agents| log + of_data[agents[lane]]);
                } else {
                    unsure.push(unit);
                }
            }
        }
        Ok((sum, unsure))
    }
}
