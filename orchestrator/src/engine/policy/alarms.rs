//! Raises and ends the alarms for temperature and supply.
//!
//! Heat is each tile's own. The supply is taken as the whole wall's, so that a sag is one event and
//! dims the sign evenly, boards without sensors included.

use std::collections::HashMap;
use std::time::Duration;

use crate::address::Route;
use crate::chip::{Family, Readings};
use crate::engine::active_layout::ActiveLayout;
use crate::engine::report::EventLog;
use crate::layout::{BusId, Limits, Tile};
use crate::status::{Alarm, Problem, TileState};
use crate::time::Moment;
use crate::units::{Celsius, Millivolts};

const HYSTERESIS_C: i16 = 5;
const HYSTERESIS_MV: i16 = 100;
const READING_TTL: Duration = Duration::from_millis(2500);
/// Readings closer together than this may be one measurement, read twice.
const MIN_READING_GAP: Duration = Duration::from_millis(500);
/// Dimming the LEDs brings a reading back within its limit even if the cause remains. So an alarm
/// is held after that, and for twice as long each time that it returns within `REPEAT_WINDOW`.
const MIN_HOLD: Duration = Duration::from_secs(10);
const MAX_HOLD: Duration = Duration::from_secs(3600);
const REPEAT_WINDOW: Duration = Duration::from_secs(300);

const HEAT: &str = "tile-hot";
const SUPPLY: &str = "supply-low";

/// The temperature down to which a tile that has gone dark stays so.
pub(crate) const fn lowest_critical_temperature(limits: &Limits) -> Celsius {
    Celsius(
        limits
            .temperature_critical
            .0
            .saturating_sub(HYSTERESIS_C - 1),
    )
}

#[derive(Debug, Default)]
pub(super) struct AlarmMonitor {
    /// Those that have given readings, by name, so that a reload does not relight a hot tile.
    tiles: HashMap<String, MonitoredTile>,
    supply: Hysteresis,
    /// The tile with the lowest supply, as last seen while that was too low.
    supply_tile: String,
    /// The layout has changed since the problems were last raised.
    is_reloaded: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct HeatAlarm {
    pub level: Option<Alarm>,
    /// An uncalibrated sensor may be tens of degrees out, so it only warns.
    pub trusted: bool,
}

#[derive(Debug)]
struct MonitoredTile {
    bus: BusId,
    chip: (Route, Family),
    /// The latest readings and their time, and those just before them.
    latest: (Duration, Readings),
    previous: Option<Readings>,
    heat: Hysteresis,
    trusted: bool,
}

impl AlarmMonitor {
    pub(super) fn heat_of(&self, tile: &str) -> HeatAlarm {
        let alarm = |tile: &MonitoredTile| HeatAlarm {
            level: tile.heat.level,
            trusted: tile.trusted,
        };
        self.tiles.get(tile).map(alarm).unwrap_or_default()
    }

    pub(super) const fn supply(&self) -> Option<Alarm> {
        self.supply.level
    }

    /// Keeps what is known of each chip that is among `tiles`, even under a new name.
    pub(super) fn keep_only(&mut self, tiles: &[Tile]) {
        let chip_of = |tile: &Tile| (tile.route, tile.board.family);
        let mut old = std::mem::take(&mut self.tiles);
        let same_name = |tile: &&Tile| {
            old.get(&tile.name)
                .is_some_and(|it| it.chip == chip_of(tile))
        };
        let (kept, others): (Vec<_>, Vec<_>) = tiles.iter().partition(same_name);
        (self.tiles).extend(kept.iter().filter_map(|tile| old.remove_entry(&tile.name)));
        for (old_name, monitored) in old {
            let is_same = |it: &&&Tile| (it.bus, chip_of(it)) == (monitored.bus, monitored.chip);
            if let Some(Tile { name, .. }) = others.iter().find(is_same) {
                if self.supply_tile == old_name {
                    self.supply_tile.clone_from(name);
                }
                self.tiles.insert(name.clone(), monitored);
            }
        }
        self.is_reloaded = true;
    }

