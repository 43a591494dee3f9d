//! What all callbacks share: user data, failure messages, and progress.

use crate::Monitor;
use std::ffi::{c_char, c_void};
use std::sync::{Arc, OnceLock};

/// Watches a long call: `done` of `total` units are finished. It runs on the calling thread, at the start and then
/// about 20 times a second. It returns 0 to go on; anything else ends the call with EPISMC_ERROR_CANCELLED.
/// It may be NULL. Neither it nor its user data is kept after the call.
pub type epismc_progress_fn = Option<unsafe extern "C" fn(user_data: *mut c_void, done: u64, total: u64) -> i32>;

/// Tells that the library no longer needs `user_data`. It runs once, on the thread that frees the last handle that
/// needs the data, and not at all if the call that was given it failed. If it is NULL, the caller keeps the data alive
/// until all those handles are freed.
pub type epismc_release_fn = Option<unsafe extern "C" fn(user_data: *mut c_void)>;

pub(super) unsafe fn monitor(progress: epismc_progress_fn, user_data: *mut c_void) -> Monitor<'static> {
    progress
        .map_or_else(Monitor::default, |report| Monitor::new(move |now| report(user_data, now.done, now.total) == 0))
}

/// A callback's data, shared by all that can still call it.
pub(super) struct UserData {
    pub pointer: *mut c_void,
    release: OnceLock<epismc_release_fn>,
}

// The core calls back from other threads only where the caller has declared that safe.
unsafe impl Send for UserData {}
unsafe impl Sync for UserData {}

impl UserData {
    pub fn new(pointer: *mut c_void) -> Arc<Self> {
        Arc::new(Self { pointer, release: OnceLock::new() })
    }

    /// Takes ownership, once the call that brought the data can no longer fail.
    pub fn adopt(&self, release: epismc_release_fn) {
        self.release.get_or_init(|| release);
    }
}

impl Drop for UserData {
    fn drop(&mut self) {
        if let Some(Some(release)) = self.release.get() {
            unsafe { release(self.pointer) }
        }
    }
}

const MESSAGE_BYTES: usize = 1024;

/// Runs a callback with room for a message, and returns that message if it fails.
pub(super) fn with_message(call: impl FnOnce(*mut c_char, usize) -> i32) -> Result<(), String> {
    let mut message = [0u8; MESSAGE_BYTES];
    let code = call(message.as_mut_ptr().cast(), MESSAGE_BYTES);
    if code == 0 {
        return Ok(());
    }
    match message.split(|&byte| byte == 0).next() {
        Some(text) if !text.is_empty() => Err(String::from_utf8_lossy(text).into_owned()),
        _ => Err(format!("the callback returned {code}")),
    }
}
