//! A sign running on simulated time.

use std::sync::Arc;
use std::time::Duration;

use super::handle::SignHandle;
use super::memory::SavedState;
use super::rig::Rig;
use super::worker::{Wake, Worker};
use crate::bus::{Connector, OpenError};
use crate::layout::Layout;
use crate::time::{Clock, ManualClock, Moment};

/// The engine of a [`Sign`](super::Sign) with no threads and no sleeping, for simulated buses.
///
/// Each bus has a clock of its own, so buses overlap in time as they do on their threads. Whichever
/// part is due first takes the next step, and a run gives the same result every time.
pub struct SteppedSign {
    rig: Rig,
    /// The conductor's clock, then the workers'.
    clocks: Vec<Arc<ManualClock>>,
    conductor_due: Duration,
    workers: Vec<(Worker, Wake)>,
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
        memory: SavedState,
        now: Moment,
    ) -> Result<Self, OpenError> {
        let mut clocks = Vec::new();
        let mut rig = Rig::new(layout, connector, memory, add_clock(&mut clocks, now));
        let workers = rig
            .open(|| add_clock(&mut clocks, now))?
            .into_iter()
            .map(|worker| (worker, Wake::default()))
            .collect();
        Ok(Self {
            rig,
            clocks,
            conductor_due: now.uptime,
            workers,
        })
    }

    /// See [`Sign::reload`](super::Sign::reload).
    pub fn reload(&mut self, layout: Layout) -> Result<(), OpenError> {
        let now = self.now();
        let hired = self
            .rig
            .reload(layout, || add_clock(&mut self.clocks, now))?;
        self.workers
            .extend(hired.into_iter().map(|worker| (worker, Wake::default())));
        self.conductor_due = now.uptime;
        Ok(())
    }

    /// A way to steer and watch it.
    pub fn handle(&self) -> SignHandle {
        self.rig.handle.clone()
    }

    /// The time reached. A bus may be further on, by the work that it had begun.
    pub fn now(&self) -> Moment {
        self.rig.handle.0.clock.now()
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
        let shared = &*self.rig.handle.0;
        let end = shared.clock.now().uptime + duration;
        loop {
            let (now, version) = (shared.clock.now().uptime, shared.stage.version());
            let due = |(worker, wake): &(Worker, Wake)| {
                worker
                    .controller
                    .clock
                    .now()
                    .uptime
                    .max(if wake.version == version {
                        wake.at
                    } else {
                        now
                    })
            };
            let first = self
                .workers
                .iter_mut()
                .map(|entry| (due(entry), entry))
                .min_by_key(|&(at, _)| at);
            match first {
                Some((at, (worker, wake))) if at < self.conductor_due.min(end) => {
                    shared.clock.sleep_until(at);
                    worker.controller.clock.sleep_until(at);
                    *wake = worker.step();
                }
                _ if self.conductor_due < end => {
                    shared.clock.sleep_until(self.conductor_due);
                    self.conductor_due = shared.conduct();
                }
                _ => return shared.clock.sleep_until(end),
            }
        }
    }

    /// Leaves the LEDs as the layout's `on_exit` says, and returns the time when that is done.
    pub fn stop(mut self) -> Moment {
        let now = self.now();
        for (worker, _) in &mut self.workers {
            worker.controller.clock.sleep_until(now.uptime);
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
