//! A number for each agent.

use super::error::require;
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::pointer::{self, Output};
use crate::base::{check, limits, memory};
use crate::model::{Change, Covariate, Rate};
use std::ffi::c_char;

/// A probability or rate for each agent. The model that is given it checks its values. Immutable.
pub struct epismc_rate(Rate);

impl epismc_rate {
    pub(super) fn copy(&self) -> crate::Result<Rate> {
        self.0.try_clone()
    }
}

pub(super) unsafe fn optional_rate(name: &str, rate: *const epismc_rate) -> crate::Result<Option<Rate>> {
    pointer::optional(name, rate)?.map(epismc_rate::copy).transpose()
}

/// One value per agent, with no parameters. A builder also takes one value for all.
/// The caller frees the result with epismc_rate_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_rate_new_per_agent(
    values: *const f64,
    values_length: usize,
    rate: *mut *mut epismc_rate,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let values = pointer::copied("values", values, values_length, limits::AGENTS)?;
        Output::new("rate", rate)?.give(epismc_rate(Rate::PerAgent(values)));
        Ok(())
    })
}

/// Covariates times coefficients, as the logit of a probability or the logarithm of a rate. The rates of an
/// epismc_epidemic are probabilities, except `infection` under EPISMC_TRANSMISSION_EXPONENTIAL.
/// `covariates` is [agent][column], and an intercept is a column of ones. Each column
/// has a name and a coefficient, which becomes a parameter such as `infection[name]`.
/// The caller frees the result with epismc_rate_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_rate_new_regression(
    covariates: *const f64,
    covariates_length: usize,
    names: *const *const c_char,
    names_length: usize,
    coefficients: *const f64,
    coefficients_length: usize,
    rate: *mut *mut epismc_rate,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        check::size("the length of coefficients", coefficients_length, limits::COVARIATES)?;
        check::length("names", names_length, coefficients_length)?;
        let most = memory::cells(&[limits::AGENTS, coefficients_length]);
        let regression = Rate::Regression {
            covariates: pointer::copied("covariates", covariates, covariates_length, most)?,
            names: pointer::texts("names", names, names_length, limits::COVARIATES)?,
            coefficients: pointer::copied("coefficients", coefficients, coefficients_length, limits::COVARIATES)?,
        };
        Output::new("rate", rate)?.give(epismc_rate(regression));
        Ok(())
    })
}

/// In place of an agent: all of them.
pub const EPISMC_EVERYONE: i64 = -1;

/// A value of a covariate, which holds until the same agent's next.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct epismc_change {
    /// The covariate's place among the names.
    pub column: usize,
    /// The step from this time is the first to use it.
    pub time: usize,
    /// The agent, or for a reporting rate the stratum; or EPISMC_EVERYONE.
    pub agent: i64,
    pub value: f64,
}

/// A regression whose covariates may change in time. Each column has a name and a coefficient. Its `changes`, in any
/// order, are either all for everyone or none is, and every agent needs one at time 0.
/// The caller frees the result with epismc_rate_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_rate_new_varying(
    changes: *const epismc_change,
    changes_length: usize,
    names: *const *const c_char,
    names_length: usize,
    coefficients: *const f64,
    coefficients_length: usize,
    rate: *mut *mut epismc_rate,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        check::size("the length of coefficients", coefficients_length, limits::COVARIATES)?;
        check::length("names", names_length, coefficients_length)?;
        let names = pointer::texts("names", names, names_length, limits::COVARIATES)?;
        let coefficients = pointer::array("coefficients", coefficients, coefficients_length, limits::COVARIATES)?;
        let mut columns: Vec<_> =
            names.into_iter().zip(coefficients).map(|(name, &value)| Covariate::new(name, value, Vec::new())).collect();
        for (index, change) in pointer::array("changes", changes, changes_length, limits::EDGES)?.iter().enumerate() {
            let &epismc_change { column, time, agent, value } = change;
            require!(column < columns.len(), "changes[{index}] is of column {column}, but there are {names_length}");
            require!(agent >= EPISMC_EVERYONE, "changes[{index}].agent is {agent}, not an agent or EPISMC_EVERYONE");
            memory::reserve("changes", &mut columns[column].changes, 1)?;
            columns[column].changes.push(Change::new(time, usize::try_from(agent).ok(), value));
        }
        Output::new("rate", rate)?.give(epismc_rate(Rate::Varying(columns)));
        Ok(())
    })
}

/// Frees a rate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_rate_free(rate: *mut epismc_rate) {
    pointer::free(rate);
}
