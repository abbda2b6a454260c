//! Serves the buses of one physical controller, which can only take turns.

mod dispatch;
mod flap_filter;
mod health;
mod heat_hold;
mod latch;
mod peripheral;
mod problems;
mod read_access;
mod reception;
mod scheduler;
mod time_base;

use std::sync::Arc;
use std::time::Duration;

use self::scheduler::BusScheduler;
use super::active_layout::ActiveLayout;
use super::io::{Controller, OpenBus};
use super::policy::{Config, WallSettings};
use super::render::FrameQueue;
use super::report::EventLog;
use crate::bus::{Connector, Device, OpenError};
use crate::layout::OnExit;
use crate::time::Clock;
use crate::watched_thread::BEAT_PERIOD;

pub(super) struct Worker {
    /// When it wants its next step, unless the queue changes from `seen_version` sooner.
    pub next_due: Duration,
    pub seen_version: u64,
    pub device: Device,
    connector: Arc<dyn Connector>,
    controller: Controller,
    /// One for each of the controller's buses, in the same order.
    schedulers: Vec<BusScheduler>,
    queue: Arc<FrameQueue>,
    events: Arc<EventLog>,
    active: Arc<ActiveLayout>,
    settings: Option<Arc<WallSettings>>,
    /// The last frame sent ahead, and how long that took.
    sent: u64,
    sending_took: Duration,
}

impl Worker {
    /// For the buses of the controller `device`, now and under any later layout.
    pub(super) fn new(
        device: Device,
        connector: &Arc<dyn Connector>,
        clock: Arc<dyn Clock>,
        queue: &Arc<FrameQueue>,
        events: &Arc<EventLog>,
    ) -> Self {
        let mut worker = Self {
            next_due: Duration::ZERO,
            seen_version: 0,
            device,
            connector: Arc::clone(connector),
            controller: Controller::new(clock),
            schedulers: Vec::new(),
            queue: Arc::clone(queue),
            events: Arc::clone(events),
            active: queue.config().active,
            settings: None,
            sent: 0,
            sending_took: Duration::ZERO,
        };
        worker.apply_layout();
        worker
    }

    pub(super) fn clock(&self) -> &dyn Clock {
        self.controller.clock.as_ref()
    }

    pub(super) fn open(&mut self) -> Result<(), OpenError> {
        let mut buses = self.controller.buses.iter_mut();
        buses.try_for_each(|bus| bus.open().map(drop))
    }

    /// Does each kind of work that is due, once, so that a full bus starves none of them.
    pub(super) fn step(&mut self) {
        self.controller.wait_until_free(Duration::ZERO);
        let now = self.clock().now();
        self.seen_version = self.queue.version();
        let current = self.queue.current(now.uptime);
        let ahead = self.queue.ahead(self.sent, now.uptime + self.sending_took);
        // Read after the frames, so that none of them needs a lower brightness than this has.
        let config = self.queue.config();
        let rates = config.settings.rates;
        self.apply(config);
        let (controller, reports) = (&mut self.controller, &self.active.reports);

        for scheduler in &mut self.schedulers {
            scheduler.draw_current(controller, &current, rates, reports);
            scheduler.broadcast_time(controller, rates);
        }
        let began = controller.clock.now().uptime;
        for scheduler in &mut self.schedulers {
            scheduler.draw_ahead(controller, &ahead, rates);
        }
        if std::mem::replace(&mut self.sent, ahead.number) != ahead.number {
            self.sending_took = controller.clock.now().uptime.saturating_sub(began);
        }
        for scheduler in &mut self.schedulers {
            scheduler.check(controller);
            scheduler.report(controller, &self.events, reports);
        }

        let blink_edge = now.uptime + rates.until_blink_edge(now.wall);
        self.next_due = (self.schedulers.iter().map(BusScheduler::next_due))
            .chain(self.queue.next_due(self.sent, now.uptime))
            .chain(controller.next_row_due())
            .fold(blink_edge, Duration::min);
    }

    /// Steps in real time until the queue closes.
    pub(super) fn run(&mut self) {
        loop {
            self.step();
            let pause = self.next_due.saturating_sub(self.clock().now().uptime);
            if !self.queue.wait(self.seen_version, pause.min(BEAT_PERIOD)) {
                return;
            }
        }
    }

    /// Leaves the LEDs dark, or on the newest frame at the brightness that its current allows.
    pub(super) fn finish(&mut self) {
        let newest = self.queue.current(Duration::MAX).canvas;
        self.apply(self.queue.config());
        let kept = (self.active.layout.on_exit == OnExit::Keep).then_some(&*newest);
        for scheduler in &mut self.schedulers {
            scheduler.finish(&mut self.controller, kept);
        }
    }

    fn apply(&mut self, Config { active, settings }: Config) {
        if !Arc::ptr_eq(&self.active, &active) {
            (self.active, self.settings) = (active, None);
            self.apply_layout();
        }
        if !(self.settings.as_ref()).is_some_and(|known| Arc::ptr_eq(known, &settings)) {
            for scheduler in &mut self.schedulers {
                scheduler.apply_settings(&settings);
            }
            self.settings = Some(settings);
        }
    }

    /// Rebuilds the schedulers and buses, keeping the devices and drivers that still apply.
    fn apply_layout(&mut self) {
        let (layout, now) = (&self.active.layout, self.clock().now().uptime);
        let ids: Vec<_> = self.active.buses_of(self.device).collect();
        let scheduler = |(slot, &id)| BusScheduler::new(layout, id, slot, &self.events, now);
        let new = ids.iter().enumerate().map(scheduler).collect();
        for old in std::mem::replace(&mut self.schedulers, new) {
            old.hand_over(&mut self.controller, &mut self.schedulers, layout);
        }

        let Controller { buses, clock, .. } = &mut self.controller;
        let mut old_buses = std::mem::take(buses);
        for id in ids {
            let is_same = |old: &mut OpenBus| old.spec.device == layout.buses[id.0].device;
            let old = old_buses.extract_if(.., is_same).next();
            buses.push(OpenBus::new(layout, id, old, &self.connector, clock));
        }
    }
}
