//! Keeps the wall's settings up to date with the state, the schedule, the alarms and the current limit.

use std::sync::Arc;
use std::time::Duration;

use super::alarms::AlarmMonitor;
use super::current_limit::CurrentLimiter;
use super::schedule::ScheduleEdges;
use super::settings::WallSettings;
use crate::canvas::Canvas;
use crate::engine::active_layout::ActiveLayout;
use crate::engine::report::EventLog;
use crate::state::{SettingKind, SignClock, Slot, State, is_plausible};
use crate::time::Moment;
use crate::units::Brightness;

/// A longer gap between two looks at the schedule may hide an edge.
const MAX_SCHEDULE_GAP: Duration = Duration::from_secs(1);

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
    schedule: ScheduleEdges,
    /// The wall clock when the schedule was last looked at; none if that is still to be done.
    schedule_read_at: Option<Duration>,
}

impl SettingsController {
    pub(crate) fn new(active: Arc<ActiveLayout>) -> Self {
        Self {
            settings: WallSettings::new(&active.layout, &ScheduleEdges::default()),
            active,
            limiter: CurrentLimiter::default(),
            alarms: AlarmMonitor::default(),
            schedule: ScheduleEdges::default(),
            schedule_read_at: None,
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

    /// Call [`SettingsController::obey`] next.
    pub(crate) fn reload(&mut self, active: Arc<ActiveLayout>) {
        self.settings = WallSettings::new(&active.layout, &self.schedule);
        self.schedule_read_at = None;
        self.alarms.keep_only(&active.layout.tiles);
        self.active = active;
        self.apply_alarms();
    }

    /// Looks at the schedule, and returns whether it has changed. A time that cannot be right has
    /// no schedule.
    pub(crate) fn read_schedule(&mut self, at: Moment) -> bool {
        let (before, programme) = (self.schedule, &self.active.layout.programme);
        let read_at = self.schedule_read_at.replace(at.wall);
        let has_gap = read_at.is_none_or(|then| then.abs_diff(at.wall) > MAX_SCHEDULE_GAP);
        if !is_plausible(at.wall) {
            self.schedule = ScheduleEdges::default();
        } else if has_gap || programme.scheduled(at) != before.scheduled {
            self.schedule = ScheduleEdges::find(programme, at);
        }
        self.schedule != before
    }

    /// Works out the settings from the layout, the schedule and the state.
    pub(crate) fn obey(&mut self, state: &State, clock: &SignClock, is_urgent: bool, now: Moment) {
        let layout = &self.active.layout;
        let mut settings = WallSettings::new(layout, &self.schedule);
        settings.obey(state, layout, &self.schedule, clock.state_ahead(now));
        if is_urgent {
            settings.light_up(layout);
        }
        settings.protection = std::mem::take(&mut self.settings.protection);
        self.settings = settings;
    }

    /// The brightness that commands and the schedule give the wall, or a tile of any host.
    pub(crate) fn brightness_of(
        &self,
        slot: &Slot,
        state: &State,
        clock: &SignClock,
        now: Moment,
    ) -> Brightness {
        let layout = &self.active.layout;
        let mut settings = WallSettings::new(layout, &self.schedule).wall;
        let slots = [&Slot::Wall(SettingKind::Brightness), slot].into_iter();
        for record in slots.filter_map(|slot| state.get(slot)) {
            settings.obey(record, layout, &self.schedule, clock.state_ahead(now));
        }
        settings.brightness()
    }

    /// Follows the latest readings.
    pub(crate) fn update(&mut self, now: Moment, events: &EventLog) {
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
