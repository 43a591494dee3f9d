//! A unit's joint phases in classes, within each of which its members move independently.

use crate::model::{Model, Phase, START};
use std::collections::BTreeMap;

/// The joint phases before a step that give each member the same exposure.
pub struct Class {
    /// By member, the phases that it has in any of them.
    pub phases: Vec<Vec<Phase>>,
    /// Each one's code, and its place in the product of those lists.
    pub codes: Vec<(u32, u32)>,
    /// By member, the infectious members and their states in one of them in which it is not infectious, if there is such.
    pub sources: Vec<Vec<(usize, u8)>>,
}

/// The units of one size in one step. A code has one digit for each member, the first member's lowest.
#[derive(Default)]
pub struct Shape {
    /// The phases of one member before the step and after it, and whether it is the step into time 0.
    pub sides: (usize, usize, bool),
    pub classes: Vec<Class>,
}

impl Shape {
    pub fn sides(model: &Model, time: usize) -> (usize, usize, bool) {
        (model.graph().phases_before(time), model.graph().phases_at(time), time == 0)
    }

    /// Where members `are_alike` as sources, only the number in each infectious state matters.
    pub fn new(model: &Model, time: usize, size: usize, are_alike: bool) -> Self {
        let sides @ (before, ..) = Self::sides(model, time);
        let digits =
            |code: u32| (0..size as u32).map(move |member| (code as usize / before.pow(member) % before) as Phase);
        let kind = |phase: Phase| {
            Some(model.graph().state(phase)).filter(|&state| time > 0 && model.plan().infectious.has(state))
        };
        let mut classes = BTreeMap::<Vec<u8>, Vec<u32>>::new();
        for code in 0..before.pow(size as u32) as u32 {
            let mut key: Vec<_> = digits(code).map(|phase| kind(phase).unwrap_or(START)).collect();
            if are_alike {
                key.sort_unstable();
            }
            classes.entry(key).or_default().push(code);
        }
        let class = |codes: Vec<u32>| {
            let mut phases = vec![Vec::new(); size];
            codes.iter().for_each(|&code| phases.iter_mut().zip(digits(code)).for_each(|(own, phase)| own.push(phase)));
            let example = |own: &Vec<Phase>| codes[own.iter().position(|&phase| kind(phase).is_none()).unwrap_or(0)];
            let infectious = |code: u32| {
                digits(code).enumerate().filter_map(|(member, phase)| Some((member, kind(phase)?))).collect()
            };
            let sources = phases.iter().map(|own| infectious(example(own))).collect();
            for own in &mut phases {
                own.sort_unstable();
                own.dedup();
            }
            let place = |code: u32| {
                let digits = phases.iter().zip(digits(code)).rev();
                digits.fold(0, |place, (own, phase)| place * own.len() + own.partition_point(|&other| other < phase))
                    as u32
            };
            Class { codes: codes.iter().map(|&code| (code, place(code))).collect(), phases, sources }
        };
        Self { sides, classes: classes.into_values().map(class).collect() }
    }

    /// About the multiplications of one backward step.
    pub fn work(&self) -> usize {
        let of_class = |class: &Class| {
            let cells = class.phases.iter().scan(self.sides.1.pow(class.phases.len() as u32), |cells, own| {
                *cells = *cells / self.sides.1 * own.len();
                Some(2 * *cells)
            });
            cells.sum::<usize>()
        };
        self.classes.iter().map(of_class).sum()
    }
}
