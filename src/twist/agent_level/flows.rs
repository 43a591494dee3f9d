//! The ways out of a state in one step, with each agent's weights for staying and leaving.

use super::field::{in_blocks, row};
use super::totals::{self, Totals, WINDOW_TOTAL};
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, Vector, flat_mut};
use crate::model::{AgentTest, BuiltIn, Chance, Compartments, Counted, Transmission};
use crate::model::{EXPOSED, INFECTIOUS, RECOVERED, SUSCEPTIBLE};

/// The fit takes no test for certain: its path may not be able to follow one.
const LEAST_TEST_LIKELIHOOD: f64 = 1e-6;
/// Keeps every sum of weights away from zero.
const LEAST_WEIGHT: f64 = 1e-150;

/// One way out of a state.
pub struct Flow {
    pub from: usize,
    pub to: usize,
    /// What one agent's move does to the totals.
    pub direction: Totals,
    /// Probability × the weight of the state reached.
    pub stay: Vec<Lanes>,
    pub leave: Vec<Lanes>,
}

impl Flow {
    /// The chances of leaving and of staying when the odds of leaving are multiplied by `odds`, and 1 / Z.
    #[inline(always)]
    pub fn tilted<S: Simd>(&self, block: usize, odds: Vector<S>) -> (Vector<S>, Vector<S>, Vector<S>) {
        let (stay, leave) = (odds.simd.load(self.stay[block]), odds.simd.load(self.leave[block]) * odds);
        let inverse = 1.0 / (stay + leave);
        (leave * inverse, stay * inverse, inverse)
    }

    /// The mean and variance of the number that leave.
    #[inline(always)]
    pub fn moments<S: Simd>(&self, marginals: &[Lanes], odds: Vector<S>) -> (f64, f64) {
        let simd = odds.simd;
        let (mut mean, mut variance) = (simd.splat(0.0), simd.splat(0.0));
        for (block, &mass) in row(marginals, self.stay.len(), self.from).iter().enumerate() {
            let (leaves, stays, _) = self.tilted(block, odds);
            let leaving = simd.load(mass) * leaves;
            (mean, variance) = (mean + leaving, leaving.mul_add(stays, variance));
        }
        (mean.sum(), variance.sum())
    }

    /// The share that leaves of those whose state is in doubt. They are who a change in the totals adds or removes.
    #[inline(always)]
    pub fn marginal_share<S: Simd>(&self, marginals: &[Lanes], odds: Vector<S>) -> f64 {
        let simd = odds.simd;
        let (mut leaving, mut all) = (simd.splat(0.0), simd.splat(1e-300));
        for (block, &mass) in row(marginals, self.stay.len(), self.from).iter().enumerate() {
            let doubt = simd.load(mass) * (1.000_001 - simd.load(mass));
            (leaving, all) = (doubt.mul_add(self.tilted(block, odds).0, leaving), all + doubt);
        }
        leaving.sum() / all.sum()
    }
}

struct Chances {
    yes: Vec<Lanes>,
    no: Vec<Lanes>,
}

impl Chances {
    fn new(chances: &[Chance]) -> Result<Self> {
        let (yes, no) = (chances.iter().map(|chance| chance.yes), chances.iter().map(|chance| chance.no));
        Ok(Self { yes: in_blocks(yes)?, no: in_blocks(no)? })
    }
}

/// Infection, recovery and, for SEIR, progression, in the step being looked at.
pub struct Flows<'a> {
    model: BuiltIn<'a>,
    counted: Counted,
    initial: Chances,
    /// Of infection (the rate), recovery and progression.
    chances: [Chances; 3],
    all: Vec<Flow>,
    active: usize,
    /// By state: each agent's twist factor times the likelihood of its tests.
    pub ends: Vec<Lanes>,
    /// The derivative of each agent's probability of infection by its exposure.
    pub response: Vec<Lanes>,
}

