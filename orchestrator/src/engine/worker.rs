//! Serves the buses of one physical controller, which can only take turns.

use std::sync::Arc;
use std::time::Duration;

use super::branch::Branch;
use super::events::Events;
use super::line::{Adapter, Line};
use super::link::Controller;
use super::production::Production;
use super::roster;
use super::settings::Settings;
use super::stage::{Script, Stage};
use crate::bus::{Connector, Device, OpenError};
use crate::layout::{BusId, OnExit};
use crate::time::Clock;

pub(super) struct Worker {
    device: Device,
    connector: Arc<dyn Connector>,
    pub controller: Controller,
    /// One for each of the controller's lines.
    branches: Vec<Branch>,
    stage: Arc<Stage>,
    events: Arc<Events>,
    production: Arc<Production>,
    settings: Option<Arc<Settings>>,
    /// The last frame sent ahead, and how long that took.
    sent: u64,
    sending_took: Duration,
}

/// When a worker wants its next step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wake {
    pub at: Duration,
    /// Or as soon as the stage has changed from this.
    pub version: u64,
}

impl Worker {
    /// For the buses of the controller `device`, now and under any later layout.
    pub(super) fn new(
        device: Device,
        connector: Arc<dyn Connector>,
        clock: Arc<dyn Clock>,
        stage: Arc<Stage>,
        events: Arc<Events>,
    ) -> Self {
        let mut worker = Self {
            device,
            connector,
            controller: Controller::new(clock),
            branches: Vec::new(),
            production: stage.script().production,
            stage,
            events,
            settings: None,
            sent: 0,
            sending_took: Duration::ZERO,
        };
        worker.regroup();
        worker
    }

    pub(super) fn open(&mut self) -> Result<(), OpenError> {
        self.controller
            .lines
            .iter_mut()
            .try_for_each(|line| line.adapter.open().map(drop))
    }

    /// Fits lines and branches to the production, keeping the devices and drivers that still apply.
    fn regroup(&mut self) {
        let (layout, clock) = (&self.production.layout, Arc::clone(&self.controller.clock));
        let now = clock.now().uptime;
        let buses: Vec<_> = self.production.buses_of(self.device).collect();
        let spec = |bus: BusId| &layout.buses[bus.0];
        let new_branch = |&bus| Branch::new(roster::units(layout, bus, now), now);
        let old_branches =
            std::mem::replace(&mut self.branches, buses.iter().map(new_branch).collect());
        for (line, old) in old_branches.into_iter().enumerate() {
            let link = &mut self.controller.link(line);
            let mut successors = self
                .branches
                .iter_mut()
                .zip(buses.iter().copied().map(spec));
            let next = successors.find(|(_, spec)| spec.device == link.spec().device);
            old.hand_over(link, next, &self.events);
        }

        let mut old_lines = std::mem::take(&mut self.controller.lines);
        for &bus in &buses {
            let kept = old_lines
                .iter()
                .position(|line| line.adapter.spec.device == spec(bus).device);
            let adapter = match kept {
                Some(line) => old_lines.swap_remove(line).adapter,
                None => Adapter::closed(
                    spec(bus).clone(),
                    Arc::clone(&self.connector),
                    Arc::clone(&clock),
                ),
            };
            self.controller.lines.push(Line::new(layout, bus, adapter));
        }
    }

    fn follow(
        &mut self,
        Script {
            production,
            settings,
        }: Script,
    ) {
        if !Arc::ptr_eq(&self.production, &production) {
            (self.production, self.settings) = (production, None);
            self.regroup();
        }
        if !self
            .settings
            .as_ref()
            .is_some_and(|known| Arc::ptr_eq(known, &settings))
        {
            self.branches
                .iter_mut()
                .for_each(|branch| branch.take_settings(&settings));
            self.settings = Some(settings);
        }
    }

    /// Does each kind of work that is due, once, so that a full bus starves none of them.
    pub(super) fn step(&mut self) -> Wake {
        self.controller.make_room(Duration::ZERO);
        let now = self.controller.clock.now();
        let cast = self
            .stage
            .cast(now.uptime, self.sent, now.uptime + self.sending_took);
        let rates = cast.script.settings.rates;
        self.follow(cast.script);
        let reports = &self.production.reports;

        for (line, branch) in self.branches.iter_mut().enumerate() {
            let link = &mut self.controller.link(line);
            branch.draw_current(link, &cast.current, rates, &self.events, reports);
            branch.keep_time(link, rates);
        }
        let began = self.controller.clock.now().uptime;
        for (line, branch) in self.branches.iter_mut().enumerate() {
            let link = &mut self.controller.link(line);
            branch.draw_ahead(link, &cast.ahead, rates, &self.events);
        }
        if std::mem::replace(&mut self.sent, cast.ahead.number) != cast.ahead.number {
            self.sending_took = self.controller.clock.now().uptime.saturating_sub(began);
        }
        for (line, branch) in self.branches.iter_mut().enumerate() {
            let link = &mut self.controller.link(line);
            branch.check(link, &self.events);
            branch.publish(link, &self.events, reports);
        }

        let blink_edge = now.uptime + rates.until_blink_edge(now.wall);
        let frame = if cast.more_ahead {
            Some(now.uptime)
        } else {
            cast.next_due
        };
        let at = self
            .branches
            .iter()
            .map(Branch::next_due)
            .chain(frame)
            .chain(self.controller.next_beat())
            .fold(blink_edge, Duration::min);
        Wake {
            at,
            version: cast.version,
        }
    }

    /// Steps in real time until the stage closes.
    pub(super) fn run(&mut self) {
        loop {
            let wake = self.step();
            if !self.stage.wait(
                wake.version,
                wake.at.saturating_sub(self.controller.clock.now().uptime),
            ) {
                return;
            }
        }
    }

    pub(super) fn finish(&mut self) {
        // Every bus keeps the newest frame, at the brightness that its current allows.
        let last = self.stage.cast(Duration::MAX, u64::MAX, Duration::MAX);
        self.follow(last.script);
        let kept = (self.production.layout.on_exit == OnExit::Keep).then_some(last.current.canvas);
        for (line, branch) in self.branches.iter_mut().enumerate() {
            let link = &mut self.controller.link(line);
            branch.finish(link, kept.as_deref(), &self.events);
        }
    }
}
