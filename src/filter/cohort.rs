//! The states of all particles, packed into bits.
//!
//! Particles come in batches of eight. A batch has one plane for each bit of a state and then of its stage, and a plane
//! one byte for each agent, whose bit `l` belongs to the batch's particle `l`. A byte is thus a SIMD mask.

use crate::Result;
use crate::base::memory;
use crate::dist::simd::LANES;
use crate::model::{Graph, Model, Phase, StateSet};

pub struct Cohort {
    pub agents: usize,
    pub planes: usize,
    pub bytes: Vec<u8>,
}

fn planes_of(model: &Model) -> usize {
    model.graph().state_bits + model.graph().stage_bits
}

impl Cohort {
    pub fn bytes_for(model: &Model, particles: usize) -> usize {
        memory::cells(&[particles.div_ceil(LANES), planes_of(model), model.agents()])
    }

    /// Everyone is in phase 0.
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

    /// The states without their stages.
    pub fn unpack(&self, graph: &Graph, particle: usize, states: &mut [u8]) {
        states.fill(0);
        for (bit, plane) in self.batch_of(particle).chunks_exact(states.len()).take(graph.state_bits).enumerate() {
            states.iter_mut().zip(plane).for_each(|(state, byte)| *state |= (byte >> (particle % LANES) & 1) << bit);
        }
    }

    pub fn unpack_phases(&self, graph: &Graph, particle: usize, phases: &mut [Phase]) {
        unpack(graph, self.batch_of(particle), particle % LANES, phases);
    }

    /// Makes `particle` a copy of `source`'s particle `original`.
    pub fn copy_particle(&mut self, particle: usize, source: &Self, original: usize) {
        let (length, to, from) = (self.batch_bytes(), particle % LANES, original % LANES);
        let batch = &mut self.bytes[particle / LANES * length..][..length];
        for (byte, &other) in batch.iter_mut().zip(source.batch_of(original)) {
            *byte = *byte & !(1 << to) | (other >> from & 1) << to;
        }
    }

    /// Whether decoded bytes have the right shape, and hold only phases that can occur after `steps` steps.
    pub fn fits(&self, model: &Model, particles: usize, steps: usize) -> bool {
        let shape = (model.agents(), planes_of(model), Self::bytes_for(model, particles));
        let is_phase = |code: u32| steps.checked_sub(1).map_or(code == 0, |time| model.graph().is_code_at(code, time));
        let holds_phases = |bytes: &[u8]| {
            let (planes, mut sound) = (Planes { bytes, agents: self.agents }, true);
            (0..self.agents).for_each(|agent| planes.for_codes(agent, u8::MAX, |code, _| sound &= is_phase(code)));
            sound
        };
        (self.agents, self.planes, self.bytes.len()) == shape
            && self.bytes.chunks_exact(self.batch_bytes()).all(holds_phases)
    }
}

/// The planes of one batch, or the first of them.
#[derive(Clone, Copy)]
pub struct Planes<'a> {
    pub bytes: &'a [u8],
    pub agents: usize,
}

/// A function of two planes, with its value in each of the four states as a mask of all lanes or none.
#[derive(Clone, Copy, Default)]
pub struct TruthTable([u8; 4]);

impl TruthTable {
    #[inline(always)]
    pub fn of(holds: impl Fn(u8) -> bool) -> Self {
        let mask = |state: u8| u8::from(holds(state)).wrapping_neg();
        Self([mask(0), mask(1), mask(2), mask(3)])
    }

    #[inline(always)]
    pub fn at(self, low: u8, high: u8) -> u8 {
        let [none, first, second, both] = self.0;
        !high & (!low & none | low & first) | high & (!low & second | low & both)
    }
}

