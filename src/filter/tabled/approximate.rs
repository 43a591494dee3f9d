//! The proposal of the approximate filters: translated Poisson weights and draws by swaps. Its estimate is biased.

use super::DEAD;
use super::part::{Kernel, Part};
use crate::base::{math, memory, random};
use crate::dist::slices;
use crate::filter::particle_proposal::{Particle, ParticleProposal, Proposed};
use crate::model::{Counted, INFECTIOUS, Model, Observations, ReportLaw};
use crate::twist::tables::report_logs;
use crate::{Result, Stream, limits};

/// One step under a twist that depends on the count alone.
pub(crate) struct ApproximateProposal<'a> {
    agents: usize,
    states: usize,
    counted: Counted,
    kernel: Kernel,
    report: Option<(ReportLaw, usize)>,
    future: Option<&'a [f64]>,
    /// The log twist of each count, if no cases are carried.
    twist: Vec<f64>,
}

pub(crate) struct ApproximateWorkspace {
    part: Part,
    /// The log twist of each count of a particle that carries cases.
    shifted: Vec<f64>,
}

impl<'a> ApproximateProposal<'a> {
    /// `future` is the log future of each count at `time`. It goes with reports of prevalence.
    pub fn new(
        model: &Model,
        observations: &Observations,
        future: Option<&'a [f64]>,
        time: usize,
        swap_sweeps: usize,
    ) -> Result<Self> {
        let mut twist = report_logs(model, observations, time)?;
        twist.iter_mut().zip(future.unwrap_or_default()).for_each(|(log, future)| *log += future);
        Ok(Self {
            agents: model.agents(),
            states: model.states(),
            counted: model.counted(),
            kernel: Kernel::Approximate { swap_sweeps },
            report: observations.reports()[time].count().map(|count| (model.report_law(time), count)),
            future,
            twist,
        })
    }

    /// An agent's weight for being counted, and its weights for the moves that are not.
    fn split(&self, previous: u8, law: &[f64]) -> (f64, [f64; limits::STATES]) {
        let mut uncounted = [0.0; limits::STATES];
        uncounted[..self.states].copy_from_slice(law);
        let counts = self.counted.counts(previous, INFECTIOUS);
        (if counts { std::mem::take(&mut uncounted[usize::from(INFECTIOUS)]) } else { 0.0 }, uncounted)
    }
}

impl ParticleProposal for ApproximateProposal<'_> {
    type Workspace = ApproximateWorkspace;

    fn workspace(&self) -> Result<Self::Workspace> {
        let shifted = memory::filled("report densities", self.agents + 1, 0.0)?;
        Ok(ApproximateWorkspace { part: Part::new(self.agents)?, shifted })
    }

    fn propose(
        &self,
        particle: &Particle,
        rng: &mut Stream,
        next: &mut [u8],
        ApproximateWorkspace { part, shifted }: &mut Self::Workspace,
    ) -> Result<Proposed> {
        let splits = || {
            let laws = particle.previous.iter().zip(particle.probabilities.chunks_exact(self.states));
            laws.map(|(&previous, law)| self.split(previous, law)).enumerate()
        };
        part.weigh(
            self.kernel,
            splits().map(|(agent, (yes, others))| (agent, yes, others[..self.states].iter().sum())),
        )?;
        let twist = match self.report {
            Some((law, reported)) if particle.carried > 0 => {
                shifted.fill(0.0);
                law.add_log_densities(reported, particle.carried, shifted, &[]);
                shifted
            }
            _ => &self.twist,
        };
        let top = slices::largest_sum(part.logs(), twist);
        if top == f64::NEG_INFINITY {
            return Ok(DEAD);
        }
        let log_normaliser = top + math::ln(slices::sum_of_exponentials(part.logs(), twist, top));
        let count = part.draw_count(twist, top, rng);
        for (agent, (_, others)) in splits() {
            next[agent] = random::categorical(&others[..self.states], rng) as u8;
        }
        part.draw_agents(self.kernel, count, rng, |agent| next[agent] = INFECTIOUS)?;
        Ok(Proposed { log_normaliser, log_future: self.future.map_or(0.0, |future| future[count]) })
    }
}
