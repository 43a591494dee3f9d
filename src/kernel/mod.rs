//! The count kernel of the filters, for eight particles at once.
//!
//! Given each agent's chance of being counted and a weight φ on the total, it finds Σ_j P(sum = j) φ(j), and draws
//! the agents in proportion to probability × φ. It tilts the chances until the counts that matter are in the bulk,
//! multiplies the agents' polynomials up a tree, and splits the drawn count on the way down.

mod convolution;
mod leaf;
mod tilt;
mod tree;
mod weights;

pub use convolution::convolve;
pub use weights::CountWeights;

use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, LaneStreams, Lanes, Simd, dispatch, outline};
use leaf::LEAF;
use tree::{NEGLIGIBLE, Tree};

/// An agent's chances of being counted and not, which sum to 1 in every live lane.
#[derive(Clone, Copy)]
pub struct LaneChance {
    pub yes: Lanes,
    pub no: Lanes,
}

/// Which lanes matter, and what each has counted before this step.
#[derive(Clone, Copy)]
pub struct Batch {
    pub live: u8,
    pub carried: [usize; LANES],
}

/// The kernel's memory, reused from batch to batch.
pub struct Kernel {
    agents: usize,
    /// Padded to whole leaves with agents that are never counted.
    chances: Vec<LaneChance>,
    chosen: Vec<u8>,
    tree: Tree,
    terms: Vec<Lanes>,
}

impl Kernel {
    pub fn new(agents: usize) -> Result<Self> {
        let padded = agents.next_multiple_of(LEAF);
        let never = LaneChance { yes: Lanes::ZERO, no: Lanes([1.0; LANES]) };
        Ok(Self {
            agents,
            chances: memory::filled("the count kernel", padded, never)?,
            chosen: memory::filled("the count kernel", padded, 0)?,
            tree: Tree::new(padded / LEAF)?,
            terms: Vec::new(),
        })
    }

    /// To be filled before each [`sample`](Self::sample), which changes it.
    pub fn chances_mut(&mut self) -> &mut [LaneChance] {
        &mut self.chances[..self.agents]
    }

    /// For each agent, the lanes in which the last draw counts it.
    pub fn chosen(&self) -> &[u8] {
        &self.chosen[..self.agents]
    }

    /// Those of the last tree, in all lanes.
    pub fn multiply_adds(&self) -> usize {
        LANES * self.tree.multiply_adds()
    }

    /// [`sample`](Self::sample) for callers that are not compiled for an instruction set.
    pub fn sample_seeded(&mut self, weights: &CountWeights, batch: Batch, seeds: &[u64; LANES]) -> Result<Lanes> {
        dispatch!(|simd| self.sample(simd, weights, batch, &mut LaneStreams::new(simd, seeds)))
    }

    /// Draws the agents, and returns log Σ_j P(sum = j) φ(carried + j). Where that is −∞ the draw means nothing.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &mut self,
        simd: S,
        weights: &CountWeights,
        mut batch: Batch,
        streams: &mut LaneStreams<S>,
    ) -> Result<Lanes> {
        let tilt = outline!(simd, tilt::centre(simd, &mut self.chances[..self.agents], weights, &mut batch));
        if batch.live == 0 {
            return Ok(Lanes([f64::NEG_INFINITY; LANES]));
        }
        outline!(simd, self.tree.build(simd, &self.chances, batch.live))?;
        let uniform = streams.uniform().lanes;
        let (log_mass, counts) = outline!(simd, self.draw_count(simd, weights, &batch, tilt.exponent, uniform))?;
        outline!(simd, self.tree.descend(simd, counts, &self.chances, streams, &mut self.chosen));
        Ok(simd.add(log_mass, tilt.log_scale))
    }

    /// Weighs the law at the root, undoing the tilt, and draws from it.
    #[inline(always)]
    fn draw_count<S: Simd>(
        &mut self,
        simd: S,
        weights: &CountWeights,
        batch: &Batch,
        exponent: Lanes,
        uniform: Lanes,
    ) -> Result<(Lanes, Lanes)> {
        let (first, law) = self.tree.root();
        let (lowest, highest) = batch.carried.iter().fold((usize::MAX, 0), |(low, high), &c| (low.min(c), high.max(c)));
        let support = weights.support();
        let start = support.start.saturating_sub(highest).clamp(first, first + law.len());
        let end = support.end.saturating_sub(lowest).clamp(start, first + law.len());
        let law = &law[start - first..end - first];
        grow(&mut self.terms, law.len())?;
        let terms = &mut self.terms[..law.len()];

        let (impossible, zero) = (simd.splat(f64::NEG_INFINITY), simd.splat(0.0));
        let (mut top, mut count) = (impossible, simd.splat(start as f64));
        let slope = -simd.load(exponent);
        for (index, (term, &probability)) in terms.iter_mut().zip(law).enumerate() {
            let log_weight = if lowest == highest {
                simd.splat(weights.at(lowest + start + index))
            } else {
                simd.load(Lanes::from_fn(|lane| weights.at(batch.carried[lane] + start + index)))
            };
            let matters = simd.splat(NEGLIGIBLE * NEGLIGIBLE).less(simd.load(probability));
            let log_weight = simd.select(matters, slope.mul_add(count, log_weight), impossible);
            top = top.max(log_weight);
            *term = log_weight.lanes;
            count = count + 1.0;
        }
        let mut mass = zero;
        for (term, &probability) in terms.iter_mut().zip(law) {
            mass = (simd.load(*term) - top).exp().mul_add(simd.load(probability), mass);
            *term = mass.lanes;
        }
        let (target, mut drawn) = (mass * simd.load(uniform), simd.splat(start as f64));
        for &cumulative in &*terms {
            drawn = simd.select(target.less(simd.load(cumulative)), drawn, drawn + 1.0);
        }
        let live = simd.both(simd.mask(batch.live), mass.is_positive());
        Ok((simd.select(live, mass.ln() + top, impossible).lanes, drawn.only(live).lanes))
    }
}

/// Makes `cells` at least `length` long. After the first few batches this allocates nothing.
#[inline(always)]
fn grow(cells: &mut Vec<Lanes>, length: usize) -> Result<()> {
    if cells.len() < length { memory::resize("the count kernel", cells, length, Lanes::ZERO) } else { Ok(()) }
}

#[cfg(test)]
mod tests;
