//! The library's one error type.

/// Why a call failed. A likelihood of zero is a result, never an error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is wrong. The message names it and its value.
    #[error("{0}")]
    Invalid(String),
    /// The method cannot serve this model or these data.
    #[error("{0}")]
    Unsupported(String),
    /// A size or an amount of work is past a stated limit.
    #[error("{0}")]
    Limit(String),
    /// The machine lacks the memory.
    #[error("{0}")]
    OutOfMemory(String),
    /// A user's callback failed, or returned values that are not allowed.
    #[error("{0}")]
    Callback(String),
    /// The progress callback asked to stop.
    #[error("cancelled by the progress callback")]
    Cancelled,
    /// Saved bytes are truncated, damaged, too new, or belong to another model.
    #[error("{0}")]
    Saved(String),
}

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Returns `Error::$kind` with a formatted message unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $kind:ident, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::Error::$kind(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;
