//! Moves the bulk of each lane's count to where the weights put it.
//!
//! Multiplying every agent's odds by e^θ, and φ(j) by e^(−θj), changes neither the answer nor the law of the draw.

use super::{Batch, CountWeights, LaneChance};
use crate::base::math;
use crate::dist::simd::{LANES, Lanes, LogProduct, Simd, Vector, per_lane};

/// Keeps e^θ times any chance in range.
const LARGEST_STEP: f64 = 50.0;
/// No step overshoots, and each closes a fixed share of the gap or is the largest, so this is never reached.
const MOST_STEPS: usize = 200;

/// The tilt applied to each lane.
pub struct Tilt {
    pub exponent: Lanes,
    /// The logarithm of what renormalising the chances took out.
    pub log_scale: Lanes,
}

/// Tilts `chances` in place. Lanes that cannot reach any total of positive weight may leave `batch.live`.
#[inline(always)]
pub fn centre<S: Simd>(simd: S, chances: &mut [LaneChance], weights: &CountWeights, batch: &mut Batch) -> Tilt {
    let support = weights.support();
    let mut lanes: [LaneView; LANES] = per_lane(|lane| {
        let carried = batch.carried[lane] as i64;
        let (lowest, highest) = (support.start as i64 - carried, support.end as i64 - 1 - carried);
        LaneView { weights, carried, exponent: 0.0, lowest: lowest.max(0), highest: highest.min(chances.len() as i64) }
    });
    let mut log_scale = simd.splat(0.0);
    for round in 0..MOST_STEPS {
        let (mean, variance) = moments(simd, chances);
        let mut unsettled = 0;
        for (lane, view) in lanes.iter().enumerate() {
            unsettled |= u8::from(view.direction(mean.0[lane], variance.0[lane]) != 0) << lane;
        }
        if unsettled & batch.live == 0 {
            break;
        }
        if round == 0 {
            let (certain, possible) = reach(simd, chances);
            for (lane, view) in lanes.iter_mut().enumerate() {
                view.lowest = view.lowest.max(certain.0[lane] as i64);
                view.highest = view.highest.min(possible.0[lane] as i64);
                batch.live &= !(u8::from(view.lowest > view.highest) << lane);
            }
        }
        let mut steps = Lanes::ZERO;
        for (lane, view) in lanes.iter_mut().enumerate().filter(|(lane, _)| batch.live >> lane & 1 == 1) {
            steps.0[lane] = view.step(mean.0[lane], variance.0[lane]);
            view.exponent += steps.0[lane];
        }
        log_scale += apply(simd.load(steps).exp(), chances);
    }
    Tilt { exponent: Lanes::from_fn(|lane| lanes[lane].exponent), log_scale: log_scale.lanes }
}

#[inline(always)]
fn moments<S: Simd>(simd: S, chances: &[LaneChance]) -> (Lanes, Lanes) {
    let (mut means, mut variances) = ([simd.splat(0.0); 2], [simd.splat(0.0); 2]);
    let (pairs, rest) = chances.as_chunks::<2>();
    for pair in pairs {
        for (side, chance) in pair.iter().enumerate() {
            means[side] += simd.load(chance.yes);
            variances[side] = simd.load(chance.yes).mul_add(simd.load(chance.no), variances[side]);
        }
    }
    for chance in rest {
        means[0] += simd.load(chance.yes);
        variances[0] = simd.load(chance.yes).mul_add(simd.load(chance.no), variances[0]);
    }
    ((means[0] + means[1]).lanes, (variances[0] + variances[1]).lanes)
}

/// The numbers of agents that must be counted, and that can be.
#[inline(always)]
fn reach<S: Simd>(simd: S, chances: &[LaneChance]) -> (Lanes, Lanes) {
    let (zero, one) = (simd.splat(0.0), simd.splat(1.0));
    let (mut certain, mut possible) = (zero, zero);
    for chance in chances {
        certain += one.only(simd.load(chance.no).equal(zero));
        possible += one.only(simd.load(chance.yes).is_positive());
    }
    (certain.lanes, possible.lanes)
}

#[inline(always)]
fn apply<S: Simd>(odds: Vector<S>, chances: &mut [LaneChance]) -> Vector<S> {
    let simd = odds.simd;
    let mut scale = LogProduct::new(simd);
    for chance in chances {
        let (yes, no) = (simd.load(chance.yes) * odds, simd.load(chance.no));
        let sum = yes + no;
        let inverse = 1.0 / sum.max(simd.splat(f64::MIN_POSITIVE));
        *chance = LaneChance { yes: (yes * inverse).lanes, no: (no * inverse).lanes };
        scale.multiply(sum);
    }
    scale.ln()
}

/// The weights as one lane sees them, over the counts from `lowest` to `highest`.
struct LaneView<'a> {
    weights: &'a CountWeights,
    carried: i64,
    exponent: f64,
    lowest: i64,
    highest: i64,
}

impl LaneView<'_> {
    /// How much the tilted log-weight gains from `count` to the next count in `direction`.
    #[inline(always)]
    fn gain(&self, count: i64, direction: i64) -> f64 {
        let (behind, ahead) = if direction > 0 { (self.lowest, self.highest) } else { (self.highest, self.lowest) };
        if (count - ahead) * direction >= 0 {
            return f64::NEG_INFINITY;
        }
        if (count - behind) * direction < 0 {
            return f64::INFINITY;
        }
        let log_weight = |count: i64| self.weights.at((self.carried + count) as usize);
        log_weight(count + direction) - log_weight(count) - self.exponent * direction as f64
    }

    /// The way the weights pull the count out of its bulk, or 0 if the tails that the tree drops stay negligible.
    #[inline(always)]
    fn direction(&self, mean: f64, variance: f64) -> i64 {
        let tolerance = 2.5 / (variance.sqrt() + 2.5);
        let reach = variance * tolerance + 0.5;
        if variance == 0.0 {
            0
        } else if self.gain((mean + reach) as i64, 1) > tolerance {
            1
        } else if self.gain((mean - reach).ceil() as i64, -1) > tolerance {
            -1
        } else {
            0
        }
    }

    /// A tilt θ moves the mean by at most variance × (e^|θ| − 1), so solving with that bound never overshoots.
    fn step(&self, mean: f64, variance: f64) -> f64 {
        let direction = self.direction(mean, variance);
        if direction == 0 {
            return 0.0;
        }
        let sign = direction as f64;
        let tilt_to =
            |count: i64, beyond: f64| math::ln_1p(((count as f64 - mean) * sign + beyond).max(0.0) / variance);
        let (mut near, mut far) =
            (mean.round() as i64 - direction, if sign > 0.0 { self.highest } else { self.lowest });
        while (far - near) * direction > 1 {
            let middle = (near + far) / 2;
            if self.gain(middle, direction) >= tilt_to(middle, 0.5) {
                near = middle;
            } else {
                far = middle;
            }
        }
        sign * self.gain(far, direction).max(tilt_to(far, -0.25)).min(LARGEST_STEP)
    }
}
