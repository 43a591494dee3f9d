//! The twist's terms for pairs of contacts, made linear around each particle's own expected next state.
//!
//! What an infection is worth depends on who nearby is still susceptible. A particle knows that far better than the
//! fit's marginals do. Once linear, the terms only change each agent's odds of leaving its state, so draws stay exact.

use super::binary::Binary;
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{Lanes, Simd, Vector, outline};
use crate::filter::cohort::TruthTable;
use crate::filter::target::Target;
use crate::model::{Exposure, StateSet};
use crate::twist::Pair;

/// The most by which the pairs change an agent's log-odds. A linear term means little beyond that.
const LARGEST_SHIFT: f64 = 2.0;
/// Any finite value leaves the filter unbiased, and one this large still adds to a log-weight without much rounding.
const LARGEST_VALUE: f64 = 1e6;
/// Below this the logarithm of a term goes on as a straight line.
const LEAST_RATIO: f64 = 0.4;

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

    /// Sets the shifts, and returns the pairs' value if no agent leaves its state.
    #[inline(always)]
    pub fn linearise<S: Simd>(
        &mut self,
        simd: S,
        (target, binary): (&Target, &Binary),
        [low, high]: [&[u8]; 2],
        exposure: &Exposure<Lanes>,
    ) -> Result<Vector<S>> {
        let (pairs, zero) = (target.pairs(), simd.splat(0.0));
        if pairs.is_empty() {
            self.shifts.clear();
            return Ok(zero);
        }
        for cells in [&mut self.shifts, &mut self.leaves, &mut self.sent, &mut self.received] {
            memory::resize("the twist", cells, pairs.len(), Lanes::ZERO)?;
        }
        let (states, binary) = (|| low.iter().copied().zip(high.iter().copied()), binary.cut(pairs.len()));
        let (susceptible, infectious) = (binary.membership(StateSet(1)), binary.membership(target.model.sources()[0]));

        // The expected next state, and the exposure that it gives.
        let cells = self.leaves.iter_mut().zip(&mut self.sent).zip(&mut self.received);
        for (agent, (state, ((leaves, sent), received))) in states().zip(cells).enumerate() {
            let (stay, leave) = binary.weights::<S, true>(agent, state, simd.load(exposure.of(agent)));
            let chance = leave / (stay + leave).max(simd.splat(f64::MIN_POSITIVE));
            (*leaves, *sent, *received) = (chance.lanes, expected(infectious, state, chance).lanes, Lanes::ZERO);
        }
        for layer in target.model.layers_at(target.time) {
            let sent = &self.sent[..];
            outline!(
                simd,
                layer.gather(
                    zero,
                    #[inline(always)]
                    |agent| simd.load(sent[agent]),
                    &mut self.group_sums,
                    &mut self.received
                )
            )?;
        }

        // The terms there, and their slopes by each agent's being susceptible and by its exposure.
        let mut value = zero;
        let cells = self.leaves.iter().zip(&mut self.shifts).zip(self.sent.iter_mut().zip(&mut self.received));
        for ((&Pair { worth, susceptible: usual, exposure }, state), ((&leaves, shift), (sent, received))) in
            pairs.iter().zip(states()).zip(cells)
        {
            let excess = simd.load(*received) - f64::from(exposure);
            let (worth, is_susceptible) = (f64::from(worth), expected(susceptible, state, simd.load(leaves)));
            let (mut own, mut slope) = (excess * worth, simd.splat(worth));
            if worth > 0.0 {
                // An agent that needs an infection gains much from one source, and little from the next.
                let held = (own + 1.0).max(simd.splat(LEAST_RATIO));
                let inverse = 1.0 / held;
                (own, slope) = ((own + 1.0 - held).mul_add(inverse, held.ln()), inverse * worth);
            }
            let usual = f64::from(usual) * worth;
            value = is_susceptible.mul_add(own, value - excess * usual);
            (*shift, *sent, *received) =
                (gain(susceptible, state, own).lanes, (is_susceptible * slope - usual).lanes, Lanes::ZERO);
        }
        for layer in target.model.layers_at(target.time) {
            let sent = &self.sent[..];
            outline!(
                simd,
                layer.scatter(
                    zero,
                    #[inline(always)]
                    |agent| simd.load(sent[agent]),
                    &mut self.group_sums,
                    &mut self.received
                )
            )?;
        }

        // Both slopes as one, by the agent's leaving its state.
        for (state, ((&leaves, shift), &if_infectious)) in
            states().zip(self.leaves.iter().zip(&mut self.shifts).zip(&self.received))
        {
            let bounded = (simd.load(*shift) + gain(infectious, state, simd.load(if_infectious)))
                .clamp(-LARGEST_SHIFT, LARGEST_SHIFT);
            (*shift, value) = (bounded.lanes, value - bounded * simd.load(leaves));
        }
        Ok(value.clamp(-LARGEST_VALUE, LARGEST_VALUE))
    }
}

/// The chance of being in some states after the step, from their [`membership`](Binary::membership).
#[inline(always)]
fn expected<S: Simd>([now, on_leaving]: [TruthTable; 2], (low, high): (u8, u8), leaves: Vector<S>) -> Vector<S> {
    (1.0 - leaves).only(leaves.simd.mask(now.at(low, high))) + leaves.only(leaves.simd.mask(on_leaving.at(low, high)))
}

/// What leaving gains, if being in those states is `worth` so much.
#[inline(always)]
fn gain<S: Simd>([now, on_leaving]: [TruthTable; 2], (low, high): (u8, u8), worth: Vector<S>) -> Vector<S> {
    worth.only(worth.simd.mask(on_leaving.at(low, high))) - worth.only(worth.simd.mask(now.at(low, high)))
}
