//! Shares long tasks between threads. Unlike in a team, the calling thread only watches, so that it can cancel a
//! task that another thread is in the middle of.

use crate::base::{check, limits, memory, system};
use crate::model::Model;
use crate::{Error, Monitor, Result};
use once_cell::sync::OnceCell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Barrier, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const WATCH_INTERVAL: Duration = Duration::from_millis(10);

/// How threads are split between tasks and the filters inside them.
#[derive(Clone, Copy)]
pub struct Threads {
    pub across: usize,
    pub within: usize,
}

impl Threads {
    pub fn split(model: &Model, threads: usize, tasks: usize) -> Result<Self> {
        check::size("threads", threads, limits::THREADS)?;
        let threads = model.usable_threads(threads);
        let across = threads.min(tasks).max(1);
        Ok(Self { across, within: threads / across })
    }
}

/// Locks what no task leaves half changed.
pub fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Stops the other threads if a callback panics on this one.
struct StopOnPanic<'a>(&'a AtomicBool);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Relaxed);
    }
}

/// Has each thread call `work` until it returns `false`. The first failure stops them all.
///
/// `work` counts its progress towards `total` in `done`.
pub fn share(
    threads: usize,
    (done, total): (&AtomicUsize, usize),
    monitor: &mut Monitor,
    work: impl Fn(&mut Monitor) -> Result<bool> + Sync,
) -> Result<()> {
    let report = |monitor: &mut Monitor| monitor.update(done.load(Relaxed).min(total), total);
    report(monitor)?;
    if threads > 1 {
        let threads = threads.min(system::room_for_threads().unwrap_or(usize::MAX));
        let stop = AtomicBool::new(false);
        let all_started = OnceCell::<Barrier>::new();
        let drain = || {
            // Work begun early could take the memory that the other threads start with.
            all_started.wait().wait();
            let _guard = StopOnPanic(&stop);
            let mut monitor = Monitor::new(|_| !stop.load(Relaxed));
            let mut more = true;
            while more && !stop.load(Relaxed) {
                more = work(&mut monitor)?;
            }
            Ok(())
        };
        let outcome = std::thread::scope(|scope| {
            let _guard = StopOnPanic(&stop);
            let (sender, receiver) = channel::<Result<()>>();
            let spawn = |sender: std::sync::mpsc::Sender<_>| {
                std::thread::Builder::new().spawn_scoped(scope, move || sender.send(drain())).ok()
            };
            let started = std::iter::repeat_n(sender, threads).map_while(spawn).count();
            all_started.get_or_init(|| Barrier::new(started));
            let mut failure: Option<Error> = None;
            loop {
                let news = match receiver.recv_timeout(WATCH_INTERVAL) {
                    Ok(finished) => finished,
                    Err(RecvTimeoutError::Timeout) if failure.is_none() => report(monitor),
                    Err(RecvTimeoutError::Timeout) => Ok(()),
                    Err(RecvTimeoutError::Disconnected) => break,
                };
                failure = failure.or(news.err());
                stop.fetch_or(failure.is_some(), Relaxed);
            }
            (started > 0).then(|| failure.map_or(Ok(()), Err))
        });
        // If the system gave no thread, the caller works alone.
        if let Some(outcome) = outcome {
            return outcome;
        }
    }
    while monitor.nested(&work)? {
        report(monitor)?;
    }
    Ok(())
}

/// Does `work` for every index below `count`, in any order.
pub fn for_each(
    count: usize,
    threads: usize,
    monitor: &mut Monitor,
    work: impl Fn(usize, &mut Monitor) -> Result<()> + Sync,
) -> Result<()> {
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    share(threads, (&done, count), monitor, |monitor| {
        let index = next.fetch_add(1, Relaxed);
        if index < count {
            work(index, monitor)?;
            done.fetch_add(1, Relaxed);
        }
        Ok(index + 1 < count)
    })
}

/// The value of `work` at every index below `count`. `blank` fills the room for them first.
pub fn map<T: Clone + Send>(
    (count, blank): (usize, T),
    threads: usize,
    monitor: &mut Monitor,
    work: impl Fn(usize, &mut Monitor) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut values = memory::filled("log-likelihoods", count, blank)?;
    let shared = Mutex::new(&mut values);
    for_each(count, threads, monitor, |index, monitor| work(index, monitor).map(|value| lock(&shared)[index] = value))?;
    Ok(values)
}

/// A monitor for part number `part` of `parts` equal parts of a call.
pub fn part_of<'a>(monitor: &'a mut Monitor, part: usize, parts: usize) -> Monitor<'a> {
    const SCALE: usize = 1000;
    Monitor::new(move |progress| {
        let done = progress.done.saturating_mul(SCALE as u64) / progress.total.max(1);
        monitor.update(part * SCALE + SCALE.min(done as usize), parts * SCALE).is_ok()
    })
}
