//! Raises and ends the alarms for temperature and supply.
//!
//! Heat is each tile's own. The supply is taken as the whole wall's, so that a sag is one event and
//! dims the sign evenly, boards without sensors included.

use std::collections::HashMap;
use std::time::Duration;

use crate::chip::Readings;
use crate::engine::active_layout::ActiveLayout;
use crate::engine::report::EventLog;
use crate::layout::{Limits, Tile};
use crate::status::{Alarm, Severity};
use crate::time::Moment;
use crate::units::{Celsius, Millivolts};

const HYSTERESIS_C: i32 = 5;
const HYSTERESIS_MV: i32 = 100;
/// Readings come once a second, so this takes two in a row: one may be noise.
const RAISE_DELAY: Duration = Duration::from_millis(1400);
const READING_TTL: Duration = Duration::from_millis(2500);
/// Dimming the LEDs brings a reading back within its limit even if the cause remains. So an alarm
/// is held after that, and for twice as long each time that it returns within `REPEAT_WINDOW`.
const MIN_HOLD: Duration = Duration::from_secs(10);
const MAX_HOLD: Duration = Duration::from_secs(3600);
const REPEAT_WINDOW: Duration = Duration::from_secs(300);

#[derive(Debug, Default)]
pub(super) struct AlarmMonitor {
    /// By tile name, so that a reload does not relight a hot tile.
    heat: HashMap<String, TileHeat>,
    supply: Hysteresis,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct HeatAlarm {
    pub level: Option<Alarm>,
    /// An uncalibrated sensor may be tens of degrees out, so it only warns.
    pub trusted: bool,
}

#[derive(Debug, Default)]
struct TileHeat {
    alarm: Hysteresis,
    trusted: bool,
}

impl AlarmMonitor {
    pub(super) fn heat_of(&self, tile: &str) -> HeatAlarm {
        let alarm = |heat: &TileHeat| HeatAlarm {
            level: heat.alarm.level,
            trusted: heat.trusted,
        };
        self.heat.get(tile).map(alarm).unwrap_or_default()
    }

    pub(super) const fn supply(&self) -> Option<Alarm> {
        self.supply.level
    }

    pub(super) fn keep_only(&mut self, tiles: &[Tile]) {
        let kept = |tile: &Tile| self.heat.remove_entry(&tile.name);
        self.heat = tiles.iter().filter_map(kept).collect();
    }

    /// Looks at the latest readings, and says whether any alarm changed.
    pub(super) fn update(&mut self, now: Moment, active: &ActiveLayout, events: &EventLog) -> bool {
        let limits = &active.layout.limits;
        let mut changed = false;
        let mut lowest: Option<(&str, Readings)> = None;
        let oldest = now.uptime.saturating_sub(READING_TTL);
        for (tile, report) in active.layout.tiles.iter().zip(&active.reports.tiles) {
            let Some(readings) = report.lock().readings_since(oldest) else {
                continue;
            };
            if lowest.is_none_or(|(_, lowest)| readings.supply < lowest.supply) {
                lowest = Some((&tile.name, readings));
            }
            changed |= self.update_heat(now, &tile.name, readings, limits, events);
        }
        if let Some((tile, Readings { supply, .. })) = lowest {
            let below = |limit: Millivolts| i32::from(limit.0) - i32::from(supply.0);
            let excess = [below(limits.supply_warning), below(limits.supply_critical)];
            if self.supply.update(now.uptime, excess, HYSTERESIS_MV) {
                let what = match self.supply.level {
                    None => "restored",
                    Some(Alarm::Warning) => "low, so the wall is dimmed",
                    Some(Alarm::Critical) => "critical, so the wall is dimmed to a tenth",
                };
                events.record(
                    now,
                    severity(self.supply.level),
                    format!("the supply is {what}: {supply} at {tile}"),
                );
                changed = true;
            }
        }
        changed
    }

    fn update_heat(
        &mut self,
        now: Moment,
        tile: &str,
        readings: Readings,
        limits: &Limits,
        events: &EventLog,
    ) -> bool {
        let above = |limit: Celsius| i32::from(readings.temperature.0) - i32::from(limit.0);
        let critical = if readings.calibrated {
            above(limits.temperature_critical)
        } else {
            i32::MIN
        };
        let excess = [above(limits.temperature_warning), critical];
        if excess[0] < 0 && !self.heat.contains_key(tile) {
            return false;
        }
        let heat = self.heat.entry(tile.to_owned()).or_default();
        if !heat.alarm.update(now.uptime, excess, HYSTERESIS_C) {
            return false;
        }
        heat.trusted = readings.calibrated;
        let what = match heat.alarm.level {
            None => "has cooled",
            Some(_) if !heat.trusted => "may be hot, by an uncalibrated sensor",
            Some(Alarm::Warning) => "is hot, and dimmed",
            Some(Alarm::Critical) => "is too hot, and has stopped scanning",
        };
        events.record(
            now,
            severity(heat.alarm.level),
            format!("{tile} {what}: {}", readings.temperature),
        );
        true
    }
}

const fn severity(level: Option<Alarm>) -> Severity {
    match level {
        None => Severity::Info,
        Some(Alarm::Warning) => Severity::Warning,
        Some(Alarm::Critical) => Severity::Error,
    }
}

/// The alarm level of one quantity, which rises after a short delay and falls after a long one.
#[derive(Debug, Default)]
struct Hysteresis {
    level: Option<Alarm>,
    /// Whether the readings call for a higher level or a lower one, and since when.
    pending: Option<(bool, Duration)>,
    lowered_at: Option<Duration>,
    repeats: u32,
}

impl Hysteresis {
    /// Takes how far a reading is beyond the warning and the critical limit, and says whether the
    /// level changed.
    fn update(&mut self, now: Duration, [warning, critical]: [i32; 2], hysteresis: i32) -> bool {
        let holds =
            |alarm, excess: i32| excess >= 0 || self.level >= Some(alarm) && excess > -hysteresis;
        let wanted = [(Alarm::Critical, critical), (Alarm::Warning, warning)]
            .into_iter()
            .find_map(|(alarm, excess)| holds(alarm, excess).then_some(alarm));
        if wanted == self.level {
            self.pending = None;
            return false;
        }

        let rising = wanted > self.level;
        let since = self
            .pending
            .filter(|&(was_rising, _)| was_rising == rising)
            .map_or(now, |(_, since)| since);
        let hold = MAX_HOLD.min(MIN_HOLD * (1 << self.repeats.min(16)));
        if now < since + if rising { RAISE_DELAY } else { hold } {
            self.pending = Some((rising, since));
            return false;
        }
        if !rising {
            self.lowered_at = Some(now);
        } else if let Some(lowered_at) = self.lowered_at.take() {
            self.repeats = if now < lowered_at + REPEAT_WINDOW {
                self.repeats.saturating_add(1)
            } else {
                0
            };
        }
        (self.level, self.pending) = (wanted, None);
        true
    }
}
