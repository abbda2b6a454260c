//! A sign running in real time.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use super::handle::SignHandle;
use super::lifecycle::Engine;
use super::worker::Worker;
use crate::bus::{Connector, Device, OpenError};
use crate::layout::Layout;
use crate::state::{SavedState, Snapshot};
use crate::status::Problem;
use crate::time::{Clock, SystemClock};
use crate::watched_thread::{BEAT_PERIOD, Heartbeat, WatchedThread};

const BUS_HUNG: &str = "bus-hung";

/// A running sign, with a thread that renders and one for each bus controller, since a stuck bus
/// blocks its caller for a second at a time. Dropping it stops it.
pub struct Sign {
    engine: Engine,
    /// By controller.
    workers: BTreeMap<Device, WatchedThread>,
    renderer: WatchedThread,
}

/// The clocks of workers that have no thread yet, by controller.
#[derive(Default)]
struct WorkerClocks(BTreeMap<Device, Arc<Heartbeat>>);

impl WorkerClocks {
    fn of(&mut self, controller: Device) -> Arc<Heartbeat> {
        Arc::clone(self.0.entry(controller).or_insert_with(Heartbeat::new))
    }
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
        Self::launch(layout, connector, saved.into(), false)
    }

    /// With `tolerates_missing_buses`, neither this nor a reload fails.
    pub(crate) fn launch(
        layout: Layout,
        connector: Arc<dyn Connector>,
        saved: Snapshot,
        tolerates_missing_buses: bool,
    ) -> Result<Self, OpenError> {
        let mut engine = Engine::new(layout, connector, saved, Arc::new(SystemClock));
        engine.tolerates_missing_buses = tolerates_missing_buses;
        let mut clocks = WorkerClocks::default();
        let workers = engine.open(|controller| clocks.of(controller))?;

        let (handle, heartbeat) = (engine.handle.clone(), Heartbeat::new());
        handle
            .renderer
            .lock()
            .playback
            .compositor
            .typesets_in_background = true;
        let renderer = spawn("rendering", Arc::clone(&heartbeat), move || {
            loop {
                let version = handle.queue.version();
                let pause = handle.render().saturating_sub(heartbeat.now().uptime);
                if !handle.queue.wait(version, pause.min(BEAT_PERIOD)) {
                    return;
                }
            }
        });
        let mut sign = Self {
            engine,
            workers: BTreeMap::new(),
            renderer,
        };
        sign.run_workers(workers, clocks);
        Ok(sign)
    }

    /// Changes the layout. Tiles that it leaves as they were are not disturbed, messages and
    /// settings stay, and after an error the old layout plays on.
    pub fn reload(&mut self, layout: Layout) -> Result<(), OpenError> {
        let mut clocks = WorkerClocks::default();
        let workers = (self.engine).reload(layout, |controller| clocks.of(controller))?;
        self.run_workers(workers, clocks);
        Ok(())
    }

    /// A way to control and watch it.
    pub fn handle(&self) -> SignHandle {
        self.engine.handle.clone()
    }

    /// False once a thread has ended early, which only a bug can cause.
    pub fn is_alive(&self) -> bool {
        !(self.workers.values().chain([&self.renderer])).any(WatchedThread::has_ended)
    }

    /// Leaves the LEDs as the layout's `on_exit` says, and closes the buses. It does not wait for
    /// a transfer that has hung.
    pub fn stop(self) {}

    pub(crate) const fn renderer(&self) -> &WatchedThread {
        &self.renderer
    }

    /// Reports the buses whose worker is stuck in a transfer, as that worker cannot. Returns
    /// whether there are any.
    pub(crate) fn report_hung_buses(&self) -> bool {
        let handle = &self.engine.handle;
        let active = handle.queue.config().active;
        let buses = active.layout.buses.iter().zip(&active.reports.buses);
        for ((bus, report), controller) in buses.zip(&active.controllers) {
            let is_hung = (self.workers.get(controller)).is_some_and(WatchedThread::is_stalled);
            report.lock().is_hung = is_hung;
            let (name, device) = (&bus.name, bus.device);
            if is_hung {
                let message = format!("bus {name} has hung: a transfer on {device} never returned");
                let remedy = "unplug the adapter and plug it in again, or reboot";
                handle.raise(Problem::error(BUS_HUNG, message, remedy).on_bus(name));
            } else {
                handle.clear(BUS_HUNG, name, &format!("bus {name} responds again"));
            }
        }
        self.workers.values().any(WatchedThread::is_stalled)
    }

    fn run_workers(&mut self, workers: Vec<Worker>, mut clocks: WorkerClocks) {
        for mut worker in workers {
            let controller = worker.device;
            let thread = spawn(&controller.to_string(), clocks.of(controller), move || {
                // Even after a bug, a host-scanned board must not be left with one row lit at full
                // current.
                let outcome = panic::catch_unwind(AssertUnwindSafe(|| worker.run()));
                worker.finish();
                outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
            });
            self.workers.insert(controller, thread);
        }
    }
}

#[expect(
    clippy::expect_used,
    reason = "the released errors of a sign have no case for a system without threads"
)]
fn spawn(
    name: &str,
    heartbeat: Arc<Heartbeat>,
    run: impl FnOnce() + Send + 'static,
) -> WatchedThread {
    WatchedThread::spawn(name, heartbeat, run).expect("the system should have a thread to spare")
}

impl Drop for Sign {
    /// The threads are waited for as they are dropped.
    fn drop(&mut self) {
        self.engine.handle.queue.close();
    }
}
