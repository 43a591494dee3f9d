//! Laws of the time that an agent stays in a state.

use super::quantity::Chance;
use crate::Result;
use crate::base::math::{exp, expm1, lgamma, ln, ln_1p};
use crate::base::{check, error::ensure, limits};

/// How far the probabilities of a dwell law may be from summing to 1, as when they are typed in to six places.
const SUM_TOLERANCE: f64 = 1e-5;
/// From this shape on, the cube root of a gamma variable is normal to better than the series can be summed.
const NORMAL_SHAPE: f64 = 1e7;
const MOST_TERMS: usize = 100_000;

/// A family of laws of a stay, with a mean of 1 / rate and one more parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DwellFamily {
    /// The parameter is the shape.
    Gamma,
    /// The parameter is the standard deviation of the logarithm.
    LogNormal,
    /// The parameter is the shape.
    Weibull,
}

impl DwellFamily {
    /// The logarithm of the chance that a stay lasts longer than `means` times its mean. Logarithms keep the hazard
    /// accurate far into the tail.
    pub(super) fn ln_survival(self, shape: f64, means: f64) -> f64 {
        match self {
            _ if means == 0.0 => 0.0,
            Self::Gamma => ln_upper_gamma(shape, shape * means),
            Self::LogNormal => ln_normal_tail(ln(means) / shape + shape / 2.0),
            Self::Weibull => -exp(shape * (ln(means) + lgamma(1.0 + 1.0 / shape))),
        }
    }

    /// The chance of leaving in the step after `age` whole ones, each `step` times the mean long.
    pub(super) fn leaving(self, shape: f64, step: f64, age: usize) -> Chance {
        let fall = self.ln_survival(shape, step * (age + 1) as f64) - self.ln_survival(shape, step * age as f64);
        if fall.is_nan() { Chance::new(1.0) } else { Chance { yes: -expm1(fall.min(0.0)), no: exp(fall.min(0.0)) } }
    }
}

/// The chance of leaving at each age, from the probabilities of stays of 1, 2, ... steps.
pub(super) fn hazards(name: &str, probabilities: &[f64]) -> Result<Vec<Chance>> {
    let what = format!("the dwell law of {name}");
    check::size(format_args!("the length of {what}"), probabilities.len(), limits::STAGES)?;
    check::each(&what, probabilities, check::probability)?;
    let sum: f64 = probabilities.iter().sum();
    ensure!((sum - 1.0).abs() <= SUM_TOLERANCE, Invalid, "{what} adds up to {sum:?}, not to 1");
    let mut longer = 0.0;
    let hazard = |&chance: &f64| {
        let hazard = Chance { yes: chance / (chance + longer), no: longer / (chance + longer) };
        longer += chance;
        hazard
    };
    let mut hazards: Vec<_> = probabilities.iter().rev().skip_while(|&&chance| chance == 0.0).map(hazard).collect();
    hazards.reverse();
    Ok(hazards)
}

fn ln_normal_tail(z: f64) -> f64 {
    let tail = |z: f64| 0.5 * libm::erfc(z * std::f64::consts::FRAC_1_SQRT_2);
    match z {
        ..0.0 => ln_1p(-tail(-z)),
        ..35.0 => ln(tail(z)),
        _ => {
            let inverse = 1.0 / (z * z);
            -0.5 * z * z - ln(z) - 0.5 * ln(std::f64::consts::TAU)
                + ln_1p(inverse * (inverse * (3.0 - 15.0 * inverse) - 1.0))
        }
    }
}

/// The logarithm of the regularised upper incomplete gamma function: by its series below the mode, and above it by its
/// continued fraction with Lentz's method.
fn ln_upper_gamma(shape: f64, x: f64) -> f64 {
    if shape > NORMAL_SHAPE {
        return ln_normal_tail((libm::cbrt(x / shape) - 1.0 + 1.0 / (9.0 * shape)) * 3.0 * shape.sqrt());
    }
    if x < shape + 1.0 {
        let (mut term, mut sum) = (1.0, 1.0);
        for count in 1..MOST_TERMS {
            term *= x / (shape + count as f64);
            sum += term;
            if term < f64::EPSILON * sum {
                break;
            }
        }
        let ln_lower = (shape * ln(x) - x - lgamma(shape + 1.0) + ln(sum)).min(0.0);
        return if ln_lower < -1.0 { ln_1p(-exp(ln_lower)) } else { ln(-expm1(ln_lower)) };
    }
    let mut denominator = x + 1.0 - shape;
    let (mut upper, mut lower) = (f64::INFINITY, 1.0 / denominator);
    let mut fraction = lower;
    for count in (1..MOST_TERMS).map(|count| count as f64) {
        let numerator = count * (shape - count);
        denominator += 2.0;
        (upper, lower) = (denominator + numerator / upper, 1.0 / (denominator + numerator * lower));
        fraction *= upper * lower;
        if (upper * lower - 1.0).abs() <= 2.0 * f64::EPSILON {
            break;
        }
    }
    shape * ln(x) - x - lgamma(shape) + ln(fraction)
}
