//! Enums and flags as checked plain integers.

use super::pointer;
use crate::Result;
use crate::base::error::ensure;
use std::fmt::Display;

/// An enum of the core that has a number in the ABI.
pub(super) trait Coded: Sized {
    fn decode(name: impl Display, code: i32) -> Result<Self>;
    fn encode(self) -> i32;
}

/// Pairs each variant with its constant. A variant without one does not compile.
macro_rules! codes {
    ($type:ty, $family:literal, { $($variant:ident = $code:ident),+ $(,)? }) => {
        impl $crate::ffi::code::Coded for $type {
            fn decode(name: impl std::fmt::Display, code: i32) -> $crate::Result<Self> {
                match code {
                    $($code => Ok(Self::$variant),)+
                    _ => Err($crate::ffi::code::unknown(name, code, $family)),
                }
            }

            fn encode(self) -> i32 {
                match self {
                    $(Self::$variant => $code,)+
                }
            }
        }
    };
}
pub(super) use codes;

pub(super) fn unknown(name: impl Display, code: i32, family: &str) -> crate::Error {
    crate::Error::Invalid(format!("{name} is {code}, not one of {family}_*"))
}

pub(super) fn flag(name: impl Display, value: impl Into<i64>) -> Result<bool> {
    let value = value.into();
    ensure!(value == 0 || value == 1, Invalid, "{name} is {value}, not 0 or 1");
    Ok(value == 1)
}

pub(super) unsafe fn read_flags(name: &str, flags: *const u8, length: usize, limit: usize) -> Result<Vec<bool>> {
    pointer::converted(name, flags, length, limit, |index, value| flag(format_args!("{name}[{index}]"), value))
}
