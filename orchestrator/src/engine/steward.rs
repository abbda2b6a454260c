//! Keeps the settings: takes the owner's changes, follows the schedule and heeds the alarms.

use std::sync::Arc;
use std::time::Duration;

use super::events::Events;
use super::guard::Guard;
use super::limiter::Limiter;
use super::memory::SavedState;
use super::production::Production;
use super::settings::Settings;
use super::stage::{Script, Stage};
use crate::canvas::Canvas;
use crate::content::Scheduled;
use crate::time::Moment;

pub(super) struct Steward {
    pub production: Arc<Production>,
    pub settings: Settings,
    pub limiter: Limiter,
    guard: Guard,
    scheduled: Scheduled,
}

impl Steward {
    pub(super) fn new(production: Arc<Production>, memory: &SavedState) -> Self {
        Self {
            settings: Settings::new(&production.layout, memory),
            production,
            limiter: Limiter::default(),
            guard: Guard::default(),
            scheduled: Scheduled::default(),
        }
    }

    pub(super) fn script(&self) -> Script {
        Script {
            production: Arc::clone(&self.production),
            settings: Arc::new(self.settings.clone()),
        }
    }

    pub(super) fn publish(&self, stage: &Stage) {
        let published = stage.script();
        if !Arc::ptr_eq(&published.production, &self.production)
            || *published.settings != self.settings
        {
            stage.set_script(self.script());
        }
    }

    pub(super) fn reload(&mut self, production: Arc<Production>) {
        let (memory, sync) = (
            self.settings.memory(&self.production.layout),
            self.settings.sync,
        );
        self.settings = Settings::new(&production.layout, &memory);
        self.settings.sync = sync;
        self.scheduled = Scheduled::default();
        production.reports.inherit(
            &production.layout,
            &self.production.reports,
            &self.production.layout,
        );
        self.guard.keep_only(&production);
        self.production = production;
        self.protect();
    }

    pub(super) fn review(&mut self, now: Moment, scheduled: Scheduled, events: &Events) {
        self.settings
            .follow_schedule(std::mem::replace(&mut self.scheduled, scheduled), scheduled);
        if self.guard.watch(now, &self.production, events) {
            self.protect();
        }
    }

    /// Lowers the brightness if `frame` needs it, and says whether the ceiling moved.
    pub(super) fn limit(&mut self, frame: &Canvas, now: Duration) -> bool {
        self.limiter
            .fit(frame, now, &self.production, &self.settings);
        std::mem::replace(&mut self.settings.protection.ceiling, self.limiter.ceiling)
            != self.limiter.ceiling
    }

    fn protect(&mut self) {
        let tiles = self.production.layout.tiles.iter();
        self.settings.protection.heat = tiles.map(|tile| self.guard.heat_of(&tile.name)).collect();
        self.settings.protection.supply = self.guard.supply();
    }
}
