//! The law of a reported count given the true one.

use super::count::{CountStream, Strata};
use super::event::Occasion;
use crate::base::math::{lgamma, ln, ln_1p, ln_factorial, times};
use crate::base::{check, limits};
use crate::model::graph::StateSet;
use crate::model::parameters::Parameters;
use crate::model::quantity::Quantity;
use crate::model::{Domain, INFECTIOUS, Value};
use crate::{Error, Result, Stream};
use rand_distr::{Binomial, Distribution, Gamma, Poisson};
use serde::Serialize;

/// What a report counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Counted {
    /// The agents infectious at the time of the report.
    #[default]
    Prevalence,
    /// Entries into the infectious state since the previous report time. The initially infectious enter at time 0.
    Incidence,
}

impl Counted {
    pub(crate) fn occasion(self) -> Occasion {
        let infectious = StateSet::of([INFECTIOUS]);
        if self == Self::Prevalence { Occasion::being_in(infectious) } else { Occasion::entering(infectious, None) }
    }
}

/// The law of a report whose mean is the rate times the true count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Family {
    /// Each counted agent is reported independently.
    #[default]
    Binomial,
    /// The variance is the mean.
    Poisson,
    /// The variance is mean + mean² / dispersion.
    NegativeBinomial,
}

/// How counts are reported.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reporting {
    /// Prevalence by default.
    pub counted: Counted,
    /// The law of a report.
    pub family: Family,
    /// The parameter `reporting`. It is at most 1 for the binomial.
    #[serde(skip)]
    pub rate: f64,
    /// The parameter `dispersion` of the negative binomial. Other families have none.
    #[serde(skip)]
    pub dispersion: Option<f64>,
    /// Scales the rate of the report at each time; at most 1 for the binomial. The last value holds; empty means 1.
    pub multiplier: Vec<f64>,
}

impl Reporting {
    /// Binomial reports of prevalence.
    pub fn binomial(rate: f64) -> Self {
        Self { counted: Counted::Prevalence, family: Family::Binomial, rate, dispersion: None, multiplier: Vec::new() }
    }

    /// Poisson reports of prevalence.
    pub fn poisson(rate: f64) -> Self {
        Self { family: Family::Poisson, ..Self::binomial(rate) }
    }

    /// Negative binomial reports of prevalence.
    pub fn negative_binomial(rate: f64, dispersion: f64) -> Self {
        Self { family: Family::NegativeBinomial, dispersion: Some(dispersion), ..Self::binomial(rate) }
    }

    /// The same, counting something else.
    pub fn counting(self, counted: Counted) -> Self {
        Self { counted, ..self }
    }

    fn check(&self) -> Result<()> {
        match (self.family, self.dispersion) {
            (Family::NegativeBinomial, None) => {
                return Err(Error::Invalid("dispersion is missing, but the negative binomial needs it".into()));
            }
            (Family::Binomial | Family::Poisson, Some(value)) => {
                return Err(Error::Invalid(format!("dispersion is {value:?}, but only the negative binomial has one")));
            }
            _ => {}
        }
        check::at_most("the length of the reporting multiplier", self.multiplier.len(), limits::TIME_POINTS)?;
        let each = if self.family == Family::Binomial { check::probability } else { check::factor };
        check::each("reporting multiplier", &self.multiplier, each)
    }

    /// As the one count stream of a preset, with the parameters `reporting` and `dispersion`.
    pub(in crate::model) fn stream(self, agents: usize, parameters: &mut Parameters) -> Result<CountStream> {
        self.check()?;
        let rate = Quantity::Scalar(parameters.add("reporting", self.family.domain(), self.rate));
        let dispersion = self.dispersion.map(|value| parameters.divisor("dispersion".into(), Value::Estimated(value)));
        Ok(CountStream {
            occasion: self.counted.occasion(),
            strata: Strata::everyone(agents),
            family: self.family,
            rate,
            dispersion: dispersion.transpose()?,
            multiplier: self.multiplier,
        })
    }

