//! The hidden stages behind a trajectory.
//!
//! Pressure and data depend on states alone. So given a trajectory, each stay of each agent has its own small chain of
//! stages, which can be summed out or drawn.

use super::graph::MOST_WAYS;
use super::{Model, Phase, Stepper, Trajectory};
use crate::base::{error::ensure, math, memory, random};
use crate::{Monitor, Result, Stream};

/// The phases of all agents at all times.
#[derive(Clone)]
pub struct Course {
    agents: usize,
    phases: Vec<Phase>,
}

impl Course {
    /// Everyone in phase 0 at all times.
    pub fn blank(agents: usize, times: usize) -> Result<Self> {
        Ok(Self { agents, phases: memory::filled("a trajectory", memory::cells(&[agents, times + 1]), 0)? })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { agents: self.agents, phases: memory::copied("a trajectory", &self.phases)? })
    }

    pub fn times(&self) -> usize {
        self.phases.len() / self.agents - 1
    }

    /// Before time 0 everyone is in phase 0.
    pub fn before(&self, time: usize) -> &[Phase] {
        &self.phases[time * self.agents..][..self.agents]
    }

    pub fn at(&self, time: usize) -> &[Phase] {
        self.before(time + 1)
    }

    pub fn at_mut(&mut self, time: usize) -> &mut [Phase] {
        &mut self.phases[(time + 1) * self.agents..][..self.agents]
    }

    pub fn trajectory(&self, model: &Model) -> Result<Trajectory> {
        let states = self.phases[self.agents..].iter().map(|&phase| model.graph().state(phase));
        Trajectory::new(self.agents, memory::collected("a trajectory", states)?)
    }

    /// Draws the stages given `trajectory`, which must be possible, and leaves room for `times` time points in all.
    pub fn behind(
        model: &Model,
        trajectory: &Trajectory,
        times: usize,
        rng: &mut Stream,
        monitor: &mut Monitor,
    ) -> Result<Self> {
        let (agents, mut course) = (model.agents(), Self::blank(model.agents(), times)?);
        course.phases[agents..].iter_mut().zip(trajectory.states()).for_each(|(phase, &state)| *phase = state.into());
        if !model.graph().has_stages() || trajectory.times() == 0 {
            return Ok(course);
        }
        let mut filter = StageFilter::new(model, true)?;
        let log_density = filter.run(trajectory, monitor)?;
        ensure!(log_density > f64::NEG_INFINITY, Invalid, "the trajectory has probability 0 under the model");
        for (agent, own) in filter.present.iter().enumerate() {
            let mut chosen = own[random::categorical(&own.iter().map(|link| link.weight).collect::<Vec<_>>(), rng)].to;
            for (time, links) in filter.links.iter().enumerate().rev() {
                course.at_mut(time)[agent] = chosen;
                let own = &links[links.partition_point(|link| link.agent < agent as u32)..];
                let own: Vec<_> =
                    own.iter().take_while(|link| link.agent == agent as u32).filter(|link| link.to == chosen).collect();
                chosen = own[random::categorical(&own.iter().map(|link| link.weight).collect::<Vec<_>>(), rng)].from;
            }
        }
        Ok(course)
    }
}

/// One agent's move between phases, with its probability given the agent's states so far.
#[derive(Clone, Copy)]
struct Link {
    agent: u32,
    from: Phase,
    to: Phase,
    weight: f64,
}

/// The forward algorithm over each agent's stages.
struct StageFilter<'a> {
    model: &'a Model,
    /// For each agent, one link into each phase that it may be in.
    present: Vec<Vec<Link>>,
    /// By time, if they are kept.
    links: Vec<Vec<Link>>,
    keeps_links: bool,
}

impl<'a> StageFilter<'a> {
    fn new(model: &'a Model, keeps_links: bool) -> Result<Self> {
        let start = vec![Link { agent: 0, from: 0, to: 0, weight: 1.0 }];
        Ok(Self { model, present: memory::filled("stages", model.agents(), start)?, links: Vec::new(), keeps_links })
    }

    /// The log-probability of the trajectory.
    fn run(&mut self, trajectory: &Trajectory, monitor: &mut Monitor) -> Result<f64> {
        let (model, graph, mut stepper) = (self.model, self.model.graph(), Stepper::default());
        let (mut log_density, mut sums) = (0.0, memory::filled("stages", model.agents(), 0.0)?);
        for time in 0..trajectory.times() {
            monitor.poll()?;
            let (law, before, mut links) = (stepper.law(model, time)?, trajectory.before(time), Vec::<Link>::new());
            let source = |agent: usize, set: super::StateSet| {
                if set.has(before[agent]) { law.infectiousness_of(agent, before[agent]) } else { 0.0 }
            };
            let exposures = if time == 0 { &[] } else { stepper.expose(model, time, source)? };
            for (agent, (present, &state)) in self.present.iter_mut().zip(trajectory.at(time)).enumerate() {
                let (first, mut chances) = (links.len(), [0.0; MOST_WAYS]);
                memory::reserve("stages", &mut links, 2 * present.len())?;
                for &Link { to: from, weight, .. } in &*present {
                    law.phases[usize::from(from)].chances_of(agent, |source| exposures[source].of(agent), &mut chances);
                    let ways = graph.step_into(time).from(from).iter().zip(chances);
                    let ways = ways.filter(|(way, chance)| graph.state(way.to) == state && weight * chance > 0.0);
                    links.extend(ways.map(|(way, chance)| Link {
                        agent: agent as u32,
                        from,
                        to: way.to,
                        weight: weight * chance,
                    }));
                }
                let own = &mut links[first..];
                own.sort_unstable_by_key(|link| (link.to, link.from));
                sums[agent] = own.iter().map(|link| link.weight).sum();
                let merged = |same: &[Link]| Link {
                    weight: same.iter().map(|link| link.weight).sum::<f64>() / sums[agent],
                    ..same[0]
                };
                present.clear();
                present.extend(own.chunk_by(|a, b| a.to == b.to).map(merged));
            }
            log_density += math::ln_product(sums.iter().copied());
            memory::reserve("stages", &mut self.links, 1)?;
            self.links.extend(self.keeps_links.then_some(links));
        }
        Ok(log_density)
    }
}

impl Model {
    /// The log-probability of the states alone, with the stages summed out.
    pub(super) fn states_log_density(&self, trajectory: &Trajectory) -> Result<f64> {
        let graph = self.graph();
        if graph.has_stages() {
            return StageFilter::new(self, false)?.run(trajectory, &mut Monitor::default());
        }
        let (mut stepper, width, mut sum) = (Stepper::default(), graph.most_ways(), 0.0);
        let mut chances = memory::filled("probabilities", self.agents() * width, 0.0)?;
        let mut previous = memory::filled("states", self.agents(), 0)?;
        for time in 0..trajectory.times() {
            stepper.fill(self, time, &previous, &mut chances)?;
            let moves = chances.chunks_exact(width).zip(&mut previous).zip(trajectory.at(time));
            sum += math::ln_product(moves.map(|((own, from), &to)| {
                graph.step_into(time).way(std::mem::replace(from, to.into()), to.into()).map_or(0.0, |way| own[way])
            }));
        }
        Ok(sum)
    }
}
