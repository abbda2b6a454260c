//! Threads that show their progress, so that one that hangs is noticed and is not waited for.

use std::io;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use parking_lot::Mutex;

use crate::time::{Clock, Moment, SystemClock};

/// A thread with nothing to do still beats this often.
pub(crate) const BEAT_PERIOD: Duration = Duration::from_secs(1);
/// Longer than the slowest failure of a transfer, which is a USB adapter's timeout of 5 s.
const STALL_TIMEOUT: Duration = Duration::from_secs(6);
const JOIN_POLL_PERIOD: Duration = Duration::from_millis(2);

/// When a thread last made progress.
#[derive(Debug)]
pub(crate) struct Heartbeat {
    last: Mutex<Duration>,
    timeout: Duration,
}

impl Heartbeat {
    pub(crate) fn new() -> Arc<Self> {
        Self::with_timeout(STALL_TIMEOUT)
    }

    /// For a thread that may rightly be silent for as long as `timeout`.
    pub(crate) fn with_timeout(timeout: Duration) -> Arc<Self> {
        let last = Mutex::new(SystemClock.now().uptime);
        Arc::new(Self { last, timeout })
    }

    pub(crate) fn beat(&self) {
        self.now();
    }

    fn has_stopped(&self) -> bool {
        let last = *self.last.lock();
        SystemClock.now().uptime > last + self.timeout
    }
}

/// The system's clock, on which each reading counts as a beat. A worker reads its clock around
/// every transfer, so a slow bus is not mistaken for a hung one, however long one step takes.
impl Clock for Heartbeat {
    fn now(&self) -> Moment {
        let now = SystemClock.now();
        *self.last.lock() = now.uptime;
        now
    }

    fn sleep_until(&self, uptime: Duration) {
        SystemClock.sleep_until(uptime);
    }
}

/// Dropping it waits for the thread to end, unless the thread stalls. So tell it to end first.
#[derive(Debug)]
pub(crate) struct WatchedThread {
    heartbeat: Arc<Heartbeat>,
    thread: JoinHandle<()>,
    is_detached: bool,
}

impl WatchedThread {
    /// `run` must beat `heartbeat` as it works.
    pub(crate) fn spawn(
        name: &str,
        heartbeat: Arc<Heartbeat>,
        run: impl FnOnce() + Send + 'static,
    ) -> io::Result<Self> {
        heartbeat.beat();
        let thread = thread::Builder::new().name(name.into()).spawn(run)?;
        Ok(Self {
            heartbeat,
            thread,
            is_detached: false,
        })
    }

    /// Dropping it will not wait for the thread.
    pub(crate) const fn detach(&mut self) {
        self.is_detached = true;
    }

    pub(crate) fn name(&self) -> &str {
        self.thread.thread().name().unwrap_or_default()
    }

    /// If it panicked, the panic hook has said so already.
    pub(crate) fn has_ended(&self) -> bool {
        self.thread.is_finished()
    }

    pub(crate) fn is_stalled(&self) -> bool {
        self.heartbeat.has_stopped()
    }
}

impl Drop for WatchedThread {
    fn drop(&mut self) {
        while !self.is_detached && !self.has_ended() {
            if self.is_stalled() {
                let name = self.name();
                return tracing::error!("the thread for {name} has stalled, and is left behind");
            }
            thread::sleep(JOIN_POLL_PERIOD);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn a_thread_that_stops_beating_is_not_waited_for() {
        let (release, hang) = mpsc::channel::<()>();
        let heartbeat = Heartbeat::with_timeout(Duration::from_millis(20));
        let thread = WatchedThread::spawn("hung", heartbeat, move || _ = hang.recv());
        drop(thread.unwrap());
        assert!(release.send(()).is_ok(), "it should still be running");
    }

    #[test]
    fn a_thread_that_is_only_slow_is_waited_for() {
        let (done, outcome) = mpsc::channel();
        let thread = WatchedThread::spawn(
            "slow",
            Heartbeat::with_timeout(Duration::MAX / 2),
            move || {
                thread::sleep(Duration::from_millis(50));
                done.send(()).unwrap();
            },
        );
        drop(thread.unwrap());
        assert!(outcome.try_recv().is_ok());
    }
}