impl Planes<'_> {
    /// Without the planes of the stages.
    #[inline(always)]
    pub fn states(self, graph: &Graph) -> Self {
        Self { bytes: &self.bytes[..graph.state_bits * self.agents], ..self }
    }

    /// An agent's code in one lane, and all the lanes that have it.
    #[inline(always)]
    fn code(self, agent: usize, lane: u32) -> (u32, u8) {
        let (mut code, mut alike, mut bit) = (0, u8::MAX, 0);
        while let Some(&byte) = self.bytes.get(bit * self.agents + agent) {
            let is_set = byte >> lane & 1;
            (code, alike, bit) = (code | u32::from(is_set) << bit, alike & (byte ^ is_set.wrapping_sub(1)), bit + 1);
        }
        (code, alike)
    }

    /// Visits each distinct code that `agent` has among `lanes`, with the lanes that have it.
    #[inline(always)]
    pub fn for_codes(self, agent: usize, mut lanes: u8, mut visit: impl FnMut(u32, u8)) {
        while lanes != 0 {
            let (code, alike) = self.code(agent, lanes.trailing_zeros());
            visit(code, alike & lanes);
            lanes &= !alike;
        }
    }

    /// Keeps in each agent's mask only the lanes in which it is in one of `states`.
    #[inline(always)]
    pub fn keep(self, graph: &Graph, states: StateSet, masks: &mut [u8]) {
        self.combine(
            graph,
            states,
            masks,
            #[inline(always)]
            |old, new| old & new,
        );
    }

    /// Sets each agent's mask to the lanes in which it is in one of `states`.
    #[inline(always)]
    pub fn mark(self, graph: &Graph, states: StateSet, masks: &mut [u8]) {
        self.combine(
            graph,
            states,
            masks,
            #[inline(always)]
            |_, new| new,
        );
    }

    #[inline(always)]
    fn combine(self, graph: &Graph, states: StateSet, masks: &mut [u8], merge: impl Fn(u8, u8) -> u8) {
        let plane = |bit: usize| &self.bytes[bit * self.agents..][..self.agents];
        if graph.state_bits <= 2 {
            // With one plane, both bits are that plane's.
            let table = TruthTable::of(|state| states.has(state & ((1 << graph.state_bits) - 1)));
            return rewrite(
                masks,
                [plane(0), plane(graph.state_bits - 1)],
                #[inline(always)]
                |old, [low, high]| merge(old, table.at(low, high)),
            );
        }
        for (index, masks) in masks.chunks_mut(SPAN).enumerate() {
            let mut any = [0; SPAN];
            for state in states.members().take_while(|&state| usize::from(state) < graph.states()) {
                let mut all = [u8::MAX; SPAN];
                for bit in 0..graph.state_bits {
                    let flip = (state >> bit & 1).wrapping_sub(1);
                    all.iter_mut().zip(&plane(bit)[index * SPAN..]).for_each(|(lanes, byte)| *lanes &= byte ^ flip);
                }
                any.iter_mut().zip(all).for_each(|(lanes, own)| *lanes |= own);
            }
            masks.iter_mut().zip(any).for_each(|(mask, lanes)| *mask = merge(*mask, lanes));
        }
    }
}

/// The masks in one vector.
const SPAN: usize = 32;

/// Gives each agent's mask a new value from its old one and its `inputs`. A second time must change nothing: the last
/// vector overlaps the one before, since a loop's odd end would cost more than all the rest.
#[inline(always)]
pub fn rewrite<const N: usize>(masks: &mut [u8], inputs: [&[u8]; N], new: impl Fn(u8, [u8; N]) -> u8) {
    let Some(last) = masks.len().checked_sub(SPAN) else {
        for (agent, mask) in masks.iter_mut().enumerate() {
            *mask = new(*mask, std::array::from_fn(|input| inputs[input][agent]));
        }
        return;
    };
    for start in (0..last + SPAN).step_by(SPAN) {
        let (start, mut spans) = (start.min(last), [[0; SPAN]; N]);
        for input in 0..N {
            spans[input].copy_from_slice(&inputs[input][start..][..SPAN]);
        }
        let masks = &mut masks[start..][..SPAN];
        for agent in 0..SPAN {
            masks[agent] = new(masks[agent], std::array::from_fn(|input| spans[input][agent]));
        }
    }
}

pub fn unpack(graph: &Graph, batch: &[u8], lane: usize, phases: &mut [Phase]) {
    let planes = Planes { bytes: batch, agents: phases.len() };
    phases.iter_mut().enumerate().for_each(|(agent, phase)| *phase = graph.decode(planes.code(agent, lane as u32).0));
}

pub fn pack(graph: &Graph, phases: &[Phase], lane: usize, batch: &mut [u8]) {
    for (bit, plane) in batch.chunks_exact_mut(phases.len()).enumerate() {
        for (byte, &phase) in plane.iter_mut().zip(phases) {
            *byte = *byte & !(1 << lane) | ((graph.code(phase) >> bit & 1) as u8) << lane;
        }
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
