//! Progress reports and cancellation.

use super::error::{Error, Result};
use std::time::{Duration, Instant};

const REPORT_INTERVAL: Duration = Duration::from_millis(50);

/// How far a long call has come, in that call's own units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Units finished.
    pub done: u64,
    /// Units in all.
    pub total: u64,
}

/// Watches a long call. The default watches nothing.
///
/// The callback runs on the calling thread: once at the start, then about 20 times a second.
/// It returns `false` to cancel, and the call then returns [`Error::Cancelled`].
#[derive(Default)]
pub struct Monitor<'a> {
    callback: Option<Box<dyn FnMut(Progress) -> bool + 'a>>,
    progress: Progress,
    last_report: Option<Instant>,
    nested: bool,
}

impl<'a> Monitor<'a> {
    /// Watches with `callback`.
    pub fn new(callback: impl FnMut(Progress) -> bool + 'a) -> Self {
        Self { callback: Some(Box::new(callback)), ..Self::default() }
    }

    /// Records progress, and reports it if a report is due.
    pub(crate) fn update(&mut self, done: usize, total: usize) -> Result<()> {
        if !self.nested {
            self.progress = Progress { done: done as u64, total: total as u64 };
        }
        self.poll()
    }

    /// Gives the callback a chance to cancel.
    pub(crate) fn poll(&mut self) -> Result<()> {
        let Some(callback) = &mut self.callback else { return Ok(()) };
        if self.last_report.is_some_and(|last| last.elapsed() < REPORT_INTERVAL) {
            return Ok(());
        }
        let go_on = callback(self.progress);
        self.last_report = go_on.then(Instant::now);
        if go_on { Ok(()) } else { Err(Error::Cancelled) }
    }

    /// Runs a part of the work that can be cancelled, but whose own progress is not the call's.
    pub(crate) fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.nested, true);
        let result = part(self);
        self.nested = outer;
        result
    }
}
