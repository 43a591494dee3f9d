//! The transitions of a drawn model.

use super::code::{flag, unknown};
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::pointer::{self, Output};
use super::rate::{epismc_rate, optional_rate};
use crate::base::error::ensure;
use crate::limits;
use crate::model::{DwellFamily, Stay, Transition, Value};
use std::ffi::c_char;
use std::ptr::null;

/// The rate is a hazard, through `stages` hidden stages.
pub const EPISMC_STAY_STAGES: i32 = 0;
/// The stay lasts 1, 2, ... steps with the probabilities `dwell`. There is no rate.
pub const EPISMC_STAY_STEPS: i32 = 1;
/// The stay has a gamma law with the mean 1 / rate, rounded up to whole steps. The rate cannot change in time.
pub const EPISMC_STAY_GAMMA: i32 = 2;
/// The same with a log-normal law, whose `shape` is the standard deviation of the logarithm.
pub const EPISMC_STAY_LOGNORMAL: i32 = 3;
/// The same with a Weibull law.
pub const EPISMC_STAY_WEIBULL: i32 = 4;

/// One way to leave some states. With H the sum of the hazards out of its state, an agent leaves with probability
/// 1 - exp(-step_size * H), and takes each exit in proportion to its hazard. A dwell law is its state's only exit.
#[repr(C)]
pub struct epismc_transition {
    pub size: usize,
    /// The role of the rate's coefficients, as in `name[age]`.
    pub name: *const c_char,
    /// The states that it leaves. They share the rate.
    pub from: *const *const c_char,
    pub from_length: usize,
    /// The state that it leads to, or two with a `split`.
    pub to: *const *const c_char,
    pub to_length: usize,
    /// The hazard per unit of time. NULL is a regression on an intercept.
    pub rate: *const epismc_rate,
    /// The probability of the first of two states, with the role `<name>_split`. NULL is a regression on an intercept.
    pub split: *const epismc_rate,
    /// A flag: whether the hazard is the rate times the pressure.
    pub infection: i32,
    /// One of EPISMC_STAY_*; stages by default.
    pub stay: i32,
    /// For an infection, the states that cause it. With none, all the infectious ones do.
    pub sources: *const *const c_char,
    pub sources_length: usize,
    /// 1 by default. Each stage is left with this many times the rate, and other exits compete in all.
    pub stages: usize,
    /// For EPISMC_STAY_STEPS.
    pub dwell: *const f64,
    pub dwell_length: usize,
    /// For the other dwell laws: points to a known shape. With NULL it is the parameter `<name>_shape`, at 1.
    pub shape: *const f64,
}

impl Default for epismc_transition {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            name: null(),
            from: null(),
            from_length: 0,
            to: null(),
            to_length: 0,
            rate: null(),
            split: null(),
            infection: 0,
            stay: EPISMC_STAY_STAGES,
            sources: null(),
            sources_length: 0,
            stages: 1,
            dwell: null(),
            dwell_length: 0,
            shape: null(),
        }
    }
}

pub(super) unsafe fn read_states(
    name: &str,
    states: *const *const c_char,
    length: usize,
) -> crate::Result<Vec<String>> {
    pointer::texts(name, states, length, limits::NAMED_STATES)
}

/// A pointer to a known number, or NULL for the parameter that `estimated` is.
pub(super) unsafe fn read_value(name: &str, known: *const f64, estimated: Value) -> crate::Result<Value> {
    Ok(pointer::optional(name, known)?.map_or(estimated, |&value| Value::Known(value)))
}

pub(super) unsafe fn read_transition(transition: *const epismc_transition) -> crate::Result<Transition> {
    let given = pointer::options("transition", transition)?;
    let mut made = Transition::new(pointer::text("transition.name", given.name)?, &[], &[]);
    made.from = read_states("transition.from", given.from, given.from_length)?;
    made.to = read_states("transition.to", given.to, given.to_length)?;
    (made.rate, made.split) =
        (optional_rate("transition.rate", given.rate)?, optional_rate("transition.split", given.split)?);
    let (sources, is_infection) = (
        read_states("transition.sources", given.sources, given.sources_length)?,
        flag("transition.infection", given.infection)?,
    );
    ensure!(is_infection || sources.is_empty(), Invalid, "{} has sources, but is no infection", made.name);
    made.sources = is_infection.then_some(sources);
    ensure!(
        given.stay == EPISMC_STAY_STAGES || given.stages == 1,
        Invalid,
        "{} has both stages and a dwell law",
        made.name
    );
    let shape = read_value("transition.shape", given.shape, Value::Estimated(1.0))?;
    made.stay = match given.stay {
        EPISMC_STAY_STAGES => Stay::Stages(given.stages),
        EPISMC_STAY_STEPS => {
            Stay::Steps(pointer::copied("transition.dwell", given.dwell, given.dwell_length, limits::STAGES)?)
        }
        EPISMC_STAY_GAMMA => Stay::Law(DwellFamily::Gamma, shape),
        EPISMC_STAY_LOGNORMAL => Stay::Law(DwellFamily::LogNormal, shape),
        EPISMC_STAY_WEIBULL => Stay::Law(DwellFamily::Weibull, shape),
        code => return Err(unknown("transition.stay", code, "EPISMC_STAY")),
    };
    Ok(made)
}

/// Fills `transition` with its defaults. `name`, `from` and `to` have none, and must then be set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_transition_default(
    transition: *mut epismc_transition,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("transition", transition, size)?.set(epismc_transition::default());
        Ok(())
    })
}
