//! A last backward pass over the number infectious, for SIS and SIR with reports of prevalence.
//!
//! The sweeps know the future's slope and curvature at one count. This pass finds it at a few counts across the
//! likely range, summing over the next count instead of taking its mean. That matters most where counts are small.

use super::field::row;
use super::flows::chances;
use super::sweeps::Sweeper;
use crate::base::{math, memory};
use crate::dist::simd::{LANES, Lanes, Simd, Vector, outline};
use crate::kernel::convolve;
use crate::model::{INFECTIOUS, RECOVERED};
use crate::twist::{Curve, ProductStep};
use crate::{Monitor, Result};

/// The knots are this many standard deviations of the count apart.
const KNOT_SPACING: f64 = 0.9;
/// The next count is followed this many standard deviations each way.
const REACH: f64 = 5.0;

/// Sums over the agents of a group, weighted by their chance of being in it.
#[derive(Clone, Copy, Default)]
struct Group {
    size: Lanes,
    /// The chance of being infectious next.
    chance: Lanes,
    /// log Z − log b: what an agent's factor misses of its next step.
    excess: Lanes,
}

/// What no knot changes about a block of agents.
///
/// Each agent's excess is taken relative to its own when susceptible on the path. That constant can be large, as for an
/// agent about to test positive, and would otherwise be charged to the count as the groups change size.
#[derive(Clone, Copy, Default)]
struct Fixed {
    /// 1 / Z of the susceptible on the path.
    unit: Lanes,
    /// The chance that the infectious stay so.
    stays: Lanes,
    infectious_excess: Lanes,
    recovered_excess: Lanes,
}

#[derive(Default)]
struct Scratch {
    agents: Vec<Fixed>,
    laws: [Vec<Lanes>; 2],
    next_law: Vec<Lanes>,
    next_weights: Vec<f64>,
}

