//! Threads that live for one call. There is no global pool, so a forked child works.

use super::error::{Error, Result};
use super::monitor::Monitor;
use super::system;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// How long a thread with nothing to do stays awake. Waking it can take as long as a small step does.
const LINGER: Duration = Duration::from_micros(500);

#[derive(Clone, Copy)]
struct Helpers<'a> {
    pool: &'a rayon::ThreadPool,
    /// Rises whenever there is new work, and when the team ends.
    round: &'a Arc<AtomicUsize>,
}

impl Helpers<'_> {
    fn end_lingering(self) {
        self.round.fetch_add(1, Ordering::Relaxed);
    }

    /// Keeps the helpers awake for the next round.
    fn linger(self) {
        let (round, finished) = (Arc::clone(self.round), self.round.load(Ordering::Relaxed));
        self.pool.spawn_broadcast(move |_| linger_until(|| round.load(Ordering::Relaxed) != finished));
    }
}

fn linger_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() && start.elapsed() < LINGER {
        // Yielding leaves the core to others where there are more threads than cores.
        std::thread::yield_now();
    }
}

/// The calling thread and its helpers.
#[derive(Clone, Copy)]
pub struct Team<'a> {
    helpers: Option<Helpers<'a>>,
}

impl Team<'_> {
    /// Runs `body` with up to `threads` threads. If the system gives no more, the caller works alone.
    pub fn with<T>(threads: usize, mut body: impl FnMut(Team<'_>) -> T) -> T {
        let room = if threads > 1 { system::room_for_threads() } else { None };
        let helpers = threads.saturating_sub(1).min(room.unwrap_or(usize::MAX));
        if helpers > 0 {
            let builder = rayon::ThreadPoolBuilder::new().num_threads(helpers);
            let with_pool = |pool: &rayon::ThreadPool| {
                if room.is_some() {
                    // Waits until all have started, so that the work cannot take the memory they start with.
                    pool.broadcast(|_| ());
                }
                let helpers = Helpers { pool, round: &Arc::default() };
                let result = body(Team { helpers: Some(helpers) });
                helpers.end_lingering();
                result
            };
            if let Ok(result) = builder.build_scoped(rayon::ThreadBuilder::run, with_pool) {
                return result;
            }
        }
        body(Team { helpers: None })
    }

    /// Does `work` on every task. Each thread owns one of `workspaces`, and takes tasks as it gets free.
    ///
    /// The first failure stops the rest. `work` must give the same result in any workspace.
    pub fn for_each<Task: Send, Workspace: Send>(
        self,
        tasks: impl Iterator<Item = Task> + Send,
        workspaces: &mut [Workspace],
        monitor: &mut Monitor,
        work: impl Fn(Task, &mut Workspace) -> Result<()> + Sync,
    ) -> Result<()> {
        let (own, others) = workspaces.split_first_mut().expect("one workspace per thread");
        let Some(helpers) = self.helpers else {
            return tasks.into_iter().try_for_each(|task| monitor.poll().and_then(|()| work(task, own)));
        };
        let tasks = Mutex::new(tasks);
        let stop = AtomicBool::new(false);
        let failure = Mutex::new(None::<Error>);
        let drain = |workspace: &mut Workspace, poll: &mut dyn FnMut() -> Result<()>| {
            while !stop.load(Ordering::Relaxed) {
                let Some(task) = tasks.lock().ok().and_then(|mut tasks| tasks.next()) else { return };
                if let Err(error) = poll().and_then(|()| work(task, workspace)) {
                    stop.store(true, Ordering::Relaxed);
                    if let Ok(mut first) = failure.lock() {
                        first.get_or_insert(error);
                    }
                }
            }
        };
        let busy = AtomicUsize::new(others.len());
        helpers.pool.in_place_scope(|scope| {
            for workspace in others {
                scope.spawn(|_| {
                    drain(workspace, &mut || Ok(()));
                    busy.fetch_sub(1, Ordering::Relaxed);
                });
            }
            helpers.end_lingering();
            drain(own, &mut || monitor.poll());
            linger_until(|| busy.load(Ordering::Relaxed) == 0);
        });
        helpers.linger();
        failure.into_inner().ok().flatten().map_or(Ok(()), Err)
    }
}
