//! The moves of a lattice's members in one step.

use super::lattice::count_bits;
use super::{Lattice, Wide, Windows};
use crate::Result;
use crate::base::memory;
use crate::model::Phase;

/// A move of one member, or of all at once.
#[derive(Clone, Copy)]
pub struct Move {
    code: u32,
    /// A field of bits for each series.
    cases: u64,
    pub weight: Wide,
}

impl Move {
    const NONE: Self = Self { code: 0, cases: 0, weight: Wide::ONE };

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self { code: self.code + other.code, cases: self.cases + other.cases, weight: self.weight * other.weight }
    }
}

/// One way of one member that its data allow. The weight is that of the data.
#[derive(Clone, Copy)]
struct Choice {
    from: Phase,
    to: Phase,
    way: usize,
    step: Move,
}

/// A series that the step's cases count in.
struct Field {
    cell: usize,
    shift: u32,
    mask: u64,
    /// What one waiting case adds to a place in the next layer; 0 if the report is now.
    stride: usize,
    /// Where the probabilities of that report begin.
    first_weight: usize,
}

#[derive(Default)]
pub struct Moves {
    /// Member after member, in the order of the phases that they leave.
    choices: Vec<Choice>,
    starts: Vec<usize>,
    fields: Vec<Field>,
    report_weights: Vec<Wide>,
    /// The cases that wait, for each place within a code of the last layer.
    waiting: Vec<u64>,
    next_width: usize,
    most_ways: usize,
    listed: Vec<Move>,
}

impl Moves {
    /// Turns to the step into `time`. `others` gives what the other agents add to a series' report then.
    pub fn begin(
        &mut self,
        lattice: &Lattice,
        windows: &Windows,
        time: usize,
        others: impl Fn(usize) -> usize,
    ) -> Result<()> {
        self.set_fields(lattice, windows, time, others)?;
        let (model, mut place) = (windows.model, 1);
        let step = model.graph().step_into(time);
        self.most_ways = model.graph().most_ways();
        self.choices.clear();
        memory::resize("moves", &mut self.starts, lattice.members.len() + 1, 0)?;
        for (member, &agent) in lattice.members.iter().enumerate() {
            let (data, next) = (windows.observations.of_agent(time, agent), lattice.options(time + 1, member));
            for &from in lattice.options(time, member) {
                memory::reserve("moves", &mut self.choices, self.most_ways)?;
                for (way, &own) in step.from(from).iter().enumerate() {
                    let (Ok(digit), passage) = (next.binary_search(&own.to), step.passage(own)) else { continue };
                    let cells = model.streams().cells_of(agent).filter(|(_, occasion)| occasion.holds(passage));
                    let fields = cells.filter_map(|(cell, _)| self.fields.iter().find(|field| field.cell == cell));
                    let weight = data.factors(model, passage).map(Wide::new).product();
                    let step =
                        Move { code: place * digit as u32, cases: fields.map(|field| 1 << field.shift).sum(), weight };
                    self.choices.extend((!weight.is_zero()).then_some(Choice { from, to: own.to, way, step }));
                }
            }
            self.starts[member + 1] = self.choices.len();
            place *= next.len() as u32;
        }
        Ok(())
    }

    fn set_fields(
        &mut self,
        lattice: &Lattice,
        windows: &Windows,
        time: usize,
        others: impl Fn(usize) -> usize,
    ) -> Result<()> {
        self.fields.clear();
        self.report_weights.clear();
        self.waiting.clear();
        memory::reserve("moves", &mut self.waiting, lattice.width(time))?;
        self.waiting.push(0);
        self.next_width = 1;
        let mut shift = 0;
        for &(cell, counted) in &lattice.cells {
            let Some(bits) = count_bits(windows, (cell, counted), time) else { continue };
            let (earlier, is_now) = (self.waiting.len(), windows.reported_at(cell, time) == Some(time));
            for place in earlier..earlier * windows.width_before(cell, time, counted) {
                self.waiting.push(self.waiting[place - earlier] + (1 << shift));
            }
            let (stride, first_weight) = (if is_now { 0 } else { self.next_width }, self.report_weights.len());
            self.fields.push(Field { cell, shift, mask: (1 << bits) - 1, stride, first_weight });
            if is_now {
                windows.add_report_weights((cell, time), counted, others(cell), &mut self.report_weights)?;
            }
            self.next_width *= windows.width_before(cell, time + 1, counted);
            shift += bits;
        }
        Ok(())
    }

    fn choices(&self, member: usize, from: Phase) -> std::ops::Range<usize> {
        let own = &self.choices[self.starts[member]..self.starts[member + 1]];
        let first = own.partition_point(|choice| choice.from < from);
        let count = own[first..].iter().take_while(|choice| choice.from == from).count();
        self.starts[member] + first..self.starts[member] + first + count
    }

    /// Lists the moves from `previous`, given each member's chance of each way.
    pub fn list(&mut self, previous: &[Phase], chances: &[f64]) -> Result<()> {
        self.listed.clear();
        self.listed.push(Move::NONE);
        for (member, (&from, chances)) in previous.iter().zip(chances.chunks_exact(self.most_ways)).enumerate() {
            let (own, earlier) = (&self.choices[self.choices(member, from)], self.listed.len());
            memory::reserve("moves", &mut self.listed, earlier * own.len().saturating_sub(1))?;
            let possible = own.iter().filter(|choice| chances[choice.way] > 0.0);
            let mut steps = possible
                .map(|choice| Move { weight: choice.step.weight * Wide::new(chances[choice.way]), ..choice.step });
            let Some(first) = steps.next() else {
                self.listed.clear();
                break;
            };
            for step in steps {
                for index in 0..earlier {
                    self.listed.push(self.listed[index].and(step));
                }
            }
            self.listed[..earlier].iter_mut().for_each(|start| *start = start.and(first));
        }
        Ok(())
    }

    /// The one move from `previous` to `next`, if the data allow it, without its chance. Writes each member's way.
    pub fn between(&self, previous: &[Phase], next: &[Phase], ways: &mut [usize]) -> Option<Move> {
        ways.iter_mut().enumerate().try_fold(Move::NONE, |whole, (member, way)| {
            let choice =
                self.choices[self.choices(member, previous[member])].iter().find(|choice| choice.to == next[member])?;
            *way = choice.way;
            Some(whole.and(choice.step))
        })
    }

    /// Where a move from the place `waiting` of its code ends in the next layer, and its weight with those of the reports.
    #[inline(always)]
    pub fn end(&self, waiting: usize, step: Move) -> (usize, Wide) {
        let (cases, mut end, mut weight) =
            (self.waiting[waiting] + step.cases, step.code as usize * self.next_width, step.weight);
        for field in &self.fields {
            let own = (cases >> field.shift & field.mask) as usize;
            end += own * field.stride;
            if field.stride == 0 {
                weight *= self.report_weights[field.first_weight + own];
            }
        }
        (end, weight)
    }

    /// The same for each listed move.
    pub fn ends(&self, waiting: usize) -> impl Iterator<Item = (usize, Wide)> {
        self.listed.iter().map(move |&step| self.end(waiting, step))
    }

    /// Adds to `next` what flows by the listed moves from a code with these weights, each times `factor`.
    pub fn spread(&self, weights: &[Wide], factor: Wide, next: &mut [Wide]) {
        for (waiting, &weight) in weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
            let weight = weight * factor;
            self.ends(waiting).for_each(|(end, step)| next[end] += weight * step);
        }
    }
}