    /// Looks at the latest readings, and says whether any alarm changed.
    pub(super) fn update(&mut self, now: Moment, active: &ActiveLayout, events: &EventLog) -> bool {
        let limits = &active.layout.limits;
        let is_reloaded = std::mem::take(&mut self.is_reloaded);
        let (mut changed, mut is_supply_tile_asleep) = (false, false);
        let mut lowest: Option<(Millivolts, &str)> = None;
        let oldest = now.uptime.saturating_sub(READING_TTL);
        for (tile, report) in active.layout.tiles.iter().zip(&active.reports.tiles) {
            let report = report.lock();
            let fresh = report.measured_at.zip(report.readings_since(oldest));
            is_supply_tile_asleep |=
                report.state == TileState::Asleep && tile.name == self.supply_tile;
            drop(report);

            if let Some(fresh) = fresh {
                self.record(tile, fresh);
            }
            let Some(monitored) = self.tiles.get_mut(&tile.name) else {
                if is_reloaded {
                    events.clear(
                        now,
                        HEAT,
                        &tile.name,
                        &format!("{} was replaced", tile.name),
                    );
                }
                continue;
            };
            let pair = fresh
                .and(monitored.previous)
                .map(|it| [it, monitored.latest.1]);
            let heat_changed = monitored.update_heat(now.uptime, pair, limits);
            if heat_changed || is_reloaded {
                monitored.publish_heat(now, &tile.name, events);
            }
            changed |= heat_changed;

            // One reading may be noise, so the better of the last two counts.
            let supply =
                pair.and_then(|[a, b]| Some(a.possible_supply()?.max(b.possible_supply()?)));
            let here = supply.map(|supply| (supply, tile.name.as_str()));
            lowest = lowest.into_iter().chain(here).min();
        }
        // A sleeping wall cannot be measured, and says nothing about its supply under load.
        if lowest.is_some() || !is_supply_tile_asleep {
            changed |= self.update_supply(now, lowest, limits, events);
        }
        changed
    }

    fn record(&mut self, tile: &Tile, latest @ (at, _): (Duration, Readings)) {
        let Some(monitored) = self.tiles.get_mut(&tile.name) else {
            let monitored = MonitoredTile {
                bus: tile.bus,
                chip: (tile.route, tile.board.family),
                latest,
                previous: None,
                heat: Hysteresis::default(),
                trusted: false,
            };
            self.tiles.insert(tile.name.clone(), monitored);
            return;
        };
        monitored.bus = tile.bus;
        let (before, previous) = monitored.latest;
        if at >= before + MIN_READING_GAP {
            monitored.previous = (at < before + READING_TTL).then_some(previous);
            monitored.latest = latest;
        }
    }