impl Sweeper<'_> {
    /// Replaces the curves of `steps`, last to first. `spreads` has the count's standard deviation at each time.
    #[inline(always)]
    pub fn refine_curves<S: Simd>(
        &mut self,
        simd: S,
        spreads: &[f64],
        steps: &mut [ProductStep],
        monitor: &mut Monitor,
    ) -> Result<()> {
        let (model, agents) = (self.model, self.model.agents());
        let mut scratch =
            Scratch { agents: memory::filled("the twist", self.blocks(), Fixed::default())?, ..Scratch::default() };
        let ln_factorials = memory::collected("the twist", (0..agents + 1).map(math::ln_factorial))?;
        for time in (0..steps.len() - 1).rev() {
            monitor.poll()?;
            let vanishes_at_zero = steps[time].cells[0].curve.vanishes_at_zero();
            let reported =
                self.observations.reports()[time].count().map(|count| model.report_law(0, time).support(count).0);
            let least = reported.unwrap_or(0).max(vanishes_at_zero.into()).min(agents);
            let spacing =
                ((KNOT_SPACING * spreads[time]).round() as usize).clamp(1, ((agents - least) / (LANES - 1)).max(1));
            let centred = (self.path[time][0].kept[usize::from(INFECTIOUS)] - 3.5 * spacing as f64).round() as usize;
            let first = centred.min(agents.saturating_sub((LANES - 1) * spacing)).max(least);
            let knots = Lanes::from_fn(|knot| (first + knot * spacing).min(agents) as f64);

            let next = &steps[time + 1];
            let groups =
                outline!(simd, self.sum_over_agents(simd, time, next.cells[0].tilt, knots, &mut scratch.agents))?;
            let add_report = |first: usize, logs: &mut [f64]| {
                if let Some(count) = self.observations.reports()[time + 1].count() {
                    model.report_law(0, time + 1).add_log_densities(count, first, logs, &ln_factorials);
                }
            };
            let values = outline!(simd, scratch.sum_over_counts(simd, &groups, next, add_report))?;
            let usable = &values.0[..LANES.min((agents - first) / spacing + 1)];
            if let Some(curve) = Curve::through(first, spacing, usable, vanishes_at_zero)? {
                steps[time].cells[0].curve = curve;
            }
        }
        Ok(())
    }

    /// The infectious and the rest at each knot, with the marginals tilted towards that many infectious.
    #[inline(always)]
    fn sum_over_agents<S: Simd>(
        &mut self,
        simd: S,
        time: usize,
        tilt: f64,
        knots: Lanes,
        fixed: &mut [Fixed],
    ) -> Result<[Group; 2]> {
        let (blocks, agents, total) =
            (self.blocks(), self.model.agents() as f64, self.path[time][0].kept[usize::from(INFECTIOUS)]);
        self.return_to(time);
        self.load(simd, time + 1)?;
        let (flows, factors, odds, zero) = (&self.flows, self.factors.at(time), math::exp(tilt), simd.splat(0.0));
        let (susceptible, infectious, recovered) =
            (row(&self.front, blocks, 0), row(&self.front, blocks, 1), usize::from(RECOVERED));
        let (infection, recovery, resting) =
            (flows.weights(0), flows.weights(1), if flows.phases > recovered { flows.weights(recovered) } else { &[] });
        let ends = [0, 1].map(|way| flows.end(flows.step.from(0)[way], self.factors.at(time + 1)));
        let mut variance = zero;
        for (block, fixed) in fixed.iter_mut().enumerate() {
            let stay = simd.load(recovery[2 * block]) * odds;
            let sum = stay + simd.load(recovery[2 * block + 1]);
            let of_recovered = resting.get(block).map(|&end| simd.div(end, factors[(recovered - 1) * blocks + block]));
            let unit = 1.0 / (simd.load(infection[2 * block]) + simd.load(infection[2 * block + 1]) * odds);
            let of_recovered = if let Some(ratio) = of_recovered { (simd.load(ratio) * unit).ln() } else { zero };
            *fixed = Fixed {
                unit: unit.lanes,
                stays: (stay / sum).lanes,
                infectious_excess: (sum * unit / simd.load(factors[block])).ln().lanes,
                recovered_excess: of_recovered.lanes,
            };
            variance += simd.load(infectious[block]) * (1.0 - simd.load(infectious[block]));
        }

        let (mean, knots) = (total.clamp(0.1, agents - 0.1), simd.load(knots));
        let stiffness = (mean * (1.0 - mean / agents) / variance.sum().max(1e-9)).clamp(1.0, 3.0);
        let wanted = knots.clamp(0.1, agents - 0.1);
        let tilts = ((wanted * (agents - mean) / ((agents - wanted) * mean)).ln() * stiffness).exp().lanes;
        let (shared, everyone) = (self.model.shared_exposure(time), total + self.supplement);
        let mut groups = [Group::default(); 2];
        for knot in 0..LANES {
            let (count, mut sums) = (knots.lanes.0[knot], [[zero; 3]; 2]);
            let local_scale = count / everyone.max(1e-9);
            for (block, &Fixed { unit, stays, infectious_excess, recovered_excess }) in fixed.iter().enumerate() {
                let gone = simd.load(self.front.get(recovered * blocks + block).copied().unwrap_or(Lanes::ZERO));
                let (ill, well) = (simd.load(infectious[block]) * tilts.0[knot], simd.load(susceptible[block]));
                let inverse = 1.0 / (ill + well + gone + 1e-300);
                let (ill, well, gone) = (ill * inverse, well * inverse, gone * inverse);
                let exposure = simd.load(self.mixing.local[block]) * local_scale + shared * count;
                let mut own = [zero; 2];
                chances(
                    simd,
                    &flows.law.phases[0],
                    block,
                    #[inline(always)]
                    |_| exposure,
                    &mut own,
                );
                let infected = own[1] * ends[1].at(simd, block) * odds;
                let sum = own[0].mul_add(ends[0].at(simd, block), infected) + 1e-300;
                let excess = well.mul_add((sum * simd.load(unit) + 1e-300).ln(), gone * simd.load(recovered_excess));
                let parts = [
                    [ill, ill * simd.load(stays), ill * simd.load(infectious_excess)],
                    [well + gone, well * infected / sum, excess],
                ];
                for group in 0..2 {
                    (0..3).for_each(|part| sums[group][part] += parts[group][part]);
                }
            }
            for ((group, [mass, chance, excess]), size) in groups.iter_mut().zip(sums).zip([count, agents - count]) {
                let mass = mass.sum().max(1e-300);
                (group.size.0[knot], group.chance.0[knot], group.excess.0[knot]) =
                    (size, chance.sum() / mass, size * excess.sum() / mass);
            }
        }
        Ok(groups)
    }
}

