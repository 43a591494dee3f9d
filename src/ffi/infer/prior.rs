//! Priors.

use crate::ffi::callback::{UserData, epismc_release_fn, with_message};
use crate::ffi::code::unknown;
use crate::ffi::code::{Coded, flag};
use crate::ffi::error::{epismc_error, epismc_status};
use crate::ffi::guard::guard;
use crate::ffi::pointer::{self, Output};
use crate::infer::{Prior, PriorCallback};
use crate::model::Domain;
use std::ffi::{c_char, c_void};
use std::fmt::Display;
use std::sync::Arc;

/// Held at the model's value.
pub const EPISMC_PRIOR_FIXED: i32 = 0;
/// A constant density.
pub const EPISMC_PRIOR_FLAT: i32 = 1;
/// Arguments: mean, standard deviation.
pub const EPISMC_PRIOR_NORMAL: i32 = 2;
/// Arguments: location, scale, degrees of freedom.
pub const EPISMC_PRIOR_STUDENT_T: i32 = 3;
/// Arguments: mean and standard deviation of the logarithm.
pub const EPISMC_PRIOR_LOG_NORMAL: i32 = 4;
/// Arguments: shape, rate.
pub const EPISMC_PRIOR_GAMMA: i32 = 5;
/// Arguments: the two shapes.
pub const EPISMC_PRIOR_BETA: i32 = 6;
/// Arguments: lower and upper end.
pub const EPISMC_PRIOR_UNIFORM: i32 = 7;

/// The prior of one parameter, on its natural scale and cut to its domain.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct epismc_prior {
    /// One of EPISMC_PRIOR_*.
    pub kind: i32,
    /// As many as the kind has; the rest are not read.
    pub arguments: [f64; 3],
}

impl epismc_prior {
    pub(super) fn decode(self, name: impl Display) -> crate::Result<Prior> {
        let [first, second, third] = self.arguments;
        Ok(match self.kind {
            EPISMC_PRIOR_FIXED => Prior::Fixed,
            EPISMC_PRIOR_FLAT => Prior::Flat,
            EPISMC_PRIOR_NORMAL => Prior::Normal { mean: first, sd: second },
            EPISMC_PRIOR_STUDENT_T => Prior::StudentT { location: first, scale: second, df: third },
            EPISMC_PRIOR_LOG_NORMAL => Prior::LogNormal { log_mean: first, log_sd: second },
            EPISMC_PRIOR_GAMMA => Prior::Gamma { shape: first, rate: second },
            EPISMC_PRIOR_BETA => Prior::Beta { shape1: first, shape2: second },
            EPISMC_PRIOR_UNIFORM => Prior::Uniform { lower: first, upper: second },
            kind => return Err(unknown(format_args!("{name}.kind"), kind, "EPISMC_PRIOR")),
        })
    }
}

impl From<Prior> for epismc_prior {
    fn from(prior: Prior) -> Self {
        let (kind, arguments) = match prior {
            Prior::Fixed => (EPISMC_PRIOR_FIXED, [0.0; 3]),
            Prior::Flat => (EPISMC_PRIOR_FLAT, [0.0; 3]),
            Prior::Normal { mean, sd } => (EPISMC_PRIOR_NORMAL, [mean, sd, 0.0]),
            Prior::StudentT { location, scale, df } => (EPISMC_PRIOR_STUDENT_T, [location, scale, df]),
            Prior::LogNormal { log_mean, log_sd } => (EPISMC_PRIOR_LOG_NORMAL, [log_mean, log_sd, 0.0]),
            Prior::Gamma { shape, rate } => (EPISMC_PRIOR_GAMMA, [shape, rate, 0.0]),
            Prior::Beta { shape1, shape2 } => (EPISMC_PRIOR_BETA, [shape1, shape2, 0.0]),
            Prior::Uniform { lower, upper } => (EPISMC_PRIOR_UNIFORM, [lower, upper, 0.0]),
        };
        Self { kind, arguments }
    }
}

/// Stores the log prior density at `parameters`, which holds all of the model's, in `log_density`. That may be minus
/// infinity. It returns 0. To fail it returns anything else, and may write up to `message_capacity` bytes of text to
/// `message`.
pub type epismc_log_prior_fn = Option<
    unsafe extern "C" fn(
        user_data: *mut c_void,
        parameters: *const f64,
        parameters_length: usize,
        log_density: *mut f64,
        message: *mut c_char,
        message_capacity: usize,
    ) -> i32,
>;

/// A log density that is added to those of the priors. Give the parameters it covers EPISMC_PRIOR_FLAT.
#[repr(C)]
pub struct epismc_prior_callback {
    pub size: usize,
    /// The density.
    pub log_density: epismc_log_prior_fn,
    /// A flag: whether it may run on the library's threads, several at once. By default it runs on the caller's.
    pub thread_safe: i32,
    /// Passed to `log_density`. It is needed by the chains and by their clones.
    pub user_data: *mut c_void,
    /// May be NULL.
    pub release: epismc_release_fn,
}

impl Default for epismc_prior_callback {
    fn default() -> Self {
        Self {
            size: size_of::<Self>(),
            log_density: None,
            thread_safe: 0,
            user_data: std::ptr::null_mut(),
            release: None,
        }
    }
}

/// Runs `make` with the callback, if there is one, and takes over its user data only if that succeeds.
pub(super) unsafe fn with_prior_callback<T>(
    callback: *const epismc_prior_callback,
    make: impl FnOnce(Option<PriorCallback>) -> crate::Result<T>,
) -> crate::Result<T> {
    if callback.is_null() {
        return make(None);
    }
    let given = pointer::options("callback", callback)?;
    let evaluate = given.log_density.ok_or_else(|| crate::Error::Invalid("callback.log_density is NULL".into()))?;
    let user_data = UserData::new(given.user_data);
    let shared = Arc::clone(&user_data);
    let mut callback = PriorCallback::new(move |parameters: &[f64]| {
        // The core refuses NaN, so a callback that stores nothing is caught.
        let mut log_density = f64::NAN;
        with_message(|message, capacity| {
            evaluate(shared.pointer, parameters.as_ptr(), parameters.len(), &raw mut log_density, message, capacity)
        })?;
        Ok(log_density)
    });
    callback.thread_safe = flag("callback.thread_safe", given.thread_safe)?;
    let made = make(Some(callback))?;
    user_data.adopt(given.release);
    Ok(made)
}

/// Gives the default prior of a parameter in `domain`, one of EPISMC_DOMAIN_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_prior_default(
    domain: i32,
    prior: *mut epismc_prior,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("prior", prior)?.set(Prior::default_for(Domain::decode("domain", domain)?).into());
        Ok(())
    })
}

/// Fills `callback` with its defaults. `log_density` has none, and must then be set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_prior_callback_default(
    callback: *mut epismc_prior_callback,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("callback", callback, size)?.set(epismc_prior_callback::default());
        Ok(())
    })
}
