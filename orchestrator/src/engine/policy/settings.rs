//! What the chips are to do: as the owner asks, as the schedule says, and as is safe.

use std::collections::HashMap;

use super::alarms::HeatAlarm;
use super::schedule::ScheduleEdges;
use crate::chip::{ChipSettings, Power};
use crate::content::Nanos;
use crate::layout::{BlinkSource, Layout};
use crate::state::{Entry, Override, Record, SettingKind, Slot, State, from_micros};
use crate::status::Alarm;
use crate::units::{Brightness, Rates};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct WallSettings {
    pub rates: Rates,
    pub sync: bool,
    own_blink: bool,
    /// What was last asked of all tiles at once.
    pub wall: TileSettings,
    /// In the layout's order.
    tiles: Vec<TileSettings>,
    pub protection: Protection,
}

/// What overrules the owner.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Protection {
    /// In the layout's order.
    pub heat: Vec<HeatAlarm>,
    pub supply: Option<Alarm>,
    /// The most brightness that the supply's current allows.
    pub ceiling: Brightness,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TileSettings {
    brightness: Brightness,
    scan: bool,
    adc: bool,
    power: Power,
    /// A schedule overrides the above, unless a command was given after its last edge.
    scheduled_brightness: Option<Brightness>,
    scheduled_sleep: bool,
}

pub(crate) struct ByScheduleFlags {
    pub asleep: bool,
    pub brightness: bool,
}

impl TileSettings {
    /// `ahead` is how far the state's time is ahead of the wall clock.
    pub(super) fn obey(
        &mut self,
        record: &Record,
        layout: &Layout,
        schedule: &ScheduleEdges,
        ahead: Nanos,
    ) {
        let given = from_micros(record.since_us) - ahead;
        let scheduled = schedule.scheduled;
        match record.entry {
            Some(Entry::Brightness(Override { value, .. })) => {
                self.brightness = value;
                self.scheduled_brightness =
                    (scheduled.brightness).filter(|_| given < schedule.brightness_since);
            }
            None if matches!(record.slot, Slot::Tile(SettingKind::Brightness, _)) => {
                self.brightness = layout.brightness;
                self.scheduled_brightness = scheduled.brightness;
            }
            Some(Entry::Scan(scan)) => self.scan = scan,
            Some(Entry::Adc(adc)) => self.adc = adc,
            Some(Entry::Asleep(keep)) => self.power = Power::Asleep(keep),
            Some(Entry::Awake) => {
                self.power = Power::Awake;
                self.scheduled_sleep = scheduled.asleep && given < schedule.asleep_since;
            }
            _ => {}
        }
    }

    /// Awake, scanned, and at least as bright as the layout says.
    fn light_up(&mut self, layout: &Layout) {
        if self.brightness() < layout.brightness {
            (self.brightness, self.scheduled_brightness) = (layout.brightness, None);
        }
        (self.scan, self.power, self.scheduled_sleep) = (true, Power::Awake, false);
    }

    pub(crate) fn brightness(self) -> Brightness {
        self.scheduled_brightness.unwrap_or(self.brightness)
    }

    fn power(self) -> Power {
        match self.power {
            Power::Awake if self.scheduled_sleep => Power::Asleep(None),
            power => power,
        }
    }
}

impl WallSettings {
    /// The layout's own settings, as the schedule changes them.
    pub(super) fn new(layout: &Layout, schedule: &ScheduleEdges) -> Self {
        let wall = TileSettings {
            brightness: layout.brightness,
            scan: true,
            adc: true,
            power: Power::Awake,
            scheduled_brightness: schedule.scheduled.brightness,
            scheduled_sleep: schedule.scheduled.asleep,
        };
        Self {
            rates: layout.rates,
            sync: true,
            own_blink: layout.blink == BlinkSource::Chip,
            wall,
            tiles: vec![wall; layout.tiles.len()],
            protection: Protection::default(),
        }
    }

    /// Applies the commands in the state. See [`TileSettings::obey`] for `ahead`.
    pub(super) fn obey(
        &mut self,
        state: &State,
        layout: &Layout,
        schedule: &ScheduleEdges,
        ahead: Nanos,
    ) {
        let mut of_tiles = HashMap::<&str, Vec<&Record>>::new();
        for record in state.records() {
            match (&record.slot, &record.entry) {
                (Slot::Wall(_), &Some(Entry::Rates(Override { value, .. }))) => {
                    self.rates = Rates::new(value.0, value.1).unwrap_or(layout.rates);
                }
                (Slot::Wall(_), &Some(Entry::Sync(sync))) => self.sync = sync,
                (Slot::Wall(_), _) => self.wall.obey(record, layout, schedule, ahead),
                (Slot::Tile(_, name), _) => of_tiles.entry(name).or_default().push(record),
                _ => {}
            }
        }
        for (tile, settings) in layout.tiles.iter().zip(&mut self.tiles) {
            *settings = self.wall;
            for record in of_tiles.get(&*tile.name).into_iter().flatten() {
                settings.obey(record, layout, schedule, ahead);
            }
        }
    }

    /// Makes sure that an urgent message is seen.
    pub(super) fn light_up(&mut self, layout: &Layout) {
        for tile in self.tiles.iter_mut().chain([&mut self.wall]) {
            tile.light_up(layout);
        }
    }

    /// What the tile at this index in the layout is to do.
    pub(crate) fn of_tile(&self, index: usize) -> ChipSettings {
        let settings = self.before_current_limit(index);
        ChipSettings {
            brightness: settings.brightness.min(self.protection.ceiling),
            ..settings
        }
    }

    /// The same, with the alarms applied but not the current limit.
    pub(crate) fn before_current_limit(&self, index: usize) -> ChipSettings {
        let requested = self.requested(index);
        let heat = self
            .protection
            .heat
            .get(index)
            .filter(|heat| heat.trusted)
            .and_then(|heat| heat.level);
        let supply = self.protection.supply;
        let percent_left = match (supply, heat) {
            (None, None) => 100,
            (Some(Alarm::Critical), _) => 10,
            _ => 50,
        };
        ChipSettings {
            brightness: Brightness::new(requested.brightness.of(percent_left))
                .unwrap_or(requested.brightness),
            scan: requested.scan && heat != Some(Alarm::Critical),
            // Only a reading can end an alarm.
            adc: requested.adc || heat.or(supply).is_some(),
            ..requested
        }
    }

    /// What the owner and the schedule ask of it.
    pub(crate) fn requested(&self, index: usize) -> ChipSettings {
        let tile = self.tiles.get(index).unwrap_or(&self.wall);
        ChipSettings {
            rates: self.rates,
            brightness: tile.brightness(),
            power: tile.power(),
            scan: tile.scan,
            adc: tile.adc,
            sync: self.sync,
            own_blink: self.own_blink,
        }
    }

    /// Which of its settings come from the schedule.
    pub(crate) fn by_schedule(&self, index: usize) -> ByScheduleFlags {
        let tile = self.tiles.get(index).unwrap_or(&self.wall);
        ByScheduleFlags {
            asleep: tile.scheduled_sleep && tile.power == Power::Awake,
            brightness: tile.scheduled_brightness.is_some(),
        }
    }
}
