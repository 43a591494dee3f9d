//! How counts are reported.

use super::code::{Coded, codes};
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::pointer::{self, Output};
use crate::base::error::ensure;
use crate::limits;
use crate::model::{Counted, Family, Reporting};

/// A report counts the agents that are infectious at its time.
pub const EPISMC_COUNTED_PREVALENCE: i32 = 0;
/// A report counts entries into the infectious state since the last report time. The first cases enter at time 0.
pub const EPISMC_COUNTED_INCIDENCE: i32 = 1;
codes!(Counted, "EPISMC_COUNTED", { Prevalence = EPISMC_COUNTED_PREVALENCE, Incidence = EPISMC_COUNTED_INCIDENCE });

/// Each counted agent is reported independently.
pub const EPISMC_FAMILY_BINOMIAL: i32 = 0;
/// The variance of a report is its mean.
pub const EPISMC_FAMILY_POISSON: i32 = 1;
/// The variance of a report is mean + mean^2 / dispersion.
pub const EPISMC_FAMILY_NEGATIVE_BINOMIAL: i32 = 2;
codes!(Family, "EPISMC_FAMILY", {
    Binomial = EPISMC_FAMILY_BINOMIAL,
    Poisson = EPISMC_FAMILY_POISSON,
    NegativeBinomial = EPISMC_FAMILY_NEGATIVE_BINOMIAL,
});

/// The law of a report, whose mean is the rate times the true count.
#[repr(C)]
pub struct epismc_reporting {
    pub size: usize,
    /// One of EPISMC_COUNTED_*; prevalence by default.
    pub counted: i32,
    /// One of EPISMC_FAMILY_*; binomial by default.
    pub family: i32,
    /// The parameter `reporting`; 1 by default, and at most that for the binomial.
    pub rate: f64,
    /// The parameter `dispersion` of the negative binomial. It stays 0 for the other families.
    pub dispersion: f64,
    /// Scales the rate at each time. The last value holds from then on; none means 1.
    pub multiplier: *const f64,
    pub multiplier_length: usize,
    /// For epismc_filter_condition: the time of the report, which picks its multiplier. A model has reports at all
    /// times, so for one it stays 0, the default. Since ABI 1.1.
    pub time: u64,
}

impl Default for epismc_reporting {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            counted: EPISMC_COUNTED_PREVALENCE,
            family: EPISMC_FAMILY_BINOMIAL,
            rate: 1.0,
            dispersion: 0.0,
            multiplier: std::ptr::null(),
            multiplier_length: 0,
            time: 0,
        }
    }
}

/// The law of a model's reports.
pub(super) unsafe fn read_reporting(reporting: *const epismc_reporting) -> crate::Result<Reporting> {
    let given = pointer::options("reporting", reporting)?;
    ensure!(given.time == 0, Invalid, "reporting.time is {}, but only epismc_filter_condition takes one", given.time);
    decode_reporting(&given)
}

/// The law of one report.
pub(super) unsafe fn read_reporting_at_time(reporting: *const epismc_reporting) -> crate::Result<Reporting> {
    let given = pointer::options("reporting", reporting)?;
    decode_reporting(&given)?.at_time(usize::try_from(given.time).unwrap_or(usize::MAX))
}

unsafe fn decode_reporting(given: &epismc_reporting) -> crate::Result<Reporting> {
    let family = Family::decode("reporting.family", given.family)?;
    let has_dispersion = family == Family::NegativeBinomial || given.dispersion != 0.0;
    Ok(Reporting {
        counted: Counted::decode("reporting.counted", given.counted)?,
        family,
        rate: given.rate,
        dispersion: has_dispersion.then_some(given.dispersion),
        multiplier: pointer::copied(
            "reporting.multiplier",
            given.multiplier,
            given.multiplier_length,
            limits::TIME_POINTS,
        )?,
    })
}

/// Fills `reporting` with its defaults: every infectious agent is reported.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_reporting_default(
    reporting: *mut epismc_reporting,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("reporting", reporting, size)?.set(epismc_reporting::default());
        Ok(())
    })
}
