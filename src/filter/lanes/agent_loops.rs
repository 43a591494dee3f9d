//! The loops over a batch's agents that take floating-point work.

use super::{AgentStep, Exposures, InState, LaneProposal};
use crate::dist::simd::{LaneStreams, Lanes, LogProduct, Simd, Vector};
use crate::kernel::LaneChance;

impl LaneProposal<'_> {
    /// Draws every agent from the dynamics alone. Nothing is taken out of the probabilities, so it returns log 1.
    #[inline(always)]
    pub(super) fn draw_blind<S: Simd, const TWO_PLANES: bool>(
        &self,
        [low, high]: [&[u8]; 2],
        exposures: &Exposures,
        leaving: &mut [u8],
        streams: &mut LaneStreams<S>,
    ) -> Vector<S> {
        let (simd, mut local) = (streams.simd(), *streams);
        let (external, exponential) = (self.external, self.exponential);
        for (index, (((agent, &low), &high), leaves)) in self.agents.iter().zip(low).zip(high).zip(leaving).enumerate()
        {
            let force = simd.splat(agent.infection.yes).mul_add(simd.load(exposures.of(index)), simd.splat(external));
            let infected = if exponential { -(-force).exp_and_expm1().1 } else { force };
            let mut chance = simd.select(simd.mask(low), simd.splat(agent.infectious.leave), infected);
            if TWO_PLANES {
                chance = simd.select(simd.mask(high), simd.splat(agent.exposed.leave).only(simd.mask(low)), chance);
            }
            *leaves = simd.bits(local.uniform().less(chance));
        }
        *streams = local;
        simd.splat(0.0)
    }

    /// An agent's weights of staying in its state and of leaving it.
    #[inline(always)]
    pub(super) fn branches<S: Simd, const TWO_PLANES: bool>(
        &self,
        agent: &AgentStep,
        state: InState,
        exposure: Vector<S>,
    ) -> (Vector<S>, Vector<S>) {
        let simd = exposure.simd;
        let (one, external, rate) = (simd.splat(1.0), simd.splat(self.external), simd.splat(agent.infection.yes));
        let force = rate.mul_add(exposure, external);
        let (infected, spared) = if self.exponential {
            let (spared, minus_infected) = (-force).exp_and_expm1();
            (-minus_infected, spared)
        } else {
            (force.min(one), rate.mul_add(one - exposure, agent.infection.no - external).max(simd.splat(0.0)))
        };
        let (mut stay, mut leave) = (spared * agent.susceptible.stay, infected * agent.susceptible.leave);
        let later =
            [(state.infectious, agent.infectious), (state.exposed, agent.exposed), (state.recovered, agent.recovered)];
        for &(lanes, weights) in &later[..if TWO_PLANES { 3 } else { 1 }] {
            stay = simd.select(simd.mask(lanes), simd.splat(weights.stay), stay);
            leave = simd.select(simd.mask(lanes), simd.splat(weights.leave), leave);
        }
        (stay, leave)
    }

    /// Finds each agent's twisted chances, draws the agents that the kernel will not, and returns Σ log Z.
    #[inline(always)]
    pub(super) fn weigh<S: Simd, const GUIDED: bool, const TWO_PLANES: bool>(
        &self,
        [low, high]: [&[u8]; 2],
        (exposures, shifts): (&Exposures, &[Lanes]),
        chances: &mut [LaneChance],
        leaving: &mut [u8],
        streams: &mut LaneStreams<S>,
    ) -> Vector<S> {
        let (simd, rules, mut local) = (streams.simd(), self.rules, *streams);
        let one = simd.splat(1.0);
        let draws_alone = !GUIDED || rules.latent != 0 || rules.prevalence == 0;
        let mut normaliser = LogProduct::new(simd);
        let agents = self.agents.iter().zip(low).zip(high).zip(chances.iter_mut().zip(leaving));
        for (index, (((agent, &low), &high), (chance, leaves))) in agents.enumerate() {
            let state = InState::new(low, if TWO_PLANES { high } else { 0 });
            let (stay, mut leave) = self.branches::<S, TWO_PLANES>(agent, state, simd.load(exposures.of(index)));
            if let Some(&shift) = shifts.get(index) {
                leave = leave * simd.load(shift).exp();
            }
            let sum = stay + leave;
            normaliser.multiply(sum);
            if draws_alone {
                *leaves = simd.bits((local.uniform() * sum).less(leave));
            } else {
                *leaves = 0;
            }
            if GUIDED {
                let (on_leaving, on_staying) = rules.counted(state);
                let (on_leaving, on_staying) = (simd.mask(on_leaving), simd.mask(on_staying));
                let inverse = one / sum.max(simd.splat(f64::MIN_POSITIVE));
                let (stay, leave) = (stay * inverse, leave * inverse);
                chance.yes = simd.select(on_leaving, leave, stay.only(on_staying)).lanes;
                chance.no = simd.select(on_leaving, stay, simd.select(on_staying, leave, one)).lanes;
            }
        }
        *streams = local;
        normaliser.ln()
    }

    /// The sum of the logarithms of the twist's factors.
    #[inline(always)]
    pub(super) fn log_factors<S: Simd>(&self, simd: S, [low, high]: [&[u8]; 2]) -> Lanes {
        // Four factors cannot overflow.
        const GROUP: usize = 4;
        let two_planes = self.has_two_planes();
        let mut product = LogProduct::new(simd);
        for ((agents, low), high) in self.agents.chunks(GROUP).zip(low.chunks(GROUP)).zip(high.chunks(GROUP)) {
            let mut group = simd.splat(1.0);
            for ((agent, &low), &high) in agents.iter().zip(low).zip(high) {
                let [susceptible, infectious, recovered, exposed] = agent.factors;
                let mut factor = simd.select(simd.mask(low), simd.splat(infectious), simd.splat(susceptible));
                if two_planes {
                    let later = simd.select(simd.mask(low), simd.splat(exposed), simd.splat(recovered));
                    factor = simd.select(simd.mask(high), later, factor);
                }
                group = group * factor;
            }
            product.multiply(group);
        }
        product.ln().lanes
    }
}
