//! A sign running in real time.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::handle::SignHandle;
use super::rig;
use crate::bus::{Connector, OpenError};
use crate::layout::Layout;
use crate::time::SystemClock;

/// A running sign, with a thread that renders and one for each bus controller, since a stuck bus
/// blocks its caller for a second at a time. Dropping it stops it.
pub struct Sign {
    handle: SignHandle,
    threads: Vec<JoinHandle<()>>,
}

impl Sign {
    /// Opens the layout's buses and starts to play. Chips that do not answer are no obstacle.
    #[expect(
        clippy::needless_pass_by_value,
        reason = "lets callers pass any Arc<impl Connector>"
    )]
    pub fn start(layout: Layout, connector: Arc<dyn Connector>) -> Result<Self, OpenError> {
        let on_exit = layout.on_exit;
        let (handle, workers) = rig::assemble(layout, &connector, || Arc::new(SystemClock))?;

        let shared = Arc::clone(&handle.0);
        let conductor = thread::spawn(move || {
            loop {
                let version = shared.stage.version();
                let next = shared
                    .conductor
                    .lock()
                    .step(shared.clock.now(), &shared.stage);
                if !shared
                    .stage
                    .wait(version, next.saturating_sub(shared.clock.now().uptime))
                {
                    return;
                }
            }
        });
        let workers = workers.into_iter().map(|mut worker| {
            thread::spawn(move || {
                // Even after a bug, a host-scanned board must not be left with one row burning.
                let outcome = panic::catch_unwind(AssertUnwindSafe(|| worker.run()));
                worker.finish(on_exit);
                outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
            })
        });
        Ok(Self {
            handle,
            threads: workers.chain([conductor]).collect(),
        })
    }

    /// A way to steer and watch it.
    pub fn handle(&self) -> SignHandle {
        self.handle.clone()
    }

    /// Leaves the LEDs as the layout's `on_exit` says, and closes the buses.
    pub fn stop(self) {}
}

impl Drop for Sign {
    fn drop(&mut self) {
        self.handle.0.stage.close();
        for thread in self.threads.drain(..) {
            // A thread that panicked has said so already.
            let _ = thread.join();
        }
    }
}
