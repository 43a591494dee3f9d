//! Keeps panics, their printing, and overlapping use of a handle from reaching the host.

use super::error::{EPISMC_ERROR_BUSY, EPISMC_ERROR_INTERNAL, EPISMC_OK};
use super::error::{Failure, Outcome, epismc_error, epismc_status};
use super::pointer::Output;
use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Once, RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError};

/// Calls under way. It is not per thread, because their helper threads must stay silent too.
static CALLS: AtomicUsize = AtomicUsize::new(0);

/// Runs the body of an exported function, and turns its outcome into a status and an error object.
pub(super) unsafe fn guard(error: *mut *mut epismc_error, body: impl FnOnce() -> Outcome) -> epismc_status {
    let Err(failure) = contain(body) else { return EPISMC_OK };
    let status = failure.status;
    if let Ok(error) = Output::new("error", error) {
        error.give(failure.into());
    }
    status
}

/// Runs `body`, and turns a panic into a failure.
pub(super) fn contain(body: impl FnOnce() -> Outcome) -> Outcome {
    silence_panics_in_calls();
    CALLS.fetch_add(1, Ordering::SeqCst);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    CALLS.fetch_sub(1, Ordering::SeqCst);
    outcome.unwrap_or_else(|payload| Err(internal(panic_text(&*payload))))
}

/// A host that is itself written in Rust keeps its own hook between calls.
fn silence_panics_in_calls() {
    static INSTALL: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if CALLS.load(Ordering::SeqCst) == 0 {
                previous(info);
            }
        }));
    });
}

fn panic_text(payload: &(dyn Any + Send)) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("a panic without a message")
}

fn internal(text: &str) -> Failure {
    Failure { status: EPISMC_ERROR_INTERNAL, message: format!("a bug in epismc, please report it: {text}") }
}

/// The content of a handle that calls change. A second user, be it a thread or a callback, is refused.
pub(super) struct Exclusive<T>(RwLock<T>);

impl<T> Exclusive<T> {
    pub fn new(value: T) -> Self {
        Self(RwLock::new(value))
    }

    pub fn read(&self, name: &str) -> Outcome<RwLockReadGuard<'_, T>> {
        self.0.try_read().map_err(|reason| refusal(name, &reason))
    }

    pub fn write(&self, name: &str) -> Outcome<RwLockWriteGuard<'_, T>> {
        self.0.try_write().map_err(|reason| refusal(name, &reason))
    }
}

fn refusal<T>(name: &str, reason: &TryLockError<T>) -> Failure {
    match reason {
        TryLockError::Poisoned(_) => internal(&format!("an earlier call left {name} unusable")),
        TryLockError::WouldBlock => {
            Failure { status: EPISMC_ERROR_BUSY, message: format!("{name} is in use by another call") }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::process::Command;

    #[test]
    fn a_panic_becomes_a_failure_and_spoils_the_handle() {
        let handle = Exclusive::new(7);
        let failure = contain(|| {
            let value = handle.write("filter")?;
            std::thread::scope(|scope| scope.spawn(|| panic!("on a helper")).join()).expect_err("it panics");
            panic!("value {value}")
        })
        .expect_err("it panics");
        assert_eq!(failure.status, EPISMC_ERROR_INTERNAL);
        assert!(failure.message.ends_with("value 7"));
        assert_eq!(handle.read("filter").err().map(|failure| failure.status), Some(EPISMC_ERROR_INTERNAL));
    }

    #[test]
    fn a_panic_prints_nothing() {
        let mut child = Command::new(std::env::current_exe().unwrap());
        let output = child.args(["a_panic_becomes_a_failure", "--nocapture"]).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"));
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    }
}
