//! Starting and reloading, which are the same whether threads or steps run the engine.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::handle::SignHandle;
use super::worker::Worker;
use crate::bus::{Connector, Device, OpenError};
use crate::layout::Layout;
use crate::state::Snapshot;
use crate::status::Severity;
use crate::time::Clock;

pub(super) struct Engine {
    pub handle: SignHandle,
    /// Whether a bus that cannot be opened is left for its worker to keep trying.
    pub tolerates_missing_buses: bool,
    connector: Arc<dyn Connector>,
    /// The controllers that have a worker. One whose buses are all gone idles until they return.
    served: BTreeSet<Device>,
}

impl Engine {
    pub(super) fn new(
        layout: Layout,
        connector: Arc<dyn Connector>,
        saved: Snapshot,
        clock: Arc<dyn Clock>,
    ) -> Self {
        Self {
            handle: SignHandle::new(layout, |device| connector.controller(device), saved, clock),
            tolerates_missing_buses: false,
            connector,
            served: BTreeSet::new(),
        }
    }

    /// Opens every bus, and returns the workers to run.
    pub(super) fn open(
        &mut self,
        new_clock: impl FnMut(Device) -> Arc<dyn Clock>,
    ) -> Result<Vec<Worker>, OpenError> {
        let mut workers = self.new_workers(new_clock);
        if !self.tolerates_missing_buses {
            workers.iter_mut().try_for_each(Worker::open)?;
        }
        self.announce("started");
        Ok(workers)
    }

    /// Tries the buses that `layout` would add.
    fn check_buses(&self, layout: &Layout) -> Result<(), OpenError> {
        let old = self.handle.layout();
        for bus in &layout.buses {
            let is_new = old.buses.iter().all(|old| old.device != bus.device);
            if is_new && !self.tolerates_missing_buses {
                let clock = Arc::clone(&self.handle.clock);
                self.connector.open(bus.device, bus.clock_hz, clock)?;
            }
        }
        Ok(())
    }

    /// Changes the layout, and returns any further workers to run. After an error nothing has changed.
    pub(super) fn reload(
        &mut self,
        layout: Layout,
        new_clock: impl FnMut(Device) -> Arc<dyn Clock>,
    ) -> Result<Vec<Worker>, OpenError> {
        self.check_buses(&layout)?;
        (self.handle).reload(layout, |device| self.connector.controller(device));
        self.announce("layout reloaded");
        Ok(self.new_workers(new_clock))
    }

    /// One for each controller that has none yet.
    fn new_workers(&mut self, mut new_clock: impl FnMut(Device) -> Arc<dyn Clock>) -> Vec<Worker> {
        let SignHandle { queue, events, .. } = &self.handle;
        let needed: BTreeSet<_> = queue.config().active.controllers.iter().copied().collect();
        let new = needed
            .into_iter()
            .filter(|&device| self.served.insert(device));
        new.map(|device| Worker::new(device, &self.connector, new_clock(device), queue, events))
            .collect()
    }

    fn announce(&self, what: &str) {
        let layout = self.handle.layout();
        let (canvas, tiles) = (layout.canvas, layout.tiles.len());
        let plural = if tiles == 1 { "" } else { "s" };
        let message = format!("{what}: {canvas} pixels on {tiles} tile{plural}");
        self.handle.announce(Severity::Info, message);
    }
}
