//! Puts a sign's parts together, ready to be run by threads or by steps.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::conductor::Conductor;
use super::events::Events;
use super::handle::{Shared, SignHandle};
use super::memory::SavedState;
use super::production::Production;
use super::stage::Stage;
use super::steward::Steward;
use super::worker::Worker;
use crate::bus::{Connector, Device, OpenError};
use crate::command::Command;
use crate::layout::Layout;
use crate::status::Severity;
use crate::time::Clock;

pub(super) struct Rig {
    pub handle: SignHandle,
    connector: Arc<dyn Connector>,
    /// The controllers that have a worker. One whose buses are all gone idles until they return.
    staffed: BTreeSet<Device>,
}

impl Rig {
    /// Renders the first frame, so that the chips' first picture is the right one.
    pub(super) fn new(
        layout: Layout,
        connector: Arc<dyn Connector>,
        memory: SavedState,
        clock: Arc<dyn Clock>,
    ) -> Self {
        let steward = Steward::new(Production::new(layout, connector.as_ref()), &memory);
        let now = clock.now();
        let handle = SignHandle(Arc::new(Shared {
            clock,
            started: now.uptime,
            stage: Arc::new(Stage::new(steward.script())),
            conductor: Mutex::new(Conductor::new(steward, now)),
            events: Arc::new(Events::default()),
        }));
        for message in memory.messages {
            // A Pi's clock may not have caught up since it was saved.
            let since = Duration::from_micros(message.since_us).min(now.wall);
            if let Err(error) = handle.command_since(Command::Show(message.cue), since) {
                handle.announce(
                    Severity::Warning,
                    format!("a saved message cannot be shown: {error}"),
                );
            }
        }
        handle.0.conduct();
        Self {
            handle,
            connector,
            staffed: BTreeSet::new(),
        }
    }

    /// Opens every bus, and returns the workers to run.
    pub(super) fn open(
        &mut self,
        new_clock: impl FnMut() -> Arc<dyn Clock>,
    ) -> Result<Vec<Worker>, OpenError> {
        let mut workers = self.hire(new_clock);
        workers.iter_mut().try_for_each(Worker::open)?;
        self.announce("started");
        Ok(workers)
    }

    /// Changes the layout, and returns any further workers to run. After an error nothing has changed.
    pub(super) fn reload(
        &mut self,
        layout: Layout,
        new_clock: impl FnMut() -> Arc<dyn Clock>,
    ) -> Result<Vec<Worker>, OpenError> {
        let (shared, old) = (&*self.handle.0, self.handle.layout());
        for bus in layout
            .buses
            .iter()
            .filter(|bus| old.buses.iter().all(|old| old.device != bus.device))
        {
            self.connector
                .open(bus.device, bus.clock_hz, Arc::clone(&shared.clock))?;
        }
        let production = Production::new(layout, self.connector.as_ref());
        let mut conductor = shared.conductor.lock();
        conductor.reload(production);
        conductor.step(shared.clock.now(), &shared.stage, &shared.events);
        drop(conductor);
        self.announce("layout reloaded");
        Ok(self.hire(new_clock))
    }

    fn hire(&mut self, mut new_clock: impl FnMut() -> Arc<dyn Clock>) -> Vec<Worker> {
        let Shared { stage, events, .. } = &*self.handle.0;
        let controllers = stage.script().production.controllers().into_iter();
        let worker = |device| {
            Worker::new(
                device,
                Arc::clone(&self.connector),
                new_clock(),
                Arc::clone(stage),
                Arc::clone(events),
            )
        };
        controllers
            .filter(|&device| self.staffed.insert(device))
            .map(worker)
            .collect()
    }

    fn announce(&self, what: &str) {
        let layout = self.handle.layout();
        let (canvas, tiles) = (layout.canvas, layout.tiles.len());
        let plural = if tiles == 1 { "" } else { "s" };
        self.handle.announce(
            Severity::Info,
            format!("{what}: {canvas} pixels on {tiles} tile{plural}"),
        );
    }
}
