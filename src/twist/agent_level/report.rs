//! A report as the fit sees it: a smooth concave function of the true count.

use crate::base::math::ln;
use crate::model::{Family, ReportLaw};

/// The fit never expects a count closer than this to the least that the report allows.
const LEAST_MARGIN: f64 = 0.02;

/// The log-density of a report, to second order around a guess of the true count.
///
/// The binomial's slope is the saddlepoint one, with which tilting a Poisson count gives the exact posterior mean.
#[derive(Clone, Copy)]
pub struct SmoothReport {
    law: ReportLaw,
    count: f64,
    least: f64,
    /// How far the guess is above `least`.
    margin: f64,
}

impl SmoothReport {
    /// `None` if the report says nothing about the true count.
    pub fn new(mut law: ReportLaw, count: usize) -> Option<Self> {
        let count = count as f64;
        let least = if law.family == Family::Binomial { count } else { 0.0 };
        if law.family == Family::Binomial {
            law.rate = law.rate.min(1.0 - 2.0 * LEAST_MARGIN / (count + 1.0));
        }
        (law.rate > 0.0).then(|| Self {
            law,
            count,
            least,
            margin: (count / law.rate - least).clamp(LEAST_MARGIN, 1e12),
        })
    }

    /// Where the expansion stands, and the slope and curvature there.
    #[inline(always)]
    pub fn expansion(&self) -> (f64, f64, f64) {
        let (guess, count, rate) = (self.least + self.margin, self.count, self.law.rate);
        let (slope, curvature) = match self.law.family {
            Family::Binomial => (ln((1.0 - rate) * guess / self.margin), -count / (guess * self.margin)),
            Family::Poisson => (count / guess - rate, -count / (guess * guess)),
            Family::NegativeBinomial => {
                let share = rate / (self.law.dispersion + rate * guess);
                let decay = (self.law.dispersion + count) * share;
                // The tail is convex, which the fit cannot use.
                (count / guess - decay, (decay * share - count / (guess * guess)).min(0.0))
            }
        };
        (guess, slope, curvature)
    }

    /// Whether a mean of `total` leaves the report a fair chance.
    pub fn allows(&self, total: f64) -> bool {
        total > self.least - 0.5 && total > 0.1 * self.count.min(1.0) - 1e-9
    }

    /// Moves the guess towards `total`, and returns whether it was already close.
    #[inline(always)]
    pub fn follow(&mut self, total: f64) -> bool {
        let margin = (total - self.least).max(self.margin / 4.0).clamp(LEAST_MARGIN, 1e12);
        let ratio = margin / std::mem::replace(&mut self.margin, margin);
        (0.8..1.25).contains(&ratio) || self.count == 0.0 && self.law.family != Family::NegativeBinomial
    }
}
