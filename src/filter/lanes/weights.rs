//! What is the same for an agent in every particle of a step.

use crate::Result;
use crate::base::{math, memory};
use crate::dist::simd::{LANES, Lanes, flat, flat_mut};
use crate::filter::target::Target;
use crate::model::{PerAgent, Phase};

/// Rows of one number for each agent.
#[derive(Default)]
pub struct Rows {
    cells: Vec<Lanes>,
    agents: usize,
}

impl Rows {
    pub fn resize(&mut self, rows: usize, agents: usize) -> Result<()> {
        self.agents = agents;
        memory::resize(
            "the agents' weights",
            &mut self.cells,
            memory::cells(&[rows, agents.div_ceil(LANES)]),
            Lanes::ZERO,
        )
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f64] {
        &flat(&self.cells)[row * self.agents.next_multiple_of(LANES)..][..self.agents]
    }

    #[inline(always)]
    pub fn at(&self, row: usize, agent: usize) -> f64 {
        flat(&self.cells)[row * self.agents.next_multiple_of(LANES) + agent]
    }

    fn blocks_mut(&mut self, row: usize) -> &mut [Lanes] {
        let blocks = self.agents.div_ceil(LANES);
        &mut self.cells[row * blocks..][..blocks]
    }

    fn row_mut(&mut self, row: usize) -> &mut [f64] {
        let agents = self.agents;
        &mut flat_mut(self.blocks_mut(row))[..agents]
    }

    /// With `None` it is `otherwise` for all.
    pub fn set(&mut self, row: usize, values: Option<&PerAgent>, otherwise: f64) {
        match values {
            Some(values) => {
                self.blocks_mut(row).iter_mut().enumerate().for_each(|(index, cell)| *cell = values.block(index))
            }
            None => self.blocks_mut(row).fill(Lanes([otherwise; LANES])),
        }
    }
}

#[derive(Default)]
pub struct WayWeights {
    /// By way of the step: the twist × the data × the tilts, times the probability where no exposure or rule decides it.
    pub ways: Rows,
    /// The twist alone, by phase after the step, if it has factors.
    pub factors: Rows,
    /// By passage: the data × the tilts.
    passages: Rows,
    /// For the binary loop.
    pub spare: Rows,
}

impl WayWeights {
    /// The binary loop works out the probabilities of phase 0 itself.
    pub fn fill(&mut self, target: &Target, is_binary: bool) -> Result<()> {
        let (graph, agents) = (target.model.graph(), target.model.agents());
        let (step, phases) = (graph.step_into(target.time), graph.phases_before(target.time));
        if target.has_factors() {
            self.factors.resize(graph.phases_at(target.time), agents)?;
            (0..graph.phases_at(target.time))
                .for_each(|phase| target.fill_factors(phase as Phase, self.factors.row_mut(phase)));
        }
        let steers = !target.blind && (!target.evidence.is_empty() || target.cells.iter().any(|cell| cell.tilt != 0.0));
        if steers {
            self.fill_passages(target)?;
        }
        self.ways.resize(step.start(phases), agents)?;
        for phase in 0..phases {
            let known = target.law.phases.get(phase).filter(|law| !law.is_exposed() && (phase > 0 || !is_binary));
            for (index, way) in step.from(phase as Phase).iter().enumerate() {
                let row = step.start(phase) + index;
                self.ways.set(row, known.map(|law| &law.ways[index]), 1.0);
                let factors = target.has_factors().then(|| self.factors.row(way.to.into()));
                for by in factors.into_iter().chain(steers.then(|| self.passages.row(way.passage.into()))) {
                    self.ways.row_mut(row).iter_mut().zip(by).for_each(|(weight, by)| *weight *= by);
                }
            }
        }
        Ok(())
    }

    fn fill_passages(&mut self, target: &Target) -> Result<()> {
        let passages = &target.model.graph().step_into(target.time).passages;
        self.passages.resize(passages.len(), target.model.agents())?;
        for (index, &passage) in passages.iter().enumerate() {
            let row = self.passages.row_mut(index);
            row.fill(1.0);
            for (first, counts) in target.model.streams().counts().filter(|(_, counts)| counts.occasion.holds(passage))
            {
                for stratum in (0..counts.strata.count()).filter(|stratum| target.cells[first + stratum].tilt != 0.0) {
                    let odds = math::exp(target.cells[first + stratum].tilt);
                    match counts.strata.members(stratum) {
                        Some(members) => members.iter().for_each(|&agent| row[agent as usize] *= odds),
                        None => row.iter_mut().for_each(|weight| *weight *= odds),
                    }
                }
            }
            target.evidence.each().for_each(|(agent, weights)| row[agent] *= weights[index]);
        }
        Ok(())
    }
}
