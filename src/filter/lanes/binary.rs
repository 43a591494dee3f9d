//! The loop over a batch's agents where each can only stay or leave: see `Plan::is_binary`.
//!
//! If just one of the two adds to the guiding count, the kernel decides. Otherwise the agent is drawn on its own.

use super::feedback::Steering;
use super::weights::{Rows, WayWeights};
use crate::Result;
use crate::dist::simd::{LaneStreams, Lanes, LogProduct, Simd, Vector};
use crate::filter::cohort::{TruthTable, rewrite};
use crate::filter::target::Target;
use crate::kernel::LaneChance;
use crate::model::{Exposure, Passage, StateSet, stay_or_leave};

/// The rows of [`WayWeights::spare`].
const RATE: usize = 0;
const PLAIN: usize = 1;
const SLACK: usize = 2;
const ZEROS: usize = 3;

pub struct Binary<'a> {
    /// By state, each agent's weights of staying and of leaving. Those of state 0 lack the probabilities.
    branches: [[&'a [f64]; 2]; 4],
    /// Of state 0.
    rate: &'a [f64],
    plain: &'a [f64],
    slack: &'a [f64],
    adds: bool,
    pub has_two_planes: bool,
    /// Where each state leads, or the state itself.
    successors: [u8; 4],
    /// The passage by which it does, and the number of passages.
    exits: [usize; 4],
    passages: usize,
    /// Whether the guide counts the agent if it stays, and if it leaves.
    pub counted: [TruthTable; 2],
    /// Whether some agent has a choice that the kernel does not make.
    draws_alone: bool,
}

impl<'a> Binary<'a> {
    pub fn serves(target: &Target) -> bool {
        target.model.plan().is_binary() && target.model.graph().step_into(target.time).from(0).len() == 2
    }

    /// Time 0 draws the initial states as if they were infections, at an exposure of 1.
    pub fn add_rows(target: &Target, spare: &mut Rows) -> Result<()> {
        let first = &target.law.phases[0];
        spare.resize(ZEROS + 1, target.model.agents())?;
        spare.set(RATE, Some(first.infections.first().map_or(&first.ways[1], |infection| &infection.rate)), 0.0);
        spare.set(PLAIN, first.is_exposed().then(|| &first.ways[1]), 0.0);
        spare.set(SLACK, Some(&first.ways[0]), 0.0);
        Ok(())
    }

    pub fn new(target: &Target, weights: &'a WayWeights, guides_all: bool) -> Self {
        let (graph, spare) = (target.model.graph(), &weights.spare);
        let (step, phases) = (graph.step_into(target.time), graph.phases_before(target.time));
        let way = |state: u8, index: usize| {
            (usize::from(state) < phases).then(|| step.from(state.into()).get(index).copied()).flatten()
        };
        let row = |state: u8, index: usize| {
            way(state, index).map_or(spare.row(ZEROS), |_| weights.ways.row(step.start(state.into()) + index))
        };
        let counts = |passage: Passage| target.guide.is_some_and(|(_, counts)| counts.occasion.holds(passage));
        let is_counted = |state: u8, index: usize| way(state, index).is_some_and(|way| counts(step.passage(way)));
        let is_free = |state: u8| way(state, 1).is_some() && is_counted(state, 0) == is_counted(state, 1);
        Self {
            branches: [0, 1, 2, 3].map(|state| [row(state, 0), row(state, 1)]),
            rate: spare.row(RATE),
            plain: spare.row(PLAIN),
            slack: spare.row(SLACK),
            adds: target.time == 0 || target.law.phases[0].adds,
            has_two_planes: graph.state_bits == 2,
            successors: [0, 1, 2, 3].map(|state| way(state, 1).map_or(state, |way| way.to as u8)),
            exits: [0, 1, 2, 3].map(|state| way(state, 1).map_or(0, |way| way.passage.into())),
            passages: step.passages.len(),
            counted: [0, 1].map(|index| TruthTable::of(|state| is_counted(state, index))),
            draws_alone: !guides_all || (0..4).any(is_free),
        }
    }

    /// Whether an agent is in one of `states`, and whether it would be on leaving.
    pub fn membership(&self, states: StateSet) -> [TruthTable; 2] {
        [
            TruthTable::of(|state| states.has(state)),
            TruthTable::of(|state| states.has(self.successors[usize::from(state)])),
        ]
    }

    /// The same, with rows that the compiler knows to be `agents` long.
    #[inline(always)]
    pub fn cut(&self, agents: usize) -> Self {
        let [[a, b], [c, d], [e, f], [g, h]] = self.branches;
        let branches = [
            [&a[..agents], &b[..agents]],
            [&c[..agents], &d[..agents]],
            [&e[..agents], &f[..agents]],
            [&g[..agents], &h[..agents]],
        ];
        Self {
            branches,
            rate: &self.rate[..agents],
            plain: &self.plain[..agents],
            slack: &self.slack[..agents],
            ..*self
        }
    }

    /// The probabilities of staying in state 0 and of leaving it.
    #[inline(always)]
    fn escape<S: Simd>(&self, agent: usize, exposure: Vector<S>) -> (Vector<S>, Vector<S>) {
        let (simd, rate) = (exposure.simd, exposure.simd.splat(self.rate[agent]));
        let rest = rate.mul_add(1.0 - exposure, simd.splat(self.slack[agent]));
        stay_or_leave(self.adds, rate.mul_add(exposure, simd.splat(self.plain[agent])), rest)
    }

    /// In each lane, `first` in state 0 and else the agent's entry in the row of its state.
    #[inline(always)]
    fn by_state<S: Simd, const TWO_PLANES: bool>(
        &self,
        (agent, way): (usize, usize),
        (low, high): (u8, u8),
        first: Vector<S>,
    ) -> Vector<S> {
        let simd = first.simd;
        let early = simd.select(simd.mask(low), simd.splat(self.branches[1][way][agent]), first);
        if !TWO_PLANES {
            return early;
        }
        let late = simd.select(
            simd.mask(low),
            simd.splat(self.branches[3][way][agent]),
            simd.splat(self.branches[2][way][agent]),
        );
        simd.select(simd.mask(high), late, early)
    }

    /// An agent's weights of staying in its state and of leaving it.
    #[inline(always)]
    pub fn weights<S: Simd, const TWO_PLANES: bool>(
        &self,
        agent: usize,
        planes: (u8, u8),
        exposure: Vector<S>,
    ) -> (Vector<S>, Vector<S>) {
        let ((stay, leave), [if_stays, if_leaves]) = (self.escape(agent, exposure), self.branches[0]);
        (
            self.by_state::<S, TWO_PLANES>((agent, 0), planes, stay * if_stays[agent]),
            self.by_state::<S, TWO_PLANES>((agent, 1), planes, leave * if_leaves[agent]),
        )
    }

    /// Draws every agent from the dynamics alone. Nothing is taken out of the probabilities, so it returns log 1.
    #[inline(always)]
    pub fn draw_blind<S: Simd, const TWO_PLANES: bool>(
        &self,
        [low, high]: [&[u8]; 2],
        exposure: &Exposure<Lanes>,
        leaving: &mut [u8],
        streams: &mut LaneStreams<S>,
    ) -> Vector<S> {
        let (simd, mut local, agents) = (streams.simd(), *streams, leaving.len());
        let (own, low, high) = (self.cut(agents), &low[..agents], &high[..agents]);
        for agent in 0..agents {
            let (_, infected) = own.escape(agent, simd.load(exposure.of(agent)));
            let chance = own.by_state::<S, TWO_PLANES>((agent, 1), (low[agent], high[agent]), infected);
            leaving[agent] = simd.bits(local.uniform().less(chance));
        }
        *streams = local;
        simd.splat(0.0)
    }

    /// Finds each agent's twisted chances, draws the agents that the kernel will not, and returns Σ log Z.
    /// `counted` has the lanes in which the guide counts each agent if it stays, and if it leaves.
    #[inline(always)]
    pub fn weigh<S: Simd, const GUIDED: bool, const TWO_PLANES: bool>(
        &self,
        ([low, high], counted): ([&[u8]; 2], [&[u8]; 2]),
        (exposure, shifts, steering): (&Exposure<Lanes>, &[Lanes], Steering),
        (chances, leaving): (&mut [LaneChance], &mut [u8]),
        streams: &mut LaneStreams<S>,
    ) -> Vector<S> {
        let (simd, mut local, agents) = (streams.simd(), *streams, leaving.len());
        let (own, low, high) = (self.cut(agents), &low[..agents], &high[..agents]);
        let (on_staying, on_leaving, chances) =
            (&counted[0][..agents], &counted[1][..agents], &mut chances[..if GUIDED { agents } else { 0 }]);
        let mut normaliser = LogProduct::new(simd);
        for agent in 0..agents {
            let (stay, mut leave) =
                own.weights::<S, TWO_PLANES>(agent, (low[agent], high[agent]), simd.load(exposure.of(agent)));
            if let Some(&shift) = shifts.get(agent) {
                leave = leave * simd.load(shift).exp();
            }
            if let Some(&group) = steering.group_of.get(agent) {
                let (odds, is_odd) = (&steering.odds[group as usize * own.passages..], simd.mask(low[agent]));
                let (early, late) = (
                    simd.pick(is_odd, odds[own.exits[1]], odds[own.exits[0]]),
                    simd.pick(is_odd, odds[own.exits[3]], odds[own.exits[2]]),
                );
                leave = leave * simd.load(simd.pick(simd.mask(high[agent]), late, early));
            }
            let sum = stay + leave;
            normaliser.multiply(sum);
            leaving[agent] =
                if !GUIDED || own.draws_alone { simd.bits((local.uniform() * sum).less(leave)) } else { 0 };
            if GUIDED {
                let inverse = 1.0 / sum.max(simd.splat(f64::MIN_POSITIVE));
                let (stay, leave, zero) = (stay * inverse, leave * inverse, simd.splat(0.0));
                let (if_stays, if_leaves) = (simd.mask(on_staying[agent]), simd.mask(on_leaving[agent]));
                let no = simd.select(if_stays, zero, stay) + simd.select(if_leaves, zero, leave);
                chances[agent] = LaneChance { yes: (stay.only(if_stays) + leave.only(if_leaves)).lanes, no: no.lanes };
            }
        }
        *streams = local;
        normaliser.ln()
    }

    /// Writes the next states.
    #[inline(always)]
    pub fn apply(&self, [low, high]: [&[u8]; 2], live: u8, leaving: &[u8], next: &mut [u8]) {
        for (bit, (next, plane)) in next.chunks_exact_mut(low.len()).zip([low, high]).enumerate() {
            let flips = TruthTable::of(|state| (state ^ self.successors[usize::from(state)]) >> bit & 1 == 1);
            rewrite(
                next,
                [plane, low, high, leaving],
                #[inline(always)]
                |_, [own, low, high, leaves]| own ^ flips.at(low, high) & leaves & live,
            );
        }
    }

    /// The sum of the logarithms of the twist's factors.
    #[inline(always)]
    pub fn log_factors<S: Simd>(&self, simd: S, factors: &Rows, states: usize, [low, high]: [&[u8]; 2]) -> Vector<S> {
        // Four factors cannot overflow.
        const GROUP: usize = 4;
        let agents = low.len();
        let row = |state: usize| factors.row(state.min(states - 1));
        let (rows, high) =
            ([&row(0)[..agents], &row(1)[..agents], &row(2)[..agents], &row(3)[..agents]], &high[..agents]);
        let (mut product, mut group) = (LogProduct::new(simd), simd.splat(1.0));
        for agent in 0..agents {
            let mut factor = simd.select(simd.mask(low[agent]), simd.splat(rows[1][agent]), simd.splat(rows[0][agent]));
            if self.has_two_planes {
                let later = simd.select(simd.mask(low[agent]), simd.splat(rows[3][agent]), simd.splat(rows[2][agent]));
                factor = simd.select(simd.mask(high[agent]), later, factor);
            }
            group = group * factor;
            if agent % GROUP == GROUP - 1 {
                product.multiply(std::mem::replace(&mut group, simd.splat(1.0)));
            }
        }
        product.multiply(group);
        product.ln()
    }
}