    /// The law at time 0, for use without a model.
    pub(crate) fn first_law(&self) -> Result<ReportLaw> {
        let mut parameters = Parameters::default();
        let stream = self.clone().stream(1, &mut parameters)?;
        parameters.check(&parameters.values)?;
        Ok(stream.law(0, 0, &parameters.values))
    }
}

impl Family {
    /// That of its reporting rate.
    pub(super) fn domain(self) -> Domain {
        if self == Self::Binomial { Domain::Probability } else { Domain::Positive }
    }
}

/// The law of the report at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ReportLaw {
    pub family: Family,
    pub rate: f64,
    pub dispersion: f64,
}

impl ReportLaw {
    pub fn log_density(self, count: usize, total: usize) -> f64 {
        let mut log = [0.0];
        self.add_log_densities(count, total, &mut log, &[]);
        log[0]
    }

    /// Adds the log-probability of `count` given each true count from `first` on. `ln_factorials` may be any length.
    pub fn add_log_densities(self, count: usize, first: usize, logs: &mut [f64], ln_factorials: &[f64]) {
        let (reported, size) = (count as f64, self.dispersion);
        let (totals, constant) = ((first..=usize::MAX).zip(logs), -ln_factorial(count));
        match self.family {
            Family::Binomial => {
                let ln_factorial = |n: usize| ln_factorials.get(n).copied().unwrap_or_else(|| ln_factorial(n));
                let (seen, ln_missed) = (times(reported, ln(self.rate)), ln_1p(-self.rate));
                for (total, log) in totals {
                    *log += total.checked_sub(count).map_or(f64::NEG_INFINITY, |missed| {
                        ln_factorial(total) + constant - ln_factorial(missed) + seen + times(missed as f64, ln_missed)
                    });
                }
            }
            Family::Poisson | Family::NegativeBinomial => {
                let poisson = self.family == Family::Poisson;
                let constant = constant + if poisson { 0.0 } else { ln_rising_ratio(size, reported) };
                for (total, log) in totals {
                    let mean = self.rate * total as f64;
                    let decay = if poisson { mean } else { (size + reported) * ln_1p(mean / size) };
                    *log += constant + times(reported, ln(mean)) - decay;
                }
            }
        }
    }

    /// The least and greatest true counts that can give the report; the least is the larger if none can.
    pub fn support(self, count: usize) -> (usize, usize) {
        match self.family {
            _ if self.rate == 0.0 && count > 0 => (1, 0),
            Family::Binomial => (count, if self.rate == 1.0 { count } else { usize::MAX }),
            _ => (count.min(1), usize::MAX),
        }
    }

    pub fn sample(self, total: usize, rng: &mut Stream) -> Result<usize> {
        let mut mean = self.rate * total as f64;
        let too_large = |mean: f64| Error::Limit(format!("a report has mean {mean:e}, too large to draw a count from"));
        if self.family == Family::Binomial {
            return Ok(Binomial::new(total as u64, self.rate).map_err(|_| too_large(mean))?.sample(rng) as usize);
        }
        if self.family == Family::NegativeBinomial {
            mean *= Gamma::new(self.dispersion, 1.0 / self.dispersion).map_err(|_| too_large(mean))?.sample(rng);
        }
        let count = if mean == 0.0 { 0.0 } else { Poisson::new(mean).map_err(|_| too_large(mean))?.sample(rng) };
        if count <= limits::COUNT as f64 { Ok(count as usize) } else { Err(too_large(mean)) }
    }
}

/// ln Γ(size + count) − ln Γ(size) − count ln(size), without the cancellation that a large size brings.
fn ln_rising_ratio(size: f64, count: f64) -> f64 {
    if size < 1e4 {
        return lgamma(size + count) - lgamma(size) - count * ln(size);
    }
    (size + count - 0.5) * ln_1p(count / size) - count + (1.0 / (size + count) - 1.0 / size) / 12.0
}
