//! The loop over a batch's agents for any plan. Its cost depends on the phases that an agent has in the batch's eight
//! particles, and not on how many there could be.
//!
//! Each agent draws one next phase in case the guide counts it, and one in case not. The kernel then picks between them.

use super::feedback::Steering;
use super::weights::WayWeights;
use crate::dist::simd::{LANES, LaneStreams, Lanes, LogProduct, Simd, Vector};
use crate::filter::cohort::Planes;
use crate::filter::target::Target;
use crate::kernel::LaneChance;
use crate::model::{Exposure, MOST_WAYS, Phase};

/// Where the probabilities that differ between particles come from.
#[derive(Clone, Copy)]
pub struct Forces<'a> {
    pub exposures: &'a [Exposure<Lanes>],
    /// A rule's, by particle of the batch, agent and way. Empty for a diagram.
    pub answers: &'a [f64],
    pub steering: Steering<'a>,
}

/// One agent in the eight particles of a batch.
pub struct Choices<S: Simd> {
    present: [(Phase, u8); LANES],
    count: usize,
    /// By way, in each lane of the phase that it has there.
    pub weights: [Vector<S>; MOST_WAYS],
    chances: [Vector<S>; MOST_WAYS],
}

impl<S: Simd> Choices<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self {
            present: Default::default(),
            count: 0,
            weights: [simd.splat(0.0); MOST_WAYS],
            chances: [simd.splat(0.0); MOST_WAYS],
        }
    }

    /// Its distinct phases, each with its lanes.
    #[inline(always)]
    pub fn present(&self) -> &[(Phase, u8)] {
        &self.present[..self.count]
    }

    #[inline(always)]
    pub fn load(
        &mut self,
        (target, table): (&Target, &WayWeights),
        previous: Planes,
        Forces { exposures, answers, steering }: Forces,
        agent: usize,
    ) {
        let (simd, graph) = (self.weights[0].simd, target.model.graph());
        let (step, zero) = (graph.step_into(target.time), simd.splat(0.0));
        self.count = 0;
        previous.for_codes(
            agent,
            u8::MAX,
            #[inline(always)]
            |code, lanes| {
                self.present[self.count] = (graph.decode(code), lanes);
                self.count += 1;
            },
        );
        self.weights[..step.most_ways].fill(zero);
        for &(phase, lanes) in &self.present[..self.count] {
            let (law, first) =
                (target.law.phases.get(usize::from(phase)).filter(|law| law.is_exposed()), step.start(phase.into()));
            if let Some(law) = law {
                law.chances(
                    #[inline(always)]
                    |row| simd.splat(row.of(agent)),
                    #[inline(always)]
                    |source| simd.load(exposures[source].of(agent)).max(zero),
                    &mut self.chances[..law.ways.len()],
                );
            }
            for (index, way) in step.from(phase).iter().enumerate() {
                let mut weight = simd.splat(table.ways.at(first + index, agent));
                if let Some(&group) = steering.group_of.get(agent) {
                    weight = weight
                        * simd.load(steering.odds[group as usize * step.passages.len() + usize::from(way.passage)]);
                }
                self.weights[index] = simd.select(
                    simd.mask(lanes),
                    if law.is_some() { weight * self.chances[index] } else { weight },
                    self.weights[index],
                );
            }
        }
        for index in (0..step.most_ways).filter(|_| !answers.is_empty()) {
            let answer = |lane: usize| {
                answers.get((lane * previous.agents + agent) * graph.most_ways() + index).copied().unwrap_or(0.0)
            };
            self.weights[index] = self.weights[index] * simd.load(Lanes::from_fn(answer));
        }
    }
}

/// Puts `agent` in the phase with this `code`, in some `lanes` of planes that began as zeros.
#[inline(always)]
pub fn write_code(planes: &mut [u8], agents: usize, agent: usize, mut code: u32, lanes: u8) {
    while code != 0 {
        planes[code.trailing_zeros() as usize * agents + agent] |= lanes;
        code &= code - 1;
    }
}

