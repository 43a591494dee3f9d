//! What every model can tell.

use super::bytes::epismc_bytes;
use super::code::{Coded, codes};
use super::error::{epismc_error, epismc_status, require};
use super::guard::guard;
use super::pointer::{self, Output, Outputs};
use crate::base::{check, limits, memory};
use crate::model::{Domain, Model};
use std::ffi::{CString, c_char};
use std::sync::OnceLock;

/// A parameter that can be any finite number.
pub const EPISMC_DOMAIN_REAL: i32 = 0;
/// A parameter from 0 to EPISMC_MAX_FACTOR.
pub const EPISMC_DOMAIN_POSITIVE: i32 = 1;
/// A parameter from 0 to 1.
pub const EPISMC_DOMAIN_PROBABILITY: i32 = 2;
codes!(Domain, "EPISMC_DOMAIN", {
    Real = EPISMC_DOMAIN_REAL,
    Positive = EPISMC_DOMAIN_POSITIVE,
    Probability = EPISMC_DOMAIN_PROBABILITY,
});

/// Stands for the compartments of a model that has not the shape of a preset.
pub const EPISMC_NO_COMPARTMENTS: i32 = -1;

/// A population, its dynamics and its reporting, at one value of the parameters. Immutable.
pub struct epismc_model {
    model: Model,
    names: OnceLock<Vec<CString>>,
}

impl From<Model> for epismc_model {
    fn from(model: Model) -> Self {
        Self { model, names: OnceLock::new() }
    }
}

pub(super) unsafe fn read_model<'a>(model: *const epismc_model) -> crate::Result<&'a Model> {
    Ok(&pointer::borrow("model", model)?.model)
}

/// The shape of a model.
#[repr(C)]
pub struct epismc_model_info {
    /// The number of agents.
    pub agents: usize,
    /// The number of states an agent can be in.
    pub states: usize,
    /// The number of parameters.
    pub parameters: usize,
    /// One of EPISMC_COMPARTMENTS_*, or EPISMC_NO_COMPARTMENTS.
    pub compartments: i32,
    /// One of EPISMC_COUNTED_*, for the first series of counts.
    pub counted: i32,
    /// The number of series of counts: the strata of all count streams, which are numbered stream after stream.
    pub count_series: usize,
}

/// Makes the same model at other values, one per parameter. No network is copied.
/// The caller frees the result with epismc_model_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_with_parameters(
    model: *const epismc_model,
    values: *const f64,
    values_length: usize,
    changed: *mut *mut epismc_model,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        let values = pointer::exactly("values", values, values_length, model.parameters().len())?;
        Output::new("changed", changed)?.give(model.with_parameters(values)?.into());
        Ok(())
    })
}

/// Fills `info`, whose sizeof is `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_describe(
    model: *const epismc_model,
    info: *mut epismc_model_info,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        Output::sized("info", info, size)?.set(epismc_model_info {
            agents: model.agents(),
            states: model.states(),
            parameters: model.parameters().len(),
            compartments: model.compartments().map_or(EPISMC_NO_COMPARTMENTS, Coded::encode),
            counted: model.counted().encode(),
            count_series: model.count_series(),
        });
        Ok(())
    })
}

/// Gives the name of each state. The text is as for epismc_labels_warnings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_state_names(
    model: *const epismc_model,
    text: *mut *mut epismc_bytes,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, text) = (read_model(model)?, Output::new("text", text)?);
        text.give(epismc_bytes::lines(model.state_names().to_vec()));
        Ok(())
    })
}

/// Gives the place of the parameter called `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_parameter_index(
    model: *const epismc_model,
    name: *const c_char,
    index: *mut usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, name, index) = (read_model(model)?, pointer::text("name", name)?, Output::new("index", index)?);
        index.set(model.parameter_index(&name)?);
        Ok(())
    })
}

/// Gives `stays`, [agent][state]: the mean time from entering a state to leaving it, in units of time, with the rates of
/// the step from `time` and nobody infectious. Whole steps make it longer than 1 / rate. It is infinite without an exit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_mean_stays(
    model: *const epismc_model,
    time: usize,
    stays: *mut f64,
    stays_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        Outputs::new("stays", stays, stays_length, &[model.agents(), model.states()])?
            .copy(&crate::infer::mean_stays(model, time)?);
        Ok(())
    })
}

/// Gives the name of parameter `index`, which lasts until `model` is freed, and its EPISMC_DOMAIN_*.
///
/// The order is: those of the initial states, of each transition, of infectiousness, `contact[layer]`, `kernel`, and
/// those of each stream. A rule's own come first. An epismc_epidemic has the coefficients of `initial`, `infection`,
/// `progression` and `recovery`, then `contact[layer]`, `external`, `reporting` and `dispersion`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_parameter(
    model: *const epismc_model,
    index: usize,
    name: *mut *const c_char,
    domain: *mut i32,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let handle = pointer::borrow("model", model)?;
        let (name, domain) = (Output::new("name", name)?, Output::new("domain", domain)?);
        let parameters = handle.model.parameters();
        require!(index < parameters.len(), "index is {index}, but there are {} parameters", parameters.len());
        let names = handle.names.get_or_init(|| parameters.iter().map(|each| pointer::c_string(&each.name)).collect());
        name.set(names[index].as_ptr());
        domain.set(parameters[index].domain.encode());
        Ok(())
    })
}

/// Gives the value of each parameter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_parameter_values(
    model: *const epismc_model,
    values: *mut f64,
    values_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let present = read_model(model)?.parameter_values();
        Outputs::new("values", values, values_length, &[present.len()])?.copy(present);
        Ok(())
    })
}

/// Gives `probabilities`, [agent][state], at `time`. `previous` holds each agent's state at `time - 1`, and is empty at
/// time 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_transition_probabilities(
    model: *const epismc_model,
    time: usize,
    previous: *const u8,
    previous_length: usize,
    probabilities: *mut f64,
    probabilities_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = read_model(model)?;
        let previous = pointer::array("previous", previous, previous_length, limits::AGENTS)?;
        let sides = [model.agents(), model.states()];
        let probabilities = Outputs::new("probabilities", probabilities, probabilities_length, &sides)?;
        probabilities.copy(&model.transition_probabilities(time, previous)?);
        Ok(())
    })
}

/// Gives the log-probability of reporting `count` at `time` when the true number is `total`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_report_log_density(
    model: *const epismc_model,
    time: usize,
    count: usize,
    total: usize,
    log_density: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        check::at_most("count", count, limits::COUNT)?;
        check::at_most("total", total, memory::cells(&[limits::AGENTS, limits::TIME_POINTS]))?;
        Output::new("log_density", log_density)?.set(read_model(model)?.report_log_density(time, count, total));
        Ok(())
    })
}

/// Frees a model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_free(model: *mut epismc_model) {
    pointer::free(model);
}
