//! A sign running in real time.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::handle::SignHandle;
use super::memory::SavedState;
use super::rig::Rig;
use super::worker::Worker;
use crate::bus::{Connector, OpenError};
use crate::layout::Layout;
use crate::time::SystemClock;

/// A running sign, with a thread that renders and one for each bus controller, since a stuck bus
/// blocks its caller for a second at a time. Dropping it stops it.
pub struct Sign {
    rig: Rig,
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
        memory: SavedState,
    ) -> Result<Self, OpenError> {
        let mut rig = Rig::new(layout, connector, memory, Arc::new(SystemClock));
        let workers = rig.open(|| Arc::new(SystemClock))?;

        let shared = Arc::clone(&rig.handle.0);
        let conductor = thread::spawn(move || {
            loop {
                let version = shared.stage.version();
                let pause = shared.conduct().saturating_sub(shared.clock.now().uptime);
                if !shared.stage.wait(version, pause) {
                    return;
                }
            }
        });
        Ok(Self {
            rig,
            threads: workers.into_iter().map(spawn).chain([conductor]).collect(),
        })
    }

    /// Changes the layout. Tiles that it leaves as they were are not disturbed, messages and
    /// settings stay, and after an error the old layout plays on.
    pub fn reload(&mut self, layout: Layout) -> Result<(), OpenError> {
        let workers = self.rig.reload(layout, || Arc::new(SystemClock))?;
        self.threads.extend(workers.into_iter().map(spawn));
        Ok(())
    }

    /// A way to steer and watch it.
    pub fn handle(&self) -> SignHandle {
        self.rig.handle.clone()
    }

    /// False once a thread has ended before its time, which only a bug can cause.
    pub fn is_alive(&self) -> bool {
        !self.threads.iter().any(JoinHandle::is_finished)
    }

    /// Leaves the LEDs as the layout's `on_exit` says, and closes the buses.
    pub fn stop(self) {}
}

fn spawn(mut worker: Worker) -> JoinHandle<()> {
    thread::spawn(move || {
        // Even after a bug, a host-scanned board must not be left with one row burning.
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| worker.run()));
        worker.finish();
        outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
    })
}

impl Drop for Sign {
    fn drop(&mut self) {
        self.rig.handle.0.stage.close();
        for thread in self.threads.drain(..) {
            // A thread that panicked has said so already.
            let _ = thread.join();
        }
    }
}
