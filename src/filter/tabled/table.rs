//! The proposal of a twist that is a table over several counts: they are drawn jointly, and then the agents of each.
//!
//! For SIR the counts are the new infections and the infected that stay so. For clusters they are the infected in each.
//! Either way the last count runs along a row of the table, and the others pick the row.

use super::DEAD;
use super::part::{Kernel, Part};
use crate::base::{math, memory, random};
use crate::dist::simd::LANES;
use crate::dist::slices;
use crate::filter::particle_proposal::{Particle, ParticleProposal, Proposed};
use crate::model::{INFECTIOUS, Model, Observations, Phase, RECOVERED, SUSCEPTIBLE};
use crate::twist::tables::{TableTwist, report_logs, row_start};
use crate::{Result, Stream};

/// A row whose largest term is this far below the largest of all, in logarithms, is below rounding error.
const NEGLIGIBLE: f64 = 55.0;

/// One step under a [`TableTwist`].
pub(crate) struct TableProposal<'a> {
    agents: usize,
    table: &'a TableTwist,
    future: &'a [f64],
    /// The log twist of each cell, with a vector to spare.
    twist: Vec<f64>,
    kernel: Kernel,
}

pub(crate) struct TableWorkspace {
    /// One per count.
    parts: Vec<Part>,
    /// For each row: the log mass of the counts that pick it, its largest term, and its share of the total.
    row_logs: Vec<f64>,
    row_tops: Vec<f64>,
    row_weights: Vec<f64>,
}

impl<'a> TableProposal<'a> {
    /// `table` has been checked against `model`.
    pub fn new(model: &Model, observations: &Observations, table: &'a TableTwist, time: usize) -> Result<Self> {
        let future = &table.futures[time];
        let mut twist = memory::filled("the twist", future.len() + LANES, f64::NEG_INFINITY)?;
        table.add_reports(time, &report_logs(model, observations, time)?, &mut twist);
        Ok(Self { agents: model.agents(), table, future, twist, kernel: Kernel::Exact })
    }

    /// The same with translated Poisson weights and draws by swaps, whose estimate is biased.
    pub fn approximate(self, swap_sweeps: usize) -> Self {
        Self { kernel: Kernel::Approximate { swap_sweeps }, ..self }
    }

    /// Weighs the new infections and the infected that stay so. Returns the log weight of the recovered.
    fn weigh_sir(&self, particle: &Particle, parts: &mut [Part]) -> Result<f64> {
        let agents_in =
            |state: u8| (0..self.agents).filter(move |&agent| particle.previous[agent] == Phase::from(state));
        for (part, state) in parts.iter_mut().zip([SUSCEPTIBLE, INFECTIOUS]) {
            part.weigh(self.kernel, agents_in(state).map(|agent| trial(agent, particle)))?;
        }
        Ok(math::ln_product(agents_in(RECOVERED).map(|agent| particle.probabilities[2 * agent])))
    }

    fn weigh_clusters(&self, particle: &Particle, parts: &mut [Part]) -> Result<()> {
        let mut clusters = parts.iter_mut().zip(&self.table.clusters);
        clusters.try_for_each(|(part, members)| {
            part.weigh(self.kernel, members.iter().map(|&agent| trial(agent as usize, particle)))
        })
    }
}

/// An agent's weights of being infectious next, and of not being so.
fn trial(agent: usize, particle: &Particle) -> (usize, f64, f64) {
    let (stay, leave) = (particle.probabilities[2 * agent], particle.probabilities[2 * agent + 1]);
    if particle.previous[agent] == Phase::from(INFECTIOUS) { (agent, stay, leave) } else { (agent, leave, stay) }
}

/// The log mass of every combination of the counts of `parts`, row-major.
fn combine(parts: &[Part], logs: &mut Vec<f64>) {
    logs.clear();
    logs.push(0.0);
    for part in parts.iter().rev() {
        let inner = logs.len();
        for log in &part.logs()[1..] {
            let start = logs.len();
            logs.extend_from_within(..inner);
            logs[start..].iter_mut().for_each(|sum| *sum += log);
        }
        logs[..inner].iter_mut().for_each(|sum| *sum += part.logs()[0]);
    }
}

impl ParticleProposal for TableProposal<'_> {
    type Workspace = TableWorkspace;

    fn workspace(&self) -> Result<TableWorkspace> {
        let sizes =
            if self.table.is_sir { vec![self.agents; 2] } else { self.table.clusters.iter().map(Vec::len).collect() };
        let rows = sizes[..sizes.len() - 1].iter().map(|size| size + 1).product();
        let room = || memory::with_capacity("the twist", rows);
        let parts = sizes.into_iter().map(Part::new).collect::<Result<_>>()?;
        Ok(TableWorkspace { parts, row_logs: room()?, row_tops: room()?, row_weights: room()? })
    }

    fn propose(
        &self,
        particle: &Particle,
        rng: &mut Stream,
        next: &mut [Phase],
        workspace: &mut TableWorkspace,
    ) -> Result<Proposed> {
        let TableWorkspace { parts, row_logs, row_tops, row_weights } = workspace;
        let is_sir = self.table.is_sir;
        let log_factor = if is_sir {
            self.weigh_sir(particle, parts)?
        } else {
            self.weigh_clusters(particle, parts).map(|()| 0.0)?
        };
        let (last, others) = parts.split_last_mut().expect("at least one cluster");
        combine(others, row_logs);
        let (rows, width) = (row_logs.len(), last.logs().len());
        let start = |row: usize| if is_sir { row_start(self.agents, rows - 1 - row) + row } else { row * width };
        let twist = |row: usize| &self.twist[start(row)..];

        row_tops.clear();
        row_tops.extend((0..rows).map(|row| slices::largest_sum(last.padded_logs(), twist(row))));
        let top = slices::largest_sum(row_logs, row_tops);
        if top + log_factor == f64::NEG_INFINITY {
            return Ok(DEAD);
        }
        row_weights.clear();
        row_weights.extend((0..rows).map(|row| match row_logs[row] + row_tops[row] - top {
            gap if gap < -NEGLIGIBLE => 0.0,
            gap => math::exp(gap) * slices::sum_of_exponentials(last.padded_logs(), twist(row), row_tops[row]),
        }));
        let log_normaliser = log_factor + top + math::ln(row_weights.iter().sum());
        let row = random::categorical(row_weights, rng);
        let column = last.draw_count(twist(row), row_tops[row], rng);

        for (next, &previous) in next.iter_mut().zip(particle.previous) {
            *next = Phase::from(if is_sir && previous != Phase::from(SUSCEPTIBLE) { RECOVERED } else { SUSCEPTIBLE });
        }
        let mut counts = row * width + column;
        for part in parts.iter_mut().rev() {
            let side = part.logs().len();
            part.draw_agents(self.kernel, counts % side, rng, |agent| next[agent] = INFECTIOUS.into())?;
            counts /= side;
        }
        Ok(Proposed { log_normaliser, log_future: self.future[start(row) + column] })
    }
}
