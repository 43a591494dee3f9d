//! The proposal of the approximate filters: translated Poisson weights and draws by swaps. Its estimate is biased.

use super::DEAD;
use super::part::{Kernel, Part};
use crate::base::{math, memory, random};
use crate::dist::slices;
use crate::filter::particle_proposal::{Particle, ParticleProposal, Proposed};
use crate::filter::target::Target;
use crate::model::{MOST_WAYS, Phase};
use crate::{Result, Stream};

/// One step under a twist that depends on counts alone.
pub(crate) struct ApproximateProposal<'a> {
    target: &'a Target<'a>,
    kernel: Kernel,
}

pub(crate) struct ApproximateWorkspace {
    part: Part,
    /// The log twist of each count.
    twist: Vec<f64>,
    /// For each agent, whether the guide counts it; `None` outside the strata that guide.
    is_counted: Vec<Option<bool>>,
}

impl<'a> ApproximateProposal<'a> {
    pub fn new(target: &'a Target<'a>, swap_sweeps: usize) -> Self {
        Self { target, kernel: Kernel::Approximate { swap_sweeps } }
    }

    /// An agent's weights of its ways, with zeros for those that the guide would not count as it `is_counted`.
    fn ways(&self, particle: &Particle, agent: usize, is_counted: Option<bool>) -> impl Iterator<Item = f64> {
        let (graph, guide) = (self.target.model.graph(), self.target.guide);
        let step = graph.step_into(self.target.time);
        step.from(particle.previous[agent]).iter().zip(&particle.probabilities[agent * graph.most_ways()..]).map(
            move |(&way, &weight)| {
                let counts = guide.is_some_and(|(_, counts)| counts.occasion.holds(step.passage(way)));
                if is_counted.is_none_or(|is_counted| is_counted == counts) { weight } else { 0.0 }
            },
        )
    }
}

impl ParticleProposal for ApproximateProposal<'_> {
    type Workspace = ApproximateWorkspace;

    fn workspace(&self) -> Result<Self::Workspace> {
        let agents = self.target.model.agents();
        let (twist, is_counted) =
            (memory::with_capacity("report densities", agents + 1)?, memory::filled("a particle", agents, None)?);
        Ok(ApproximateWorkspace { part: Part::new(agents)?, twist, is_counted })
    }

    fn propose(
        &self,
        particle: &Particle,
        rng: &mut Stream,
        next: &mut [Phase],
        workspace: &mut Self::Workspace,
    ) -> Result<Proposed> {
        let (ApproximateWorkspace { part, twist, is_counted }, target) = (workspace, self.target);
        let (step, mut log_normaliser) = (target.model.graph().step_into(target.time), 0.0);
        let weight = |agent: usize, is_counted: Option<bool>| self.ways(particle, agent, is_counted).sum::<f64>();
        is_counted.fill(None);
        for ((stratum, cell), strata) in
            target.guiding_cells().zip(target.guide.map(|(_, counts)| &counts.strata).into_iter().cycle())
        {
            let members = (0..strata.size(stratum))
                .map(|place| strata.members(stratum).map_or(place, |members| members[place] as usize));
            part.weigh(
                self.kernel,
                members.clone().map(|agent| (agent, weight(agent, Some(true)), weight(agent, Some(false)))),
            )?;
            twist.clear();
            twist.extend(
                (0..=strata.size(stratum)).map(|count| target.cells[cell].weights.at(particle.carried[cell] + count)),
            );
            let top = slices::largest_sum(part.logs(), twist);
            if top == f64::NEG_INFINITY {
                return Ok(DEAD);
            }
            log_normaliser += top + math::ln(slices::sum_of_exponentials(part.logs(), twist, top));
            let count = part.draw_count(twist, top, rng);
            members.for_each(|agent| is_counted[agent] = Some(false));
            part.draw_agents(self.kernel, count, rng, |agent| is_counted[agent] = Some(true))?;
        }
        log_normaliser += math::ln_product(
            (0..next.len()).filter(|&agent| is_counted[agent].is_none()).map(|agent| weight(agent, None)),
        );
        if log_normaliser == f64::NEG_INFINITY {
            return Ok(DEAD);
        }
        let mut weights = [0.0; MOST_WAYS];
        for (agent, next) in next.iter_mut().enumerate() {
            let ways = step.from(particle.previous[agent]);
            weights
                .iter_mut()
                .zip(self.ways(particle, agent, is_counted[agent]))
                .for_each(|(cell, weight)| *cell = weight);
            *next = ways[random::categorical(&weights[..ways.len()], rng)].to;
        }
        Ok(Proposed { log_normaliser, log_future: 0.0 })
    }
}
