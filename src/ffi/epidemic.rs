//! Models with the built-in dynamics.

use super::code::{Coded, codes};
use super::contacts::epismc_layer;
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::model::epismc_model;
use super::pointer::{self, Output};
use super::rate::epismc_rate;
use super::reporting::{epismc_reporting, read_reporting};
use crate::base::{limits, memory};
use crate::model::{self, Compartments, Epidemic, Layer, Model, Transmission};
use std::ptr::null;

/// The state of an agent that can be infected.
pub const EPISMC_SUSCEPTIBLE: u8 = 0;
/// The state that infects others, and that reports and tests look for, in an epismc_epidemic or a custom model.
pub const EPISMC_INFECTIOUS: u8 = 1;
/// The last state of SIR and SEIR.
pub const EPISMC_RECOVERED: u8 = 2;
/// The latent state of SEIR.
pub const EPISMC_EXPOSED: u8 = 3;
const _: () = assert!(
    EPISMC_SUSCEPTIBLE == model::SUSCEPTIBLE
        && EPISMC_INFECTIOUS == model::INFECTIOUS
        && EPISMC_RECOVERED == model::RECOVERED
        && EPISMC_EXPOSED == model::EXPOSED
);

/// Susceptible, infectious, susceptible again.
pub const EPISMC_COMPARTMENTS_SIS: i32 = 0;
/// Susceptible, infectious, recovered.
pub const EPISMC_COMPARTMENTS_SIR: i32 = 1;
/// Susceptible, exposed, infectious, recovered.
pub const EPISMC_COMPARTMENTS_SEIR: i32 = 2;
codes!(Compartments, "EPISMC_COMPARTMENTS", {
    Sis = EPISMC_COMPARTMENTS_SIS,
    Sir = EPISMC_COMPARTMENTS_SIR,
    Seir = EPISMC_COMPARTMENTS_SEIR,
});

/// The probability of infection is the force, capped at 1. Infection rates are probabilities.
pub const EPISMC_TRANSMISSION_LINEAR: i32 = 0;
/// The probability of infection is 1 - exp(-force). Infection rates may exceed 1.
pub const EPISMC_TRANSMISSION_EXPONENTIAL: i32 = 1;
codes!(Transmission, "EPISMC_TRANSMISSION", {
    Linear = EPISMC_TRANSMISSION_LINEAR,
    Exponential = EPISMC_TRANSMISSION_EXPONENTIAL,
});

/// An SIS, SIR or SEIR epidemic. In the step from time t the force of infection on agent n is
/// step_size * (multiplier[t] * infection[n] * (the sum over layers of coefficient * pressure) + external).
#[repr(C)]
pub struct epismc_epidemic {
    pub size: usize,
    /// One of EPISMC_COMPARTMENTS_*; SIS by default.
    pub compartments: i32,
    /// One of EPISMC_TRANSMISSION_*; linear by default.
    pub transmission: i32,
    /// The number of agents.
    pub agents: usize,
    /// The probability of being infectious at time 0. Everyone else starts susceptible.
    pub initial: *const epismc_rate,
    /// Each agent's susceptibility.
    pub infection: *const epismc_rate,
    /// The probability per unit of time that an exposed agent becomes infectious. NULL unless SEIR.
    pub progression: *const epismc_rate,
    /// The probability per unit of time that an infectious agent recovers.
    pub recovery: *const epismc_rate,
    /// With none, everyone meets everyone.
    pub layers: *const *const epismc_layer,
    pub layers_length: usize,
    /// Points to the value of the parameter `external`, the force of infection from outside. NULL is a fixed 0.
    pub external: *const f64,
    /// Scales transmission in the step from each time. The last value holds from then on; none means 1.
    pub multiplier: *const f64,
    pub multiplier_length: usize,
    /// The length of a step, above 0 and at most 1, which is the default.
    pub step_size: f64,
}

impl Default for epismc_epidemic {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            compartments: EPISMC_COMPARTMENTS_SIS,
            transmission: EPISMC_TRANSMISSION_LINEAR,
            agents: 0,
            initial: null(),
            infection: null(),
            progression: null(),
            recovery: null(),
            layers: null(),
            layers_length: 0,
            external: null(),
            multiplier: null(),
            multiplier_length: 0,
            step_size: 1.0,
        }
    }
}

unsafe fn read_epidemic(epidemic: *const epismc_epidemic) -> crate::Result<Epidemic> {
    let given = pointer::options("epidemic", epidemic)?;
    let rate = |name: &str, rate: *const epismc_rate| pointer::borrow(name, rate)?.copy();
    let mut epidemic = Epidemic::new(
        Compartments::decode("epidemic.compartments", given.compartments)?,
        given.agents,
        rate("epidemic.initial", given.initial)?,
        rate("epidemic.infection", given.infection)?,
        rate("epidemic.recovery", given.recovery)?,
    );
    if !given.progression.is_null() {
        epidemic.progression = Some(rate("epidemic.progression", given.progression)?);
    }
    if given.layers_length > 0 {
        epidemic.layers = pointer::converted(
            "epidemic.layers",
            given.layers,
            given.layers_length,
            limits::LAYERS,
            |index, layer| {
                let layer = &pointer::borrow(format_args!("epidemic.layers[{index}]"), layer)?.0;
                let periods = memory::collected("periods", layer.periods.iter().cloned())?;
                Ok(Layer { name: layer.name.clone(), periods, ..*layer })
            },
        )?;
    }
    epidemic.transmission = Transmission::decode("epidemic.transmission", given.transmission)?;
    epidemic.external = pointer::optional("epidemic.external", given.external)?.copied();
    epidemic.multiplier =
        pointer::copied("epidemic.multiplier", given.multiplier, given.multiplier_length, limits::TIME_POINTS)?;
    epidemic.step_size = given.step_size;
    Ok(epidemic)
}

/// Fills `epidemic` with its defaults. `agents`, `initial`, `infection` and `recovery` have none, and must then be set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_epidemic_default(
    epidemic: *mut epismc_epidemic,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("epidemic", epidemic, size)?.set(epismc_epidemic::default());
        Ok(())
    })
}

/// Makes an SIS, SIR or SEIR model. The caller frees it with epismc_model_free, and may free rates and layers at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_new(
    epidemic: *const epismc_epidemic,
    reporting: *const epismc_reporting,
    model: *mut *mut epismc_model,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let model = Output::new("model", model)?;
        model.give(Model::new(read_epidemic(epidemic)?, read_reporting(reporting)?)?.into());
        Ok(())
    })
}
