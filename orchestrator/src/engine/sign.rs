//! A sign running in real time.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::handle::SignHandle;
use super::lifecycle::Engine;
use super::policy::SavedState;
use super::worker::Worker;
use crate::bus::{Connector, OpenError};
use crate::layout::Layout;
use crate::time::SystemClock;

/// A running sign, with a thread that renders and one for each bus controller, since a stuck bus
/// blocks its caller for a second at a time. Dropping it stops it.
pub struct Sign {
    engine: Engine,
    threads: Vec<JoinHandle<()>>,
}

impl Sign {
    /// Opens the layout's buses and starts to play. Chips that do not answer are no obstacle.
    pub fn start(layout: Layout, connector: Arc<dyn Connector>) -> Result<Self, OpenError> {
        Self::resume(layout, connector, SavedState::default())
    }

    /// Starts as an earlier run left off; see [`SignHandle::saved_state`].
    pub fn resume(
        layout: Layout,
        connector: Arc<dyn Connector>,
        saved: SavedState,
    ) -> Result<Self, OpenError> {
        let mut engine = Engine::new(layout, connector, saved, Arc::new(SystemClock));
        let workers = engine.open(|| Arc::new(SystemClock))?;

        let handle = engine.handle.clone();
        let renderer = thread::spawn(move || {
            loop {
                let version = handle.queue.version();
                let pause = handle.render().saturating_sub(handle.clock.now().uptime);
                if !handle.queue.wait(version, pause) {
                    return;
                }
            }
        });
        Ok(Self {
            engine,
            threads: workers.into_iter().map(spawn).chain([renderer]).collect(),
        })
    }

    /// Changes the layout. Tiles that it leaves as they were are not disturbed, messages and
    /// settings stay, and after an error the old layout plays on.
    pub fn reload(&mut self, layout: Layout) -> Result<(), OpenError> {
        let workers = self.engine.reload(layout, || Arc::new(SystemClock))?;
        self.threads.extend(workers.into_iter().map(spawn));
        Ok(())
    }

    /// A way to control and watch it.
    pub fn handle(&self) -> SignHandle {
        self.engine.handle.clone()
    }

    /// False once a thread has ended early, which only a bug can cause.
    pub fn is_alive(&self) -> bool {
        !self.threads.iter().any(JoinHandle::is_finished)
    }

    /// Leaves the LEDs as the layout's `on_exit` says, and closes the buses.
    pub fn stop(self) {}
}

fn spawn(mut worker: Worker) -> JoinHandle<()> {
    thread::spawn(move || {
        // Even after a bug, a host-scanned board must not be left with one row lit at full current.
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| worker.run()));
        worker.finish();
        outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
    })
}

impl Drop for Sign {
    fn drop(&mut self) {
        self.engine.handle.queue.close();
        for thread in self.threads.drain(..) {
            // A thread that panicked has said so already.
            let _ = thread.join();
        }
    }
}
