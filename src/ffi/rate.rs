//! A number for each agent.

use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::pointer::{self, Output};
use crate::base::{check, limits, memory};
use crate::model::Rate;
use std::ffi::c_char;

/// A probability or rate for each agent. The model that is given it checks its values. Immutable.
pub struct epismc_rate(Rate);

impl epismc_rate {
    pub(super) fn copy(&self, name: &str) -> crate::Result<Rate> {
        Ok(match &self.0 {
            Rate::PerAgent(values) => Rate::PerAgent(memory::copied(name, values)?),
            Rate::Regression { covariates, names, coefficients } => Rate::Regression {
                covariates: memory::copied(name, covariates)?,
                names: names.clone(),
                coefficients: coefficients.clone(),
            },
        })
    }
}

/// One value per agent, with no parameters. The caller frees the result with epismc_rate_free.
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

/// The logistic function of covariates times coefficients; the exponential function for `infection` under
/// EPISMC_TRANSMISSION_EXPONENTIAL. `covariates` is [agent][column], and an intercept is a column of ones. Each column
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

/// Frees a rate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_rate_free(rate: *mut epismc_rate) {
    pointer::free(rate);
}
