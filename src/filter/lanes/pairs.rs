//! The twist's terms for pairs of contacts, made linear around each particle's own expected next state.
//!
//! What an infection is worth depends on who nearby is still susceptible. A particle knows that far better than the
//! fit's marginals do. Once linear, the terms only change each agent's odds of leaving its state, so draws stay exact.

use super::{Exposures, InState, LaneProposal};
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{Lanes, Simd, Vector, outline};
use crate::model::{ActiveLayer, Contacts, Pressure};
use crate::twist::Pair;

/// The most by which the pairs change an agent's log-odds. A linear term means little beyond that.
const LARGEST_SHIFT: f64 = 2.0;
/// Any finite value leaves the filter unbiased, and one this large still adds to a log-weight without much rounding.
const LARGEST_VALUE: f64 = 1e6;

#[derive(Default)]
pub struct PairTerms {
    /// What each agent's log-odds of leaving its state gain.
    shifts: Vec<Lanes>,
    /// Each agent's chance of leaving its state.
    leaves: Vec<Lanes>,
    /// What goes into a pass over the contacts.
    sent: Vec<Lanes>,
    received: Vec<Lanes>,
    group_sums: Vec<Lanes>,
}

impl PairTerms {
    /// Empty if the step has no pairs.
    #[inline(always)]
    pub fn shifts(&self) -> &[Lanes] {
        &self.shifts
    }

    /// The sum of the shifts of the agents that left their state.
    #[inline(always)]
    pub fn of_draw<S: Simd>(&self, simd: S, leaving: &[u8]) -> Vector<S> {
        let mut sum = simd.splat(0.0);
        for (&shift, &lanes) in self.shifts.iter().zip(leaving) {
            sum += simd.load(shift).only(simd.mask(lanes));
        }
        sum
    }

    /// Adds to `received` the exposure to `sent`, or with `BACK` what each agent's exposure of others is worth.
    #[inline(always)]
    fn pass<S: Simd, const BACK: bool>(&mut self, simd: S, layer: ActiveLayer) -> Result<()> {
        let unit = |divisor: f64| if layer.pressure == Pressure::Share { layer.scale / divisor } else { layer.scale };
        let (sent, received) = (&self.sent[..], &mut self.received[..]);
        match layer.contacts {
            Contacts::Everyone => {}
            Contacts::Network(network) => {
                for (agent, (arcs, &divisor)) in network.starts.windows(2).zip(&network.divisors).enumerate() {
                    let weights = network.weights.get(arcs[0]..arcs[1]).unwrap_or(&[]);
                    let (own, mut sum) = (simd.load(sent[agent]) * unit(divisor), simd.splat(0.0));
                    for (arc, &source) in network.sources[arcs[0]..arcs[1]].iter().enumerate() {
                        let (source, weight) = (source as usize, simd.splat(weights.get(arc).copied().unwrap_or(1.0)));
                        if BACK {
                            received[source] = own.mul_add(weight, simd.load(received[source])).lanes;
                        } else {
                            sum = simd.load(sent[source]).mul_add(weight, sum);
                        }
                    }
                    if !BACK {
                        received[agent] = (sum * unit(divisor) + simd.load(received[agent])).lanes;
                    }
                }
            }
            Contacts::Groups(groups) => {
                self.group_sums.clear();
                memory::resize("the twist", &mut self.group_sums, groups.divisors.len(), Lanes::ZERO)?;
                for (&group, &own) in groups.group_of.iter().zip(sent) {
                    self.group_sums[group as usize] = simd.add(self.group_sums[group as usize], own);
                }
                for ((&group, &own), cell) in groups.group_of.iter().zip(sent).zip(received) {
                    let others = simd.load(self.group_sums[group as usize]) - simd.load(own);
                    *cell = (others * unit(groups.divisors[group as usize]) + simd.load(*cell)).lanes;
                }
            }
        }
        Ok(())
    }
}

impl LaneProposal<'_> {
    /// Sets the shifts, and returns the pairs' value if no agent leaves its state.
    #[inline(always)]
    pub(super) fn linearise_pairs<S: Simd>(
        &self,
        simd: S,
        [low, high]: [&[u8]; 2],
        exposures: &Exposures,
        terms: &mut PairTerms,
    ) -> Result<Vector<S>> {
        let (pairs, zero, one) = (self.target.pairs(), simd.splat(0.0), simd.splat(1.0));
        for cells in [&mut terms.shifts, &mut terms.leaves, &mut terms.sent, &mut terms.received] {
            memory::resize("the twist", cells, pairs.len(), Lanes::ZERO)?;
        }
        if pairs.is_empty() {
            return Ok(zero);
        }
        let states = || low.iter().zip(high).map(|(&low, &high)| InState::new(low, high));
        let returning = if self.has_two_planes() { 0 } else { u8::MAX };
        let becoming_infectious = |state: InState| simd.mask(self.rules.counted(state).0);

        // The expected next state, and the exposure that it gives.
        let cells = terms.leaves.iter_mut().zip(&mut terms.sent).zip(&mut terms.received);
        for (index, ((agent, state), ((leaves, infectious), received))) in
            self.agents.iter().zip(states()).zip(cells).enumerate()
        {
            let (stay, leave) = self.branches::<S, true>(agent, state, simd.load(exposures.of(index)));
            let chance = leave / (stay + leave).max(simd.splat(f64::MIN_POSITIVE));
            let if_other = chance.only(becoming_infectious(state));
            *infectious = simd.select(simd.mask(state.infectious), one - chance, if_other).lanes;
            (*leaves, *received) = (chance.lanes, Lanes::ZERO);
        }
        for layer in self.model.layers_at(self.target.time) {
            outline!(simd, terms.pass::<S, false>(simd, layer))?;
        }

        // The terms there, and their slopes by each agent's being susceptible and by its exposure.
        let mut value = zero;
        let cells = terms.leaves.iter().zip(&mut terms.shifts).zip(terms.sent.iter_mut().zip(&mut terms.received));
        for ((&Pair { worth, susceptible, exposure }, state), ((&leaves, shift), (sent, received))) in
            pairs.iter().zip(states()).zip(cells)
        {
            let (is_susceptible, returns) = (simd.mask(state.susceptible), simd.mask(state.infectious & returning));
            let next = simd.select(is_susceptible, one - simd.load(leaves), simd.load(leaves).only(returns));
            let (excess, per_exposure) =
                (simd.load(*received) - f64::from(exposure), (next - f64::from(susceptible)) * f64::from(worth));
            let if_susceptible = excess * f64::from(worth);
            value = per_exposure.mul_add(excess, value);
            *shift = simd.select(is_susceptible, -if_susceptible, if_susceptible.only(returns)).lanes;
            (*sent, *received) = (per_exposure.lanes, Lanes::ZERO);
        }
        for layer in self.model.layers_at(self.target.time) {
            outline!(simd, terms.pass::<S, true>(simd, layer))?;
        }

        // Both slopes as one, by the agent's leaving its state.
        for (state, ((&leaves, shift), &if_infectious)) in
            states().zip(terms.leaves.iter().zip(&mut terms.shifts).zip(&terms.received))
        {
            let if_infectious = simd.load(if_infectious);
            let gain = simd.select(
                simd.mask(state.infectious),
                -if_infectious,
                if_infectious.only(becoming_infectious(state)),
            );
            let bounded = (simd.load(*shift) + gain).clamp(-LARGEST_SHIFT, LARGEST_SHIFT);
            (*shift, value) = (bounded.lanes, value - bounded * simd.load(leaves));
        }
        Ok(value.clamp(-LARGEST_VALUE, LARGEST_VALUE))
    }
}
