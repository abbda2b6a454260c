//! Puts a sign's parts together, ready to be run by threads or by steps.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::branch::Branch;
use super::conductor::Conductor;
use super::events::Events;
use super::handle::{Shared, SignHandle};
use super::line::Line;
use super::link::Controller;
use super::report::Reports;
use super::roster;
use super::settings::Settings;
use super::stage::Stage;
use super::worker::Worker;
use crate::bus::{Connector, OpenError};
use crate::content::{Anchor, Director};
use crate::layout::{BusId, Layout};
use crate::status::Severity;
use crate::time::Clock;

/// Opens every bus. `new_clock` is called for the conductor first, then for each worker.
pub(super) fn assemble(
    layout: Layout,
    connector: &Arc<dyn Connector>,
    mut new_clock: impl FnMut() -> Arc<dyn Clock>,
) -> Result<(SignHandle, Vec<Worker>), OpenError> {
    let clock = new_clock();
    let stage = Arc::new(Stage::new(Settings::new(&layout)));
    let (events, reports) = (Arc::new(Events::default()), Arc::new(Reports::new(&layout)));

    let mut controllers: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (index, bus) in layout.buses.iter().enumerate() {
        controllers
            .entry(connector.controller(bus.device))
            .or_default()
            .push(BusId(index));
    }
    let mut workers = Vec::new();
    for buses in controllers.into_values() {
        let clock = new_clock();
        let open = |&bus| Line::open(&layout, bus, Arc::clone(connector), Arc::clone(&clock));
        let lines = buses.iter().map(open).collect::<Result<_, _>>()?;
        let now = clock.now().uptime;
        let branches = buses
            .iter()
            .map(|&bus| Branch::new(roster::units(&layout, bus, now), now));
        workers.push(Worker::new(
            Controller::new(clock, lines),
            branches.collect(),
            Arc::clone(&stage),
            Arc::clone(&events),
            Arc::clone(&reports),
        ));
    }

    let now = clock.now();
    let (surface, anchor) = (Arc::new(layout.surface()), Anchor::Start(now));
    let director = Director::new(layout.programme.clone(), Arc::clone(&surface), anchor);
    let mut conductor = Conductor::new(&layout, director, anchor);
    // The chips' first picture is then the right one.
    conductor.step(now, &stage);
    let (tiles, canvas) = (layout.tiles.len(), layout.canvas);
    events.record(
        now,
        Severity::Info,
        format!("started: {canvas} pixels on {tiles} tiles"),
    );

    let conductor = Mutex::new(conductor);
    let shared = Shared {
        layout,
        surface,
        clock,
        started: now.uptime,
        conductor,
        stage,
        events,
        reports,
    };
    Ok((SignHandle(Arc::new(shared)), workers))
}
