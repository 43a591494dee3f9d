//! Statuses and error objects.

use super::pointer;
use crate::Error;
use std::ffi::{CString, c_char};

/// EPISMC_OK, or one of EPISMC_ERROR_*.
pub type epismc_status = i32;

/// The call succeeded. A likelihood of zero is a success.
pub const EPISMC_OK: i32 = 0;
/// An argument is wrong.
pub const EPISMC_ERROR_INVALID: i32 = 1;
/// The method cannot serve this model or these data.
pub const EPISMC_ERROR_UNSUPPORTED: i32 = 2;
/// A size or an amount of work is past a stated limit.
pub const EPISMC_ERROR_LIMIT: i32 = 3;
/// The machine lacks the memory.
pub const EPISMC_ERROR_OUT_OF_MEMORY: i32 = 4;
/// A callback failed, or gave values that are not allowed.
pub const EPISMC_ERROR_CALLBACK: i32 = 5;
/// The progress callback asked to stop.
pub const EPISMC_ERROR_CANCELLED: i32 = 6;
/// Saved bytes are truncated, damaged, too new, or belong to another model.
pub const EPISMC_ERROR_SAVED: i32 = 7;
/// Another call is using the handle.
pub const EPISMC_ERROR_BUSY: i32 = 8;
/// A bug in the library. A handle that the call was changing can only be freed.
pub const EPISMC_ERROR_INTERNAL: i32 = 9;

/// Why a call failed.
pub struct epismc_error(CString);

/// An error of the core, or one that only the boundary has.
pub(super) struct Failure {
    pub status: epismc_status,
    pub message: String,
}

pub(super) type Outcome<T = ()> = Result<T, Failure>;

/// Fails with EPISMC_ERROR_INVALID and a formatted message unless the condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {
        if !$holds {
            return Err($crate::Error::Invalid(format!($($message)+)).into());
        }
    };
}
pub(super) use require;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Invalid(_) => EPISMC_ERROR_INVALID,
            Error::Unsupported(_) => EPISMC_ERROR_UNSUPPORTED,
            Error::Limit(_) => EPISMC_ERROR_LIMIT,
            Error::OutOfMemory(_) => EPISMC_ERROR_OUT_OF_MEMORY,
            Error::Callback(_) => EPISMC_ERROR_CALLBACK,
            Error::Cancelled => EPISMC_ERROR_CANCELLED,
            Error::Saved(_) => EPISMC_ERROR_SAVED,
        };
        Self { status, message: error.to_string() }
    }
}

impl From<Failure> for epismc_error {
    fn from(failure: Failure) -> Self {
        Self(pointer::c_string(&failure.message))
    }
}

/// The message, which names the value at fault; "" for NULL. It lasts until `error` is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_error_message(error: *const epismc_error) -> *const c_char {
    pointer::borrow("error", error).map_or(c"".as_ptr(), |error| error.0.as_ptr())
}

/// Frees an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_error_free(error: *mut epismc_error) {
    pointer::free(error);
}