    /// With no reading at all the alarm ends too, or a tile that fell silent would dim the wall for
    /// good.
    fn update_supply(
        &mut self,
        now: Moment,
        lowest: Option<(Millivolts, &str)>,
        limits: &Limits,
        events: &EventLog,
    ) -> bool {
        let below = |limit: Millivolts| {
            lowest.map_or(i32::MIN, |(it, _)| i32::from(limit.0) - i32::from(it.0))
        };
        let excess = [below(limits.supply_warning), below(limits.supply_critical)];
        let before = self.supply.level;
        if before.is_some() && !self.tiles.contains_key(&self.supply_tile) {
            self.supply = Hysteresis::default();
        }
        self.supply.update(now.uptime, excess, HYSTERESIS_MV);
        if let Some((_, tile)) = lowest.filter(|_| excess.iter().any(|&it| it >= 0)) {
            tile.clone_into(&mut self.supply_tile);
        }
        if self.supply.level == before {
            return false;
        }

        let reading = lowest.map_or("no tile measures it".into(), |(supply, tile)| {
            format!("{supply} at {tile}")
        });
        let say = |what| format!("the supply is {what}: {reading}");
        let remedy =
            "use a stronger supply or thicker wires, or lower the brightness or `current_ma`";
        match self.supply.level {
            None if lowest.is_none() => events.clear(now, SUPPLY, "", &say("taken to be restored")),
            None => events.clear(now, SUPPLY, "", &say("restored")),
            Some(Alarm::Warning) => {
                let message = say("low, so the wall is dimmed");
                events.raise(now, Problem::warning(SUPPLY, message, remedy));
            }
            Some(Alarm::Critical) => {
                let message = say("critical, so the wall is dimmed to a tenth");
                events.raise(now, Problem::error(SUPPLY, message, remedy));
            }
        }
        true
    }
}

impl MonitoredTile {
    /// Takes its last two readings if they are fresh, and says whether its alarm changed.
    fn update_heat(&mut self, now: Duration, pair: Option<[Readings; 2]>, limits: &Limits) -> bool {
        // One reading may be noise, so the better of the two counts.
        let lower = |[a, b]: [Readings; 2]| a.possible_temperature().min(b.possible_temperature());
        let Some(temperature) = pair.and_then(lower) else {
            self.heat.lower_since = None;
            return false;
        };
        let latest = self.latest.1;
        let above = |limit: Celsius| i32::from(temperature.0) - i32::from(limit.0);
        let critical = match (latest.calibrated, latest.held_dark) {
            (false, _) => i32::MIN,
            (true, true) => above(lowest_critical_temperature(limits)),
            (true, false) => above(limits.temperature_critical),
        };
        let excess = [above(limits.temperature_warning), critical];
        let changed = self.heat.update(now, excess, HYSTERESIS_C);
        if changed {
            self.trusted = latest.calibrated;
        }
        changed
    }

    fn publish_heat(&self, now: Moment, tile: &str, events: &EventLog) {
        let say = |what| format!("{tile} {what}: {}", self.latest.1.temperature);
        let remedy = "give it air or shade, or lower the brightness";
        let problem = match self.heat.level {
            None => return events.clear(now, HEAT, tile, &say("has cooled")),
            Some(_) if !self.trusted => {
                Problem::warning(HEAT, say("may be hot, by an uncalibrated sensor"), remedy)
            }
            Some(Alarm::Warning) => Problem::warning(HEAT, say("is hot, and dimmed"), remedy),
            Some(Alarm::Critical) => {
                Problem::error(HEAT, say("is too hot, and has stopped scanning"), remedy)
            }
        };
        events.raise(now, problem.on_tile(tile));
    }
}

/// The alarm level of one quantity, which rises at once and falls after a delay.
#[derive(Debug, Default)]
struct Hysteresis {
    level: Option<Alarm>,
    /// Since when the readings have called for a lower level.
    lower_since: Option<Duration>,
    lowered_at: Option<Duration>,
    repeats: u32,
}

impl Hysteresis {
    /// Takes how far a reading is beyond the warning and the critical limit, and says whether the
    /// level changed.
    fn update(&mut self, now: Duration, [warning, critical]: [i32; 2], hysteresis: i16) -> bool {
        let holds = |alarm, excess: i32| {
            excess >= 0 || self.level >= Some(alarm) && excess > -i32::from(hysteresis)
        };
        let wanted = [(Alarm::Critical, critical), (Alarm::Warning, warning)]
            .into_iter()
            .find_map(|(alarm, excess)| holds(alarm, excess).then_some(alarm));
        if wanted == self.level {
            self.lower_since = None;
            return false;
        }

        if wanted < self.level {
            let hold = MAX_HOLD.min(MIN_HOLD * (1 << self.repeats.min(16)));
            if now < *self.lower_since.get_or_insert(now) + hold {
                return false;
            }
            self.lowered_at = Some(now);
        } else if let Some(lowered_at) = self.lowered_at.take() {
            self.repeats = if now < lowered_at + REPEAT_WINDOW {
                self.repeats.saturating_add(1)
            } else {
                0
            };
        }
        (self.level, self.lower_since) = (wanted, None);
        true
    }
}
