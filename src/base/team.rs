//! Threads that live for one call. There is no global pool, so a forked child works.

use super::error::{Error, Result};
use super::monitor::Monitor;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// The calling thread and its helpers.
#[derive(Clone, Copy)]
pub struct Team<'a> {
    helpers: Option<&'a rayon::ThreadPool>,
}

impl Team<'_> {
    /// Runs `body` with up to `threads` threads. If the system gives no more, the caller works alone.
    pub fn with<T>(threads: usize, mut body: impl FnMut(Team<'_>) -> T) -> T {
        if threads > 1 {
            let builder = rayon::ThreadPoolBuilder::new().num_threads(threads - 1);
            if let Ok(result) =
                builder.build_scoped(rayon::ThreadBuilder::run, |pool| body(Team { helpers: Some(pool) }))
            {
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
        helpers.in_place_scope(|scope| {
            for workspace in others {
                scope.spawn(|_| drain(workspace, &mut || Ok(())));
            }
            drain(own, &mut || monitor.poll());
        });
        failure.into_inner().ok().flatten().map_or(Ok(()), Err)
    }
}
