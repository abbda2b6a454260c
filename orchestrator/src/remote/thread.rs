//! Runs a network service on its own thread, so that a busy service delays neither the other
//! services nor the dashboard.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;

use tokio::runtime::Builder;
use tokio::sync::oneshot;
use tokio::time::sleep;

use crate::watched_thread::{BEAT_PERIOD, Heartbeat, WatchedThread};

/// Dropping it stops the service, and returns once its sockets are closed.
pub(super) struct ServiceThread {
    // Dropped first, which tells the thread to end.
    _stop: oneshot::Sender<()>,
    pub thread: WatchedThread,
}

impl ServiceThread {
    /// `prepare` runs immediately and may register sockets. The future that it returns runs until
    /// the service is stopped.
    pub(super) fn start<F>(name: &str, prepare: impl FnOnce() -> io::Result<F>) -> io::Result<Self>
    where
        F: Future<Output = Infallible> + Send + 'static,
    {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let prepared = {
            let _context = runtime.enter();
            prepare()
        };
        let service = match prepared {
            Ok(service) => service,
            Err(error) => {
                // The caller may be async, where a runtime cannot be dropped.
                runtime.shutdown_background();
                return Err(error);
            }
        };
        let (stop, stopped) = oneshot::channel();
        let heartbeat = Heartbeat::new();
        let thread = WatchedThread::spawn(name, Arc::clone(&heartbeat), move || {
            runtime.block_on(async {
                tokio::select! {
                    never = service => match never {},
                    never = keep_beating(&heartbeat) => match never {},
                    _ = stopped => {}
                }
            });
            // A name look-up or a picture's decoding is not worth waiting for.
            runtime.shutdown_background();
        })?;
        Ok(Self {
            _stop: stop,
            thread,
        })
    }
}

/// It shares the service's thread, so it stops when the service blocks.
async fn keep_beating(heartbeat: &Heartbeat) -> Infallible {
    loop {
        heartbeat.beat();
        sleep(BEAT_PERIOD).await;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::thread;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_blocked_service_stalls_a_panicked_one_ends_and_an_idle_one_does_neither() {
        let (_release, hang) = mpsc::channel::<()>();
        let idle = ServiceThread::start("idle", || Ok(std::future::pending())).unwrap();
        let panicked = ServiceThread::start("panicked", || Ok(async { panic!("a bug") })).unwrap();
        let blocked = async move {
            let _ = hang.recv();
            std::future::pending().await
        };
        let blocked = ServiceThread::start("blocked", || Ok(blocked)).unwrap();
        while !(blocked.thread.is_stalled() && panicked.thread.has_ended()) {
            thread::sleep(Duration::from_millis(50));
        }
        assert!(!idle.thread.is_stalled() && !idle.thread.has_ended());
    }
}
