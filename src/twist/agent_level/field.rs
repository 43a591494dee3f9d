//! A number for each time, phase and agent, with eight agents to a block.

use crate::base::memory;
use crate::dist::simd::{LANES, Lanes};
use crate::{Monitor, Result};

pub struct Field<Block> {
    times: Vec<Vec<Block>>,
}

impl<Block: Clone> Field<Block> {
    pub fn new(
        times: usize,
        rows: impl Fn(usize) -> usize,
        agents: usize,
        value: Block,
        monitor: &mut Monitor,
    ) -> Result<Self> {
        let blocks = agents.div_ceil(LANES);
        let mut field = Self { times: memory::with_capacity("the twist", times)? };
        for time in 0..times {
            monitor.poll()?;
            field.times.push(memory::filled("the twist", rows(time) * blocks, value.clone())?);
        }
        Ok(field)
    }

    /// Each row of one time.
    #[inline(always)]
    pub fn at(&self, time: usize) -> &[Block] {
        &self.times[time]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, time: usize) -> &mut [Block] {
        &mut self.times[time]
    }

    /// Hands over the rows time by time, so that their memory is freed as they are used.
    pub fn into_times(self) -> impl Iterator<Item = Vec<Block>> {
        self.times.into_iter()
    }
}

#[inline(always)]
pub fn row(rows: &[Lanes], blocks: usize, index: usize) -> &[Lanes] {
    &rows[index * blocks..][..blocks]
}

#[inline(always)]
pub fn row_mut(rows: &mut [Lanes], blocks: usize, index: usize) -> &mut [Lanes] {
    &mut rows[index * blocks..][..blocks]
}
