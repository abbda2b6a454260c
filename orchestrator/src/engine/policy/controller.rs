//! Keeps the wall's settings up to date with the schedule, the alarms and the current limit.

use std::sync::Arc;
use std::time::Duration;

use super::alarms::AlarmMonitor;
use super::current_limit::CurrentLimiter;
use super::saved_state::SavedState;
use super::settings::WallSettings;
use crate::canvas::Canvas;
use crate::content::Scheduled;
use crate::engine::active_layout::ActiveLayout;
use crate::engine::report::EventLog;
use crate::time::Moment;

/// What the workers follow. Settings go by a tile's index in the layout, so both change together.
#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub active: Arc<ActiveLayout>,
    pub settings: Arc<WallSettings>,
}

pub(crate) struct SettingsController {
    pub active: Arc<ActiveLayout>,
    pub settings: WallSettings,
    pub limiter: CurrentLimiter,
    alarms: AlarmMonitor,
    scheduled: Scheduled,
}

impl SettingsController {
    pub(crate) fn new(active: Arc<ActiveLayout>, saved: &SavedState) -> Self {
        Self {
            settings: WallSettings::new(&active.layout, saved),
            active,
            limiter: CurrentLimiter::default(),
            alarms: AlarmMonitor::default(),
            scheduled: Scheduled::default(),
        }
    }

    pub(crate) fn config(&self) -> Config {
        Config {
            active: Arc::clone(&self.active),
            settings: Arc::new(self.settings.clone()),
        }
    }

    pub(crate) fn matches(&self, config: &Config) -> bool {
        Arc::ptr_eq(&config.active, &self.active) && *config.settings == self.settings
    }

    pub(crate) fn saved_state(&self) -> SavedState {
        self.settings.save(&self.active.layout)
    }

    pub(crate) fn reload(&mut self, active: Arc<ActiveLayout>) {
        let sync = self.settings.sync;
        self.settings = WallSettings::new(&active.layout, &self.saved_state());
        self.settings.sync = sync;
        self.scheduled = Scheduled::default();
        self.alarms.keep_only(&active.layout.tiles);
        self.active = active;
        self.apply_alarms();
    }

    /// Follows the schedule and the latest readings.
    pub(crate) fn update(&mut self, now: Moment, scheduled: Scheduled, events: &EventLog) {
        let before = std::mem::replace(&mut self.scheduled, scheduled);
        self.settings.follow_schedule(before, scheduled);
        if self.alarms.update(now, &self.active, events) {
            self.apply_alarms();
        }
    }

    /// Lowers the brightness if `frame` needs it, and says whether the ceiling moved.
    pub(crate) fn limit_current(&mut self, frame: &Canvas, now: Duration) -> bool {
        self.limiter
            .update(frame, now, &self.active, &self.settings);
        let ceiling = self.limiter.ceiling;
        std::mem::replace(&mut self.settings.protection.ceiling, ceiling) != ceiling
    }

    fn apply_alarms(&mut self) {
        let tiles = self.active.layout.tiles.iter();
        self.settings.protection.heat = tiles.map(|tile| self.alarms.heat_of(&tile.name)).collect();
        self.settings.protection.supply = self.alarms.supply();
    }
}
