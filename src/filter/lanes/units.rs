//! The loop over a batch's units, each of which draws its members' next phases together under its table.
//!
//! The table is summed over one member after another, from the last. The members are then drawn from the first, each from
//! the sum over those after it.

use super::branching::{Choices, Forces, write_code};
use super::weights::WayWeights;
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, LaneStreams, Lanes, LogProduct, Simd, Vector};
use crate::filter::cohort::Planes;
use crate::filter::target::Target;
use crate::model::Phase;
use crate::twist::UnitStep;

/// A next phase that a member has a chance of in some lane.
#[derive(Clone, Copy)]
struct Opening {
    weight: Lanes,
    /// In the draw, the sum up to here of that times what follows.
    worth: Lanes,
    phase: Phase,
    /// What it adds to a place in the table.
    offset: usize,
}

#[derive(Default)]
pub struct UnitDraws {
    /// Member after member.
    openings: Vec<Opening>,
    starts: Vec<usize>,
    /// The table's place for each combination of the openings of all members but the last.
    offsets: Vec<usize>,
    /// By member, the sum over it and those after it, for each combination of the openings before it.
    sums: Vec<Vec<Lanes>>,
}

impl UnitDraws {
    /// Writes the planes of the next phases. Returns Σ log Z, and the twist's logarithm at the draw.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        (step, twist): ((&Target, &WayWeights), UnitStep),
        (previous, forces): (Planes, Forces),
        drawn: &mut [u8],
        streams: &mut LaneStreams<S>,
    ) -> Result<(Vector<S>, Vector<S>)> {
        let (simd, graph) = (streams.simd(), step.0.model.graph());
        let (mut choices, mut normaliser, mut future) =
            (Choices::new(simd), LogProduct::new(simd), LogProduct::new(simd));
        let mut values = twist.values;
        drawn.fill(0);
        for unit in 0..twist.units.count() {
            let (members, mut cells) = (twist.units.members(unit), 1);
            self.openings.clear();
            self.starts.clear();
            for &agent in members {
                choices.load(step, previous, forces, agent as usize);
                self.open(
                    simd,
                    step.0,
                    &choices,
                    #[inline(always)]
                    |phase| cells * twist.digit(graph, phase),
                );
                cells *= twist.phases;
            }
            self.starts.push(self.openings.len());
            let table;
            (table, values) = values.split_at(cells);
            let value = |place: usize| table[place].max(twist.least_value);
            self.sum(simd, value)?;
            normaliser.multiply(simd.load(self.sums[0][0]));
            let write = |member: usize, phase: Phase, lanes: u8| {
                write_code(drawn, previous.agents, members[member] as usize, graph.code(phase), lanes)
            };
            future.multiply(self.choose(value, write, streams));
        }
        Ok((normaliser.ln(), future.ln()))
    }

    /// Adds the next member's openings. It gets one even if it has no chance at all.
    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, target: &Target, choices: &Choices<S>, offset: impl Fn(Phase) -> usize) {
        let (step, first) = (target.model.graph().step_into(target.time), self.openings.len());
        self.starts.push(first);
        for &(phase, lanes) in choices.present() {
            for (way, weight) in step.from(phase).iter().zip(&choices.weights) {
                let lanes = lanes & simd.bits(weight.is_positive());
                match self.openings[first..].iter_mut().find(|opening| opening.phase == way.to) {
                    Some(opening) => opening.weight = simd.pick(simd.mask(lanes), weight.lanes, opening.weight),
                    None if lanes == 0 => {}
                    None => self.openings.push(Opening {
                        weight: weight.only(simd.mask(lanes)).lanes,
                        worth: Lanes::ZERO,
                        phase: way.to,
                        offset: offset(way.to),
                    }),
                }
            }
        }
        if self.openings.len() == first {
            self.openings.push(Opening { weight: Lanes::ZERO, worth: Lanes::ZERO, phase: 0, offset: 0 });
        }
    }

    #[inline(always)]
    fn sum<S: Simd>(&mut self, simd: S, value: impl Fn(usize) -> f64) -> Result<()> {
        let last = self.starts.len() - 2;
        let of = |member: usize| &self.openings[self.starts[member]..self.starts[member + 1]];
        self.offsets.clear();
        self.offsets.push(0);
        for member in 0..last {
            let (own, earlier) = (of(member), self.offsets.len());
            memory::resize("the twist", &mut self.offsets, earlier * own.len(), 0)?;
            for (index, opening) in own.iter().enumerate().rev() {
                (0..earlier)
                    .for_each(|place| self.offsets[index * earlier + place] = self.offsets[place] + opening.offset);
            }
        }
        self.sums.resize_with(self.sums.len().max(last + 1), Vec::new);
        let mut length = self.offsets.len();
        for member in (0..=last).rev() {
            let ((sums, later), own) =
                (self.sums[member..].split_first_mut().expect("one for each member"), of(member));
            length /= if member < last { own.len() } else { 1 };
            if sums.len() < length {
                memory::resize("the twist", sums, length, Lanes::ZERO)?;
            }
            for (place, cell) in sums[..length].iter_mut().enumerate() {
                let mut sum = simd.splat(0.0);
                for (index, opening) in own.iter().enumerate() {
                    let after = if member < last {
                        simd.load(later[0][index * length + place])
                    } else {
                        simd.splat(value(self.offsets[place] + opening.offset))
                    };
                    sum = simd.load(opening.weight).mul_add(after, sum);
                }
                *cell = sum.lanes;
            }
        }
        Ok(())
    }

    /// Draws the members, and returns the table's value there.
    #[inline(always)]
    fn choose<S: Simd>(
        &mut self,
        value: impl Fn(usize) -> f64,
        mut write: impl FnMut(usize, Phase, u8),
        streams: &mut LaneStreams<S>,
    ) -> Vector<S> {
        let (simd, last) = (streams.simd(), self.starts.len() - 2);
        let (zero, mut length) = (simd.splat(0.0), 1);
        let (mut place, mut offset) = (zero, zero);
        for member in 0..=last {
            let (own, places, mut total) =
                (&mut self.openings[self.starts[member]..self.starts[member + 1]], place.whole_numbers(), zero);
            for (index, opening) in own.iter_mut().enumerate() {
                let after = Lanes::from_fn(
                    #[inline(always)]
                    |lane| match member < last {
                        true => self.sums[member + 1][index * length + places[lane]].0[lane],
                        false => value(self.offsets[places[lane]] + opening.offset),
                    },
                );
                total = simd.load(opening.weight).mul_add(simd.load(after), total);
                opening.worth = total.lanes;
            }
            let (goal, mut open) = (streams.uniform() * total, u8::MAX);
            for (index, opening) in own.iter().enumerate() {
                let taken = open
                    & (simd.bits(goal.less(simd.load(opening.worth)))
                        | simd.bits(total.equal(simd.load(opening.worth))));
                open &= !taken;
                place += simd.splat((index * length) as f64).only(simd.mask(taken));
                offset += simd.splat(opening.offset as f64).only(simd.mask(taken));
                write(member, opening.phase, taken);
            }
            length *= own.len();
        }
        let offsets: [usize; LANES] = offset.whole_numbers();
        simd.load(Lanes::from_fn(
            #[inline(always)]
            |lane| value(offsets[lane]),
        ))
    }
}