impl Scratch {
    /// The log-future at each knot, taking the next count as a sum of two binomials.
    #[inline(always)]
    fn sum_over_counts<S: Simd>(
        &mut self,
        simd: S,
        groups: &[Group; 2],
        next: &ProductStep,
        add_report: impl Fn(usize, &mut [f64]),
    ) -> Result<Lanes> {
        let (mut starts, mut value) = (simd.splat(0.0), simd.splat(0.0));
        for (group, law) in groups.iter().zip(&mut self.laws) {
            let (start, mass) = binomial_bulk(simd, group, law)?;
            (starts, value) = (starts + start, value + simd.load(group.excess) - mass.ln());
        }
        let length = self.laws[0].len() + self.laws[1].len() - 1;
        memory::resize("the twist", &mut self.next_law, length, Lanes::ZERO)?;
        outline!(simd, convolve(simd, &self.laws[0], &self.laws[1], &mut self.next_law));

        let starts = starts.whole_numbers();
        let (first, last) =
            starts.iter().fold((usize::MAX, 0), |(low, high), &start| (low.min(start), high.max(start)));
        memory::resize("the twist", &mut self.next_weights, last - first + length, 0.0)?;
        let weights = &mut self.next_weights[..];
        next.fill_curve(0, first, weights, true);
        add_report(first, weights);
        (first..).zip(&mut *weights).for_each(|(count, log)| *log -= next.cells[0].tilt * count as f64);
        let top = math::largest(weights);
        for logs in weights.chunks_mut(LANES) {
            let scaled = (simd.load(Lanes::from_fn(|lane| logs.get(lane).copied().unwrap_or(top))) - top).exp();
            logs.iter_mut().zip(scaled.lanes.0).for_each(|(log, weight)| *log = weight);
        }
        let mut sum = simd.splat(0.0);
        for (index, &probability) in self.next_law.iter().enumerate() {
            sum += simd.load(probability) * simd.load(Lanes::from_fn(|knot| weights[starts[knot] - first + index]));
        }
        Ok((value + sum.ln()).lanes)
    }
}

/// Fills `law` in proportion to the probabilities of the bulk of a binomial. Returns its first count and its sum.
#[inline(always)]
fn binomial_bulk<S: Simd>(simd: S, group: &Group, law: &mut Vec<Lanes>) -> Result<(Vector<S>, Vector<S>)> {
    let (size, chance) = (simd.load(group.size), simd.load(group.chance).clamp(1e-30, 1.0 - 1e-12));
    let mean = size * chance;
    let reach = REACH * math::largest(&(mean * (1.0 - chance)).lanes.0).sqrt() + 3.0;
    let length = (2.0 * reach).min(math::largest(&group.size.0)) as usize + 1;
    let start = simd.load(Lanes::from_fn(|knot| (mean.lanes.0[knot] - reach).max(0.0).ceil()));
    memory::resize("the twist", law, length, Lanes::ZERO)?;
    let (odds, mut count, mut term, mut sum) = (chance / (1.0 - chance), start, simd.splat(1e-100), simd.splat(0.0));
    for cell in law {
        (*cell, sum) = (term.lanes, sum + term);
        term = (term * ((size - count) * odds / (count + 1.0))).clamp(0.0, 1e140);
        term = term.only(simd.splat(1e-140).less(term));
        count = count + 1.0;
    }
    Ok((start, sum))
}