impl<'a> Flows<'a> {
    pub fn new(model: BuiltIn<'a>, counted: Counted) -> Result<Self> {
        let (rates, compartments) = (model.rates, model.epidemic.compartments);
        let blocks = model.epidemic.agents.div_ceil(LANES);
        let rows = |rows: usize| memory::filled("the twist", rows * blocks, Lanes::ZERO);
        let origins = &[SUSCEPTIBLE, INFECTIOUS, EXPOSED][..if compartments == Compartments::Seir { 3 } else { 2 }];
        let flow = |&from: &u8| {
            let to = compartments.successor(from);
            let direction = direction(counted, from, to);
            Ok(Flow { from: from.into(), to: to.into(), direction, stay: rows(1)?, leave: rows(1)? })
        };
        Ok(Self {
            model,
            counted,
            initial: Chances::new(&rates.initial)?,
            chances: [
                Chances::new(&rates.infection)?,
                Chances::new(&rates.recovery)?,
                Chances::new(&rates.progression)?,
            ],
            all: origins.iter().map(flow).collect::<Result<_>>()?,
            active: 0,
            ends: rows(compartments.states())?,
            response: rows(1)?,
        })
    }

    /// Infection comes first. At time 0 it is alone, and stands for the initial states.
    #[inline(always)]
    pub fn active(&self) -> &[Flow] {
        &self.all[..self.active]
    }

    pub fn infection_rates(&self) -> &[Lanes] {
        &self.chances[0].yes
    }

    /// Sets up the step into `time`. `factors` has a row for each state after the susceptible one.
    #[inline(always)]
    pub fn load<S: Simd>(&mut self, simd: S, time: usize, factors: &[Lanes], tests: &[AgentTest], exposures: &[Lanes]) {
        let blocks = self.response.len();
        self.ends[..blocks].fill(Lanes([1.0; LANES]));
        self.ends[blocks..].copy_from_slice(factors);
        for tests in tests.chunk_by(|a, b| a.agent == b.agent) {
            let ratio = |test: &AgentTest| {
                let likelihood = |state: u8| test.likelihood(state).max(LEAST_TEST_LIKELIHOOD);
                likelihood(INFECTIOUS) / likelihood(RECOVERED)
            };
            let ratio = tests.iter().map(ratio).product::<f64>();
            flat_mut(&mut self.ends[blocks..])[tests[0].agent] *=
                ratio.clamp(LEAST_TEST_LIKELIHOOD, 1.0 / LEAST_TEST_LIKELIHOOD);
        }
        let infected = if time == 0 { INFECTIOUS } else { self.model.epidemic.compartments.successor(SUSCEPTIBLE) };
        (self.all[0].to, self.all[0].direction) = (infected.into(), direction(self.counted, SUSCEPTIBLE, infected));
        self.active = if time == 0 { 1 } else { self.all.len() };

        for index in 0..self.active {
            let (origin, destination) = (self.all[index].from * blocks, self.all[index].to * blocks);
            for (block, &exposure) in exposures.iter().enumerate() {
                let (yes, no);
                if index == 0 && time > 0 {
                    let response;
                    (yes, no, response) = self.infection(block, simd.load(exposure));
                    self.response[block] = response.lanes;
                } else {
                    let chances = if time == 0 { &self.initial } else { &self.chances[index] };
                    (yes, no) = (simd.load(chances.yes[block]), simd.load(chances.no[block]));
                }
                let flow = &mut self.all[index];
                flow.stay[block] = (no * simd.load(self.ends[origin + block])).max(simd.splat(LEAST_WEIGHT)).lanes;
                flow.leave[block] = (yes * simd.load(self.ends[destination + block])).lanes;
            }
        }
    }

    /// The chances of being infected and spared, and the derivative of the first by the exposure.
    #[inline(always)]
    pub fn infection<S: Simd>(&self, block: usize, exposure: Vector<S>) -> (Vector<S>, Vector<S>, Vector<S>) {
        let simd = exposure.simd;
        let rate = simd.load(self.chances[0].yes[block]);
        let force = rate.mul_add(exposure, simd.splat(self.model.rates.external));
        if self.model.epidemic.transmission == Transmission::Exponential {
            let (spared, minus_infected) = (-force).exp_and_expm1();
            return (-minus_infected, spared, rate * spared);
        }
        // A force that is 1 on average is less in some particles, which must stay possible.
        let infected = force.min(simd.splat(0.999));
        (infected, 1.0 - infected, rate.only(force.equal(infected)))
    }
}

fn direction(counted: Counted, from: u8, to: u8) -> Totals {
    let mut direction = totals::ZERO;
    for (state, change) in [(from, -1.0), (to, 1.0)] {
        if state != SUSCEPTIBLE {
            direction[usize::from(state) - 1] = change;
        }
    }
    direction[WINDOW_TOTAL] = f64::from(counted == Counted::Incidence && to == INFECTIOUS);
    direction
}