/// Fills in `chances` unless it is empty, and the planes of the two `draws`. Returns Σ log Z.
/// `guided` has all lanes for the agents in the strata that guide.
#[inline(always)]
pub fn weigh<S: Simd>(
    (target, table): (&Target, &WayWeights),
    (previous, guided): (Planes, &[u8]),
    forces: Forces,
    (chances, draws): (&mut [LaneChance], [&mut [u8]; 2]),
    streams: &mut LaneStreams<S>,
) -> Vector<S> {
    let (simd, graph, agents) = (streams.simd(), target.model.graph(), previous.agents);
    let (step, zero, [if_not, if_counted]) = (graph.step_into(target.time), simd.splat(0.0), draws);
    let (most, mut choices, mut normaliser) = (step.most_ways, Choices::new(simd), LogProduct::new(simd));
    if_not.fill(0);
    if_counted.fill(0);
    for (agent, &guided) in guided.iter().enumerate() {
        choices.load((target, table), previous, forces, agent);
        let (weights, mut counted) = (&choices.weights, [0u8; MOST_WAYS]);
        if let Some((_, counts)) = target.guide {
            for &(phase, lanes) in choices.present() {
                for (counted, &way) in counted.iter_mut().zip(step.from(phase)) {
                    *counted |= if counts.occasion.holds(step.passage(way)) { lanes & guided } else { 0 };
                }
            }
        }
        let (mut yes, mut no) = (zero, zero);
        for index in 0..most {
            yes += weights[index].only(simd.mask(counted[index]));
            no += weights[index].only(simd.mask(!counted[index]));
        }
        normaliser.multiply(yes + no);
        if let Some(chance) = chances.get_mut(agent) {
            let inverse = 1.0 / (yes + no).max(simd.splat(f64::MIN_POSITIVE));
            *chance = LaneChance { yes: (yes * inverse).lanes, no: (no * inverse).lanes };
        }

        let uniform = streams.uniform();
        for (planes, total, flip) in [(&mut *if_counted, yes, 0), (&mut *if_not, no, u8::MAX)] {
            let (goal, mut sum, mut open) = (uniform * total, zero, simd.bits(total.is_positive()));
            for index in 0..most {
                if open == 0 {
                    break;
                }
                sum += weights[index].only(simd.mask(counted[index] ^ flip));
                let taken = open & (simd.bits(goal.less(sum)) | simd.bits(sum.equal(total)));
                open &= !taken;
                for &(phase, lanes) in choices.present().iter().filter(|(_, lanes)| lanes & taken != 0) {
                    write_code(planes, agents, agent, graph.code(step.from(phase)[index].to), lanes & taken);
                }
            }
        }
    }
    if target.blind { zero } else { normaliser.ln() }
}

/// Writes the next phases, given the lanes in which each agent was `chosen` to be counted.
#[inline(always)]
pub fn apply(previous: Planes, [if_not, if_counted]: [&[u8]; 2], (chosen, live): (&[u8], u8), next: &mut [u8]) {
    let agents = previous.agents;
    let planes =
        previous.bytes.chunks_exact(agents).zip(if_not.chunks_exact(agents).zip(if_counted.chunks_exact(agents)));
    for (next, (before, (if_not, if_counted))) in next.chunks_exact_mut(agents).zip(planes) {
        for ((next, &chosen), ((&before, &if_not), &if_counted)) in
            next.iter_mut().zip(chosen).zip(before.iter().zip(if_not).zip(if_counted))
        {
            *next = (chosen & if_counted | !chosen & if_not) & live | before & !live;
        }
    }
}

/// The sum of the logarithms of the twist's factors.
#[inline(always)]
pub fn log_factors<S: Simd>(simd: S, (target, table): (&Target, &WayWeights), next: Planes) -> Vector<S> {
    let (graph, mut product) = (target.model.graph(), LogProduct::new(simd));
    for agent in 0..next.agents {
        let mut factor = simd.splat(1.0);
        next.for_codes(
            agent,
            u8::MAX,
            #[inline(always)]
            |code, lanes| {
                factor = simd.select(
                    simd.mask(lanes),
                    simd.splat(table.factors.at(graph.decode(code).into(), agent)),
                    factor,
                );
            },
        );
        product.multiply(factor);
    }
    product.ln()
}

/// The log-likelihood of the data on single agents, which weighs a blind draw.
#[inline(always)]
pub fn log_evidence<S: Simd>(simd: S, target: &Target, previous: Planes, next: Planes) -> Vector<S> {
    let (graph, mut product) = (target.model.graph(), LogProduct::new(simd));
    let (step, previous, next) = (graph.step_into(target.time), previous.states(graph), next.states(graph));
    for (agent, weights) in target.evidence.each() {
        let mut factor = simd.splat(0.0);
        previous.for_codes(
            agent,
            u8::MAX,
            #[inline(always)]
            |from, lanes| {
                next.for_codes(
                    agent,
                    lanes,
                    #[inline(always)]
                    |to, lanes| {
                        let passage = step.passages.iter().position(|own| {
                            u32::from(own.to) == to && (target.time == 0 || u32::from(own.from) == from)
                        });
                        factor = simd.select(
                            simd.mask(lanes),
                            simd.splat(passage.map_or(0.0, |index| weights[index])),
                            factor,
                        );
                    },
                );
            },
        );
        product.multiply(factor);
    }
    product.ln()
}
