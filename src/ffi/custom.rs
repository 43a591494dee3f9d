//! Models whose dynamics are a callback.

use super::callback::{UserData, epismc_release_fn, with_message};
use super::code::{Coded, flag};
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::model::epismc_model;
use super::pointer::{self, Output};
use super::reporting::{epismc_reporting, read_reporting};
use crate::model::{CustomModel, Domain, Model, Parameter};
use crate::{Error, limits};
use std::ffi::{c_char, c_void};
use std::ptr::{null, null_mut};

/// A simulator's rule: fills in each agent's probability of each state at `time`, for a batch of particles.
///
/// `parameters` holds the model's own. `previous` is [particle][agent], the states at `time - 1`; at time 0 it is NULL
/// and the batch has one particle. `probabilities` is [particle][agent][state] and starts as zeros. The result must
/// depend on the arguments alone. The arrays last only for the call.
///
/// It returns 0. To fail it returns anything else, and may write up to `message_capacity` bytes of text to `message`.
pub type epismc_dynamics_fn = Option<
    unsafe extern "C" fn(
        user_data: *mut c_void,
        time: usize,
        parameters: *const f64,
        parameters_length: usize,
        previous: *const u8,
        previous_length: usize,
        probabilities: *mut f64,
        probabilities_length: usize,
        message: *mut c_char,
        message_capacity: usize,
    ) -> i32,
>;

/// A model with its own dynamics. For epismc_model_new_custom, state 1 is the infectious one.
#[repr(C)]
pub struct epismc_custom_model {
    pub size: usize,
    /// The number of agents.
    pub agents: usize,
    /// The number of states; 2 by default.
    pub states: usize,
    /// The rule.
    pub dynamics: epismc_dynamics_fn,
    /// Passed to `dynamics`. It is needed by the model and by every handle made from the model.
    pub user_data: *mut c_void,
    /// May be NULL.
    pub release: epismc_release_fn,
    /// A flag: whether `dynamics` may run on the library's threads, several at once. By default, on the caller's.
    pub thread_safe: i32,
    /// The name of each of the rule's parameters.
    pub parameter_names: *const *const c_char,
    /// One of EPISMC_DOMAIN_* for each.
    pub parameter_domains: *const i32,
    /// The value of each.
    pub parameter_values: *const f64,
    /// The length of those three arrays.
    pub parameters_length: usize,
}

impl Default for epismc_custom_model {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            agents: 0,
            states: 2,
            dynamics: None,
            user_data: null_mut(),
            release: None,
            thread_safe: 0,
            parameter_names: null(),
            parameter_domains: null(),
            parameter_values: null(),
            parameters_length: 0,
        }
    }
}

unsafe fn read_parameters(given: &epismc_custom_model) -> crate::Result<Vec<(Parameter, f64)>> {
    let (length, limit) = (given.parameters_length, limits::COVARIATES);
    let names = pointer::texts("custom.parameter_names", given.parameter_names, length, limit)?;
    let values = pointer::array("custom.parameter_values", given.parameter_values, length, limit)?;
    pointer::converted("custom.parameter_domains", given.parameter_domains, length, limit, |index, domain| {
        let domain = Domain::decode(format_args!("custom.parameter_domains[{index}]"), domain)?;
        Ok((Parameter::new(&names[index], domain), values[index]))
    })
}

/// Fills `custom` with its defaults. `agents` and `dynamics` have none, and must then be set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_custom_model_default(
    custom: *mut epismc_custom_model,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("custom", custom, size)?.set(epismc_custom_model::default());
        Ok(())
    })
}

/// Makes a model whose dynamics are a callback. The caller frees it with epismc_model_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_new_custom(
    custom: *const epismc_custom_model,
    reporting: *const epismc_reporting,
    model: *mut *mut epismc_model,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (custom, adopt) = read_custom(custom)?;
        let model = Output::new("model", model)?;
        let made = Model::custom(custom, read_reporting(reporting)?)?;
        adopt();
        model.give(made.into());
        Ok(())
    })
}

/// The rule, and what makes the library own its data. Call that once nothing can fail any more.
pub(super) unsafe fn read_custom(custom: *const epismc_custom_model) -> crate::Result<(CustomModel, impl FnOnce())> {
    let given = pointer::options("custom", custom)?;
    let dynamics = given.dynamics.ok_or_else(|| Error::Invalid("custom.dynamics is NULL".into()))?;
    let user_data = UserData::new(given.user_data);
    let shared = user_data.clone();
    let rule = move |time: usize, parameters: &[f64], previous: &[u8], probabilities: &mut [f64]| {
        with_message(|message, capacity| {
            dynamics(
                shared.pointer,
                time,
                pointer::start_or_null(parameters),
                parameters.len(),
                pointer::start_or_null(previous),
                previous.len(),
                probabilities.as_mut_ptr(),
                probabilities.len(),
                message,
                capacity,
            )
        })
    };
    let mut custom = CustomModel::new(given.agents, given.states, rule);
    custom.parameters = read_parameters(&given)?;
    custom.thread_safe = flag("custom.thread_safe", given.thread_safe)?;
    Ok((custom, move || user_data.adopt(given.release)))
}
