//! Serves the buses of one physical controller, which can only take turns.

use std::sync::Arc;
use std::time::Duration;

use super::branch::Branch;
use super::events::Events;
use super::link::Controller;
use super::report::Reports;
use super::settings::Settings;
use super::stage::Stage;
use crate::layout::OnExit;

pub(super) struct Worker {
    pub controller: Controller,
    branches: Vec<Branch>,
    stage: Arc<Stage>,
    events: Arc<Events>,
    reports: Arc<Reports>,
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
    pub(super) fn new(
        controller: Controller,
        branches: Vec<Branch>,
        stage: Arc<Stage>,
        events: Arc<Events>,
        reports: Arc<Reports>,
    ) -> Self {
        Self {
            controller,
            branches,
            stage,
            events,
            reports,
            settings: None,
            sent: 0,
            sending_took: Duration::ZERO,
        }
    }

    /// Does each kind of work that is due, once, so that a full bus starves none of them.
    pub(super) fn step(&mut self) -> Wake {
        self.controller.make_room(Duration::ZERO);
        let now = self.controller.clock.now();
        let cast = self
            .stage
            .cast(now.uptime, self.sent, now.uptime + self.sending_took);
        let rates = cast.settings.rates;
        if !self
            .settings
            .as_ref()
            .is_some_and(|known| Arc::ptr_eq(known, &cast.settings))
        {
            self.branches
                .iter_mut()
                .for_each(|branch| branch.take_settings(&cast.settings));
            self.settings = Some(cast.settings);
        }

        for (line, branch) in self.branches.iter_mut().enumerate() {
            let link = &mut self.controller.link(line);
            branch.draw_current(link, &cast.current, rates, &self.events, &self.reports);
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
            branch.publish(link, &self.events, &self.reports);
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

    pub(super) fn finish(&mut self, on_exit: OnExit) {
        for (line, branch) in self.branches.iter_mut().enumerate() {
            let link = &mut self.controller.link(line);
            branch.finish(link, on_exit, &self.events);
        }
    }
}
