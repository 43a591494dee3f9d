//! A batch's counts: drawing who is in those that guide, and adding up all of them.

use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LaneStreams, Lanes, Simd, Vector, per_lane};
use crate::filter::cohort::{Planes, lane_counts};
use crate::filter::proposal::get_or_make;
use crate::filter::target::{Target, totals_per_particle};
use crate::kernel::{Batch, Kernel, LaneChance};
use crate::model::START;

/// Each part is made when it is first needed.
#[derive(Default)]
pub struct Counter {
    /// By cell.
    kernels: Vec<Option<Box<Kernel>>>,
    /// Everyone's chances, where the guide has strata.
    chances: Vec<LaneChance>,
    gathered: Vec<u8>,
}

impl Counter {
    fn kernel(kernels: &mut Vec<Option<Box<Kernel>>>, cell: usize, agents: usize) -> Result<&mut Kernel> {
        if kernels.len() <= cell {
            memory::reserve("the count kernel", kernels, cell + 1)?;
            kernels.resize_with(cell + 1, || None);
        }
        Ok(get_or_make(&mut kernels[cell], || Kernel::new(agents).map(Box::new))?)
    }

    /// Where each agent's chance of being counted goes. It is empty if no count guides.
    #[inline(always)]
    pub fn chances(&mut self, target: &Target) -> Result<&mut [LaneChance]> {
        let agents = target.model.agents();
        match target.guide {
            None => Ok(&mut []),
            Some((cell, counts)) if counts.strata.members(0).is_none() => {
                Ok(Self::kernel(&mut self.kernels, cell, agents)?.chances_mut())
            }
            Some(_) => {
                memory::resize(
                    "the count kernel",
                    &mut self.chances,
                    agents,
                    LaneChance { yes: Lanes::ZERO, no: Lanes::ZERO },
                )?;
                Ok(&mut self.chances)
            }
        }
    }

    /// Draws the lanes in which each agent is `chosen`, and returns the logarithm of the mean weight of the counts.
    #[inline(always)]
    pub fn choose<S: Simd>(
        &mut self,
        target: &Target,
        (live, carried): (u8, &[usize]),
        chosen: &mut [u8],
        streams: &mut LaneStreams<S>,
    ) -> Result<Vector<S>> {
        let (simd, width) = (streams.simd(), totals_per_particle(target.model));
        let mut log_mass = simd.splat(0.0);
        chosen.fill(0);
        let Some((_, counts)) = target.guide else { return Ok(log_mass) };
        for (stratum, cell) in target.guiding_cells() {
            let (kernel, members) =
                (Self::kernel(&mut self.kernels, cell, counts.strata.size(stratum))?, counts.strata.members(stratum));
            for (chance, &agent) in kernel.chances_mut().iter_mut().zip(members.unwrap_or(&[])) {
                *chance = self.chances[agent as usize];
            }
            let batch =
                Batch { live, carried: per_lane(|lane| *carried.get(lane * width + cell).unwrap_or(&carried[cell])) };
            log_mass += simd.load(kernel.sample(simd, &target.cells[cell].weights, batch, streams)?);
            match members {
                Some(members) => {
                    members.iter().zip(kernel.chosen()).for_each(|(&agent, &lanes)| chosen[agent as usize] = lanes)
                }
                None => chosen.copy_from_slice(kernel.chosen()),
            }
        }
        Ok(log_mass)
    }

    /// Adds the step's cases to the `totals` that are reported, twisted or carried on. `masks` is scratch.
    #[inline(always)]
    pub fn add_up(
        &mut self,
        target: &Target,
        [previous, next]: [Planes; 2],
        masks: &mut [u8],
        totals: &mut [usize],
    ) -> Result<()> {
        let (graph, width) = (target.model.graph(), totals_per_particle(target.model));
        for (first, counts) in target.model.streams().counts() {
            let (occasion, cells) = (counts.occasion, &target.cells[first..][..counts.strata.count()]);
            let is_needed = cells.iter().any(|cell| cell.matters || cell.stays_open);
            if !is_needed || target.time == 0 && !occasion.from.has(START) {
                continue;
            }
            next.mark(graph, occasion.into, masks);
            if occasion.is_entry() && target.time > 0 {
                previous.keep(graph, occasion.from, masks);
            }
            for stratum in 0..cells.len() {
                let mut own = &*masks;
                if let Some(members) = counts.strata.members(stratum) {
                    memory::resize("the counts", &mut self.gathered, members.len(), 0)?;
                    self.gathered.iter_mut().zip(members).for_each(|(lanes, &agent)| *lanes = masks[agent as usize]);
                    own = &self.gathered;
                }
                for (lane, count) in lane_counts(own).into_iter().enumerate() {
                    totals.get_mut(lane * width + first + stratum).into_iter().for_each(|total| *total += count);
                }
            }
        }
        Ok(())
    }
}
