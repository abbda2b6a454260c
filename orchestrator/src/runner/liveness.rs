//! Whether every thread of a sign is making progress.

use std::time::Instant;

use crate::content::is_typesetting_stalled;
use crate::engine::Sign;
use crate::status::Problem;
use crate::watched_thread::WatchedThread;

const THREAD_STALLED: &str = "thread-stalled";

/// How the worst of a sign's threads is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Liveness {
    /// All are making progress. Feed a watchdog only then.
    Progressing,
    /// One is not, though it may recover. A problem in the status says which.
    Stalled,
    /// One has died, which only a bug can cause.
    Dead,
}

/// Checks the engine's threads and `others`, and raises or clears their problems.
pub(super) fn check<'a>(
    engine: &'a Sign,
    others: impl Iterator<Item = &'a WatchedThread>,
) -> Liveness {
    let sign = engine.handle();
    let (mut any_dead, mut any_stalled) = (!engine.is_alive(), engine.report_hung_buses());
    let threads = others.chain([engine.renderer()]).map(|thread| {
        any_dead |= thread.has_ended();
        (thread.name(), thread.is_stalled())
    });
    let typesetting = ("typesetting", is_typesetting_stalled(Instant::now()));
    for (name, is_stalled) in threads.chain([typesetting]) {
        if is_stalled {
            any_stalled = true;
            let message = format!("the thread for {name} has stalled");
            let remedy = "restart the sign; unless the machine is overloaded or its disk failing, \
                          this is a bug: please report it";
            sign.raise(Problem::error(THREAD_STALLED, message, remedy).about(name));
        } else {
            let message = format!("the thread for {name} is running again");
            sign.clear(THREAD_STALLED, name, &message);
        }
    }
    match (any_dead, any_stalled) {
        (true, _) => Liveness::Dead,
        (false, true) => Liveness::Stalled,
        (false, false) => Liveness::Progressing,
    }
}
