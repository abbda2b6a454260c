//! A sign running on simulated time.

use std::sync::Arc;
use std::time::Duration;

use super::handle::SignHandle;
use super::lifecycle::Engine;
use super::worker::Worker;
use crate::bus::{Connector, OpenError};
use crate::layout::Layout;
use crate::state::SavedState;
use crate::time::{Clock, ManualClock, Moment};

/// The engine of a [`Sign`](super::Sign) with no threads and no sleeping, for simulated buses.
///
/// Each bus has a clock of its own, so buses overlap in time as they do on their threads. Whichever
/// part is due first takes the next step, and a run gives the same result every time.
pub struct SteppedSign {
    engine: Engine,
    /// The renderer's clock, then the workers'.
    clocks: Vec<Arc<ManualClock>>,
    renderer_due: Duration,
    workers: Vec<Worker>,
}

impl SteppedSign {
    /// Opens the layout's buses at uptime zero, with the wall clock reading `wall`.
    pub fn start(
        layout: Layout,
        connector: Arc<dyn Connector>,
        wall: Duration,
    ) -> Result<Self, OpenError> {
        Self::resume(
            layout,
            connector,
            SavedState::default(),
            Moment {
                uptime: Duration::ZERO,
                wall,
            },
        )
    }

    /// Starts at `now` as an earlier run left off.
    pub fn resume(
        layout: Layout,
        connector: Arc<dyn Connector>,
        saved: SavedState,
        now: Moment,
    ) -> Result<Self, OpenError> {
        let mut clocks = Vec::new();
        let mut engine = Engine::new(layout, connector, saved.into(), add_clock(&mut clocks, now));
        let workers = engine.open(|_| add_clock(&mut clocks, now))?;
        Ok(Self {
            engine,
            clocks,
            renderer_due: now.uptime,
            workers,
        })
    }

    /// See [`Sign::reload`](super::Sign::reload).
    pub fn reload(&mut self, layout: Layout) -> Result<(), OpenError> {
        let now = self.now();
        let added = self
            .engine
            .reload(layout, |_| add_clock(&mut self.clocks, now))?;
        self.workers.extend(added);
        self.renderer_due = now.uptime;
        Ok(())
    }

    /// A way to control and watch it.
    pub fn handle(&self) -> SignHandle {
        self.engine.handle.clone()
    }

    /// The time reached. A bus may be further on, by the work that it had begun.
    pub fn now(&self) -> Moment {
        self.engine.handle.clock.now()
    }

    /// Makes the wall clock jump, as NTP does.
    pub fn set_wall(&mut self, wall: Duration) {
        let at_start = wall.saturating_sub(self.now().uptime);
        self.clocks
            .iter()
            .for_each(|clock| clock.set_wall_at_start(at_start));
    }

    /// Does all that falls due in the next `duration`.
    pub fn run_for(&mut self, duration: Duration) {
        let handle = &self.engine.handle;
        let end = handle.clock.now().uptime + duration;
        loop {
            let (now, version) = (handle.clock.now().uptime, handle.queue.version());
            let due = |worker: &Worker| {
                let is_current = worker.seen_version == version;
                let wanted = if is_current { worker.next_due } else { now };
                wanted.max(worker.clock().now().uptime)
            };
            let workers = self.workers.iter_mut().map(|worker| (due(worker), worker));
            match workers.min_by_key(|&(at, _)| at) {
                Some((at, worker)) if at < self.renderer_due.min(end) => {
                    handle.clock.sleep_until(at);
                    worker.clock().sleep_until(at);
                    worker.step();
                }
                _ if self.renderer_due < end => {
                    handle.clock.sleep_until(self.renderer_due);
                    self.renderer_due = handle.render();
                }
                _ => return handle.clock.sleep_until(end),
            }
        }
    }

    /// Leaves the LEDs as the layout's `on_exit` says, and returns the time when that is done.
    pub fn stop(mut self) -> Moment {
        let now = self.now();
        for worker in &mut self.workers {
            worker.clock().sleep_until(now.uptime);
            worker.finish();
        }
        self.clocks
            .iter()
            .map(|clock| clock.now())
            .max_by_key(|moment| moment.uptime)
            .unwrap_or(now)
    }
}

fn add_clock(clocks: &mut Vec<Arc<ManualClock>>, now: Moment) -> Arc<dyn Clock> {
    let clock = Arc::new(ManualClock::new(now.wall.saturating_sub(now.uptime)));
    clock.sleep_until(now.uptime);
    clocks.push(Arc::clone(&clock));
    clock
}
