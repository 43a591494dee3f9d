//! The states of all particles, packed into bits.
//!
//! Particles come in batches of eight. A batch has one plane for each bit of a state, and a plane one byte for each
//! agent, whose bit `l` belongs to the batch's particle `l`. A byte is thus a SIMD mask.

use crate::Result;
use crate::base::memory;
use crate::dist::simd::LANES;
use crate::model::Model;

pub struct Cohort {
    pub agents: usize,
    pub planes: usize,
    pub bytes: Vec<u8>,
}

fn planes_of(model: &Model) -> usize {
    model.states().next_power_of_two().ilog2() as usize
}

impl Cohort {
    pub fn bytes_for(model: &Model, particles: usize) -> usize {
        memory::cells(&[particles.div_ceil(LANES), planes_of(model), model.agents()])
    }

    /// Everyone is susceptible.
    pub fn new(model: &Model, particles: usize) -> Result<Self> {
        let bytes = memory::filled("the particles", Self::bytes_for(model, particles), 0)?;
        Ok(Self { agents: model.agents(), planes: planes_of(model), bytes })
    }

    pub fn batch_bytes(&self) -> usize {
        self.agents * self.planes
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    fn batch_of(&self, particle: usize) -> &[u8] {
        &self.bytes[particle / LANES * self.batch_bytes()..][..self.batch_bytes()]
    }

    pub fn unpack(&self, particle: usize, states: &mut [u8]) {
        unpack(self.batch_of(particle), particle % LANES, states);
    }

    /// Makes `particle` a copy of `source`'s particle `original`.
    pub fn copy_particle(&mut self, particle: usize, source: &Self, original: usize) {
        let (length, to, from) = (self.batch_bytes(), particle % LANES, original % LANES);
        let batch = &mut self.bytes[particle / LANES * length..][..length];
        for (byte, &other) in batch.iter_mut().zip(source.batch_of(original)) {
            *byte = *byte & !(1 << to) | (other >> from & 1) << to;
        }
    }

    /// Whether decoded bytes have the right shape and hold only the model's states.
    pub fn fits(&self, model: &Model, particles: usize) -> Result<bool> {
        let shape = (model.agents(), planes_of(model), Self::bytes_for(model, particles));
        if (self.agents, self.planes, self.bytes.len()) != shape {
            return Ok(false);
        }
        let mut states = memory::filled("the particles", self.agents, 0)?;
        Ok((0..particles.next_multiple_of(LANES)).all(|particle| {
            self.unpack(particle, &mut states);
            states.iter().all(|&state| usize::from(state) < model.states())
        }))
    }
}

pub fn unpack(batch: &[u8], lane: usize, states: &mut [u8]) {
    states.fill(0);
    for (bit, plane) in batch.chunks_exact(states.len()).enumerate() {
        states.iter_mut().zip(plane).for_each(|(state, byte)| *state |= (byte >> lane & 1) << bit);
    }
}

pub fn pack(states: &[u8], lane: usize, batch: &mut [u8]) {
    for (bit, plane) in batch.chunks_exact_mut(states.len()).enumerate() {
        plane
            .iter_mut()
            .zip(states)
            .for_each(|(byte, state)| *byte = *byte & !(1 << lane) | (state >> bit & 1) << lane);
    }
}

/// In how many of `masks` each lane is set.
#[inline(always)]
pub fn lane_counts(masks: &[u8]) -> [usize; LANES] {
    const LOW_BITS: u64 = u64::MAX / 255;
    let (words, rest) = masks.as_chunks::<8>();
    let last = std::array::from_fn(|byte| rest.get(byte).copied().unwrap_or(0));
    let mut counts = [0; LANES];
    for word in words.iter().chain([&last]).map(|&word| u64::from_le_bytes(word)) {
        for (lane, count) in counts.iter_mut().enumerate() {
            *count += (word & LOW_BITS << lane).count_ones() as usize;
        }
    }
    counts
}
