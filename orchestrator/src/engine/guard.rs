//! Watches temperature and supply, and raises alarms that neither flap nor flood.
//!
//! Heat is each tile's own. The supply is taken as the whole wall's, so that a sag is one event and
//! dims the sign evenly, boards without sensors included.

use std::collections::HashMap;
use std::time::Duration;

use super::events::Events;
use super::production::Production;
use crate::chip::Readings;
use crate::layout::Limits;
use crate::status::{Alarm, Severity};
use crate::time::Moment;
use crate::units::{Celsius, Millivolts};

const HYSTERESIS_C: i32 = 5;
const HYSTERESIS_MV: i32 = 100;
/// Readings come once a second, so this takes two in a row: one may be noise.
const CONFIRMATION: Duration = Duration::from_millis(1400);
/// An older reading says nothing of the present.
const FRESH: Duration = Duration::from_millis(2500);
/// Lowering the load mends the reading, which is no proof that the cause has gone. So an alarm
/// outlasts its reading, and by twice as long each time that it soon returns.
const SHORTEST_HOLD: Duration = Duration::from_secs(10);
const LONGEST_HOLD: Duration = Duration::from_secs(3600);
const SOON: Duration = Duration::from_secs(300);

#[derive(Debug, Default)]
pub(super) struct Guard {
    /// By tile name, so that a reload does not relight a hot tile.
    heat: HashMap<String, Heat>,
    supply: Watch,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct HeatAlarm {
    pub level: Option<Alarm>,
    /// An uncalibrated sensor may be tens of degrees out, so it only warns.
    pub trusted: bool,
}

#[derive(Debug, Default)]
struct Heat {
    watch: Watch,
    trusted: bool,
}

impl Guard {
    pub(super) fn heat_of(&self, tile: &str) -> HeatAlarm {
        let alarm = |heat: &Heat| HeatAlarm {
            level: heat.watch.level,
            trusted: heat.trusted,
        };
        self.heat.get(tile).map(alarm).unwrap_or_default()
    }

    pub(super) const fn supply(&self) -> Option<Alarm> {
        self.supply.level
    }

    pub(super) fn keep_only(&mut self, production: &Production) {
        let kept = production
            .layout
            .tiles
            .iter()
            .filter_map(|tile| self.heat.remove_entry(&tile.name));
        self.heat = kept.collect();
    }

    /// Looks at the latest readings, and says whether any alarm changed.
    pub(super) fn watch(&mut self, now: Moment, production: &Production, events: &Events) -> bool {
        let limits = &production.layout.limits;
        let mut changed = false;
        let mut lowest: Option<(&str, Readings)> = None;
        for (tile, report) in production
            .layout
            .tiles
            .iter()
            .zip(&production.reports.tiles)
        {
            let Some(readings) = report
                .lock()
                .readings_since(now.uptime.saturating_sub(FRESH))
            else {
                continue;
            };
            if lowest.is_none_or(|(_, lowest)| readings.supply < lowest.supply) {
                lowest = Some((&tile.name, readings));
            }
            changed |= self.watch_heat(now, &tile.name, readings, limits, events);
        }
        if let Some((tile, Readings { supply, .. })) = lowest {
            let below = |limit: Millivolts| i32::from(limit.0) - i32::from(supply.0);
            let excess = [below(limits.supply_warning), below(limits.supply_critical)];
            if self.supply.judge(now.uptime, excess, HYSTERESIS_MV) {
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

    fn watch_heat(
        &mut self,
        now: Moment,
        tile: &str,
        readings: Readings,
        limits: &Limits,
        events: &Events,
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
        if !heat.watch.judge(now.uptime, excess, HYSTERESIS_C) {
            return false;
        }
        heat.trusted = readings.calibrated;
        let what = match heat.watch.level {
            None => "has cooled",
            Some(_) if !heat.trusted => "may be hot, by an uncalibrated sensor",
            Some(Alarm::Warning) => "is hot, and dimmed",
            Some(Alarm::Critical) => "is too hot, and has stopped scanning",
        };
        events.record(
            now,
            severity(heat.watch.level),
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

/// The alarm of one quantity.
#[derive(Debug, Default)]
struct Watch {
    level: Option<Alarm>,
    /// Whether the readings call for a higher level or a lower one, and since when.
    leaning: Option<(bool, Duration)>,
    lowered_at: Option<Duration>,
    relapses: u32,
}

impl Watch {
    /// Takes how far a reading is beyond the warning and the critical limit, and says whether the
    /// level changed.
    fn judge(&mut self, now: Duration, [warning, critical]: [i32; 2], hysteresis: i32) -> bool {
        let holds =
            |alarm, excess: i32| excess >= 0 || self.level >= Some(alarm) && excess > -hysteresis;
        let wanted = [(Alarm::Critical, critical), (Alarm::Warning, warning)]
            .into_iter()
            .find_map(|(alarm, excess)| holds(alarm, excess).then_some(alarm));
        if wanted == self.level {
            self.leaning = None;
            return false;
        }

        let rising = wanted > self.level;
        let since = self
            .leaning
            .filter(|&(was_rising, _)| was_rising == rising)
            .map_or(now, |(_, since)| since);
        let hold = LONGEST_HOLD.min(SHORTEST_HOLD * (1 << self.relapses.min(16)));
        if now < since + if rising { CONFIRMATION } else { hold } {
            self.leaning = Some((rising, since));
            return false;
        }
        if !rising {
            self.lowered_at = Some(now);
        } else if let Some(lowered_at) = self.lowered_at.take() {
            self.relapses = if now < lowered_at + SOON {
                self.relapses.saturating_add(1)
            } else {
                0
            };
        }
        (self.level, self.leaning) = (wanted, None);
        true
    }
}
