//! The one function from hazards to an agent's next-phase probabilities, and the numbers that it reads.

use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Number, flat, flat_mut};
use std::sync::Arc;

/// Below this total hazard, the chance of leaving per unit of it is a straight line.
const SMALL_HAZARD: f64 = 1e-6;

/// A number for each agent, in blocks of eight. One that is the same for all takes a single block.
#[derive(Clone)]
pub struct PerAgent {
    blocks: Vec<Lanes>,
    /// All ones, or 0 if all agents read the first cell.
    mask: usize,
}

impl PerAgent {
    pub fn common(value: f64) -> Self {
        Self { blocks: vec![Lanes([value; LANES])], mask: 0 }
    }

    /// If `is_common`, only agent 0 is asked for.
    pub fn new(agents: usize, is_common: bool, mut value: impl FnMut(usize) -> f64) -> Result<Self> {
        if is_common {
            return Ok(Self::common(value(0)));
        }
        let mut blocks = memory::filled("rates", agents.div_ceil(LANES), Lanes::ZERO)?;
        flat_mut(&mut blocks)[..agents].iter_mut().enumerate().for_each(|(agent, cell)| *cell = value(agent));
        Ok(Self { blocks, mask: usize::MAX })
    }

    pub fn is_common(&self) -> bool {
        self.mask == 0
    }

    #[inline(always)]
    pub fn of(&self, agent: usize) -> f64 {
        flat(&self.blocks)[agent & self.mask]
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> Lanes {
        self.blocks[block & self.mask]
    }
}

/// A hazard that grows with exposure.
pub struct Infection {
    pub way: usize,
    /// Which of the plan's sets of infectious states it comes from.
    pub source: usize,
    /// Per unit of exposure, which holds the step size.
    pub rate: PerAgent,
}

/// How agents leave one phase in one step.
pub struct PhaseLaw {
    /// Each way's probability. Where there are `infections` it is instead each exit's own hazard per step, and for
    /// staying, if hazards add, 1 less all of them at an exposure of 1.
    pub ways: Vec<PerAgent>,
    pub infections: Vec<Infection>,
    /// Whether hazards are probabilities that add up to at most 1, as in the paper. Such a phase has one exit.
    pub adds: bool,
}

/// What holds in the step into one time.
#[derive(Default)]
pub struct StepLaw {
    /// For each phase that can occur before it. Empty for a model with its own rule.
    pub phases: Vec<Arc<PhaseLaw>>,
    /// By state; `None` where it is 1, or where the state is not infectious.
    pub infectiousness: Vec<Option<Arc<PerAgent>>>,
}

/// The chances of staying and of leaving under a total `hazard`. Where hazards add, `rest` gives 1 − `hazard` without
/// the cancellation.
#[inline(always)]
pub fn stay_or_leave<T: Number>(adds: bool, hazard: T, rest: T) -> (T, T) {
    if adds {
        (hazard.if_below(0.5, hazard.constant(1.0) - hazard, rest.at_least(0.0)), hazard.at_most(1.0))
    } else {
        hazard.decay()
    }
}

/// Turns each exit's hazard into its probability, and writes that of staying before them.
#[inline(always)]
pub fn compete<T: Number>(adds: bool, rest: T, ways: &mut [T]) {
    let total = total_of(rest, &ways[1..]);
    let leave;
    (ways[0], leave) = stay_or_leave(adds, total, rest);
    if let [_, only] = ways {
        *only = leave;
    } else {
        let per_hazard = leave / total.at_least(f64::MIN_POSITIVE);
        for way in &mut ways[1..] {
            *way = *way * per_hazard;
        }
    }
}

#[inline(always)]
fn total_of<T: Number>(like: T, hazards: &[T]) -> T {
    let mut total = like.constant(0.0);
    for &hazard in hazards {
        total = total + hazard;
    }
    total
}

impl PhaseLaw {
    pub fn is_exposed(&self) -> bool {
        !self.infections.is_empty()
    }

    /// Writes each way's probability to `chances`, which has one cell for each. `read` picks the agent or agents out of a row, and
    /// `exposure` gives theirs to a set of sources.
    #[inline(always)]
    pub fn chances<T: Number>(&self, read: impl Fn(&PerAgent) -> T, exposure: impl Fn(usize) -> T, chances: &mut [T]) {
        let rest = self.hazards(&read, &exposure, chances);
        if self.is_exposed() {
            compete(self.adds, rest, chances);
        }
    }

    #[inline(always)]
    fn hazards<T: Number>(&self, read: &impl Fn(&PerAgent) -> T, exposure: &impl Fn(usize) -> T, ways: &mut [T]) -> T {
        let rows = &self.ways[..ways.len()];
        for (cell, row) in ways.iter_mut().zip(rows) {
            *cell = read(row);
        }
        let mut rest = ways[0];
        for infection in &self.infections {
            let (rate, exposure) = (read(&infection.rate), exposure(infection.source));
            // A constant place lets two ways stay in registers.
            let way = if ways.len() == 2 { 1 } else { infection.way };
            ways[way] = rate.times_plus(exposure, ways[way]);
            rest = rate.times_plus(rate.constant(1.0) - exposure, rest);
        }
        rest
    }

    /// One agent's [`chances`](Self::chances), at the start of `chances`.
    pub fn chances_of(&self, agent: usize, exposure: impl Fn(usize) -> f64, chances: &mut [f64]) {
        self.chances(|row| row.of(agent), |source| exposure(source).max(0.0), &mut chances[..self.ways.len()]);
    }

    /// The derivatives of the [`chances`](Self::chances) by the exposure to `source`.
    #[inline(always)]
    pub fn slopes<T: Number>(
        &self,
        read: impl Fn(&PerAgent) -> T,
        exposure: impl Fn(usize) -> T,
        source: usize,
        slopes: &mut [T],
    ) {
        let zero = read(&self.ways[0]).constant(0.0);
        let rest = self.hazards(&read, &exposure, slopes);
        let total = total_of(zero, &slopes[1..]);
        let (stay, leave) = stay_or_leave(self.adds, total, rest);
        let infections = || self.infections.iter().filter(|infection| infection.source == source);
        let mut all_rates = zero;
        for infection in infections() {
            all_rates = all_rates + read(&infection.rate);
        }
        let leaving = all_rates * if self.adds { total.if_below(1.0, zero.constant(1.0), zero) } else { stay };
        slopes[0] = zero - leaving;
        if let [_, only] = slopes {
            *only = leaving;
            return;
        }
        let safe = total.at_least(SMALL_HAZARD);
        let per_hazard = total.if_below(SMALL_HAZARD, zero.constant(1.0), leave / safe);
        let its_slope = total.if_below(SMALL_HAZARD, zero.constant(-0.5), (stay - per_hazard) / safe) * all_rates;
        for slope in &mut slopes[1..] {
            *slope = *slope * its_slope;
        }
        for infection in infections() {
            slopes[infection.way] = read(&infection.rate).times_plus(per_hazard, slopes[infection.way]);
        }
    }
}
