//! What the chips are to do: as the owner asks, as the schedule says, and as is safe.

use super::alarms::HeatAlarm;
use super::saved_state::{Override, SavedState, SavedTile};
use super::scope::Scope;
use crate::chip::{ChipSettings, Power};
use crate::command::Setting;
use crate::content::Scheduled;
use crate::engine::error::CommandError;
use crate::layout::{BlinkSource, Layout, Tile};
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
    /// A schedule overrides the above, until it ends or a command overrides it in turn.
    scheduled_brightness: Option<Brightness>,
    scheduled_sleep: bool,
}

pub(crate) struct ByScheduleFlags {
    pub asleep: bool,
    pub brightness: bool,
}

impl TileSettings {
    fn restore(saved: SavedTile, layout: &Layout) -> Self {
        Self {
            brightness: Override::resolve(saved.brightness, layout.brightness),
            scan: saved.scan,
            adc: saved.adc,
            power: saved.power,
            scheduled_brightness: None,
            scheduled_sleep: false,
        }
    }

    fn save(self, layout: &Layout) -> SavedTile {
        SavedTile {
            brightness: Override::of(self.brightness, layout.brightness),
            scan: self.scan,
            adc: self.adc,
            power: self.power,
        }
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
    pub(super) fn new(layout: &Layout, saved: &SavedState) -> Self {
        let (scan_us, blink_ms) = Override::resolve(saved.rates, periods(layout.rates));
        let of_tile = |tile: &Tile| *saved.tiles.get(&tile.name).unwrap_or(&saved.wall);
        Self {
            rates: Rates::new(scan_us, blink_ms).unwrap_or(layout.rates),
            sync: true,
            own_blink: layout.blink == BlinkSource::Chip,
            wall: TileSettings::restore(saved.wall, layout),
            tiles: layout
                .tiles
                .iter()
                .map(|tile| TileSettings::restore(of_tile(tile), layout))
                .collect(),
            protection: Protection::default(),
        }
    }

    /// All that [`WallSettings::new`] needs to restore these settings.
    pub(super) fn save(&self, layout: &Layout) -> SavedState {
        let wall = self.wall.save(layout);
        let tiles = layout
            .tiles
            .iter()
            .zip(&self.tiles)
            .map(|(tile, settings)| (tile, settings.save(layout)));
        SavedState {
            rates: Override::of(periods(self.rates), periods(layout.rates)),
            wall,
            tiles: tiles
                .filter(|(_, own)| *own != wall)
                .map(|(tile, own)| (tile.name.clone(), own))
                .collect(),
            messages: Vec::new(),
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

    pub(crate) fn set(&mut self, setting: Setting, scope: Scope) -> Result<(), CommandError> {
        let wall_wide = |name| match scope {
            Scope::Wall => Ok(()),
            Scope::Tile(_) => Err(CommandError::WallWide(name)),
        };
        match setting {
            Setting::ScanUs(scan_us) => {
                wall_wide("the scan period")?;
                self.rates = Rates::new(scan_us, self.rates.blink_ms())?;
            }
            Setting::BlinkMs(blink_ms) => {
                wall_wide("the blink period")?;
                self.rates = Rates::new(self.rates.scan_us(), blink_ms)?;
            }
            Setting::Sync(sync) => {
                wall_wide("synchronisation")?;
                self.sync = sync;
            }
            Setting::Brightness(brightness) => self.change(scope, |tile| {
                tile.brightness = brightness;
                tile.scheduled_brightness = None;
            }),
            Setting::Scan(scan) => self.change(scope, |tile| tile.scan = scan),
            Setting::Adc(adc) => self.change(scope, |tile| tile.adc = adc),
        }
        Ok(())
    }

    pub(crate) fn set_power(&mut self, power: Power, scope: Scope) {
        self.change(scope, |tile| {
            tile.power = power;
            tile.scheduled_sleep = false;
        });
    }

    /// Acts on what changed between two readings of the schedule.
    pub(super) fn follow_schedule(&mut self, before: Scheduled, now: Scheduled) {
        if now.brightness != before.brightness {
            self.change(Scope::Wall, |tile| {
                tile.scheduled_brightness = now.brightness;
            });
        }
        if now.asleep != before.asleep {
            self.change(Scope::Wall, |tile| tile.scheduled_sleep = now.asleep);
        }
    }

    fn change(&mut self, scope: Scope, change: impl Fn(&mut TileSettings)) {
        match scope {
            Scope::Wall => self
                .tiles
                .iter_mut()
                .chain([&mut self.wall])
                .for_each(change),
            Scope::Tile(index) => self.tiles.get_mut(index).into_iter().for_each(change),
        }
    }
}

const fn periods(rates: Rates) -> (u16, u16) {
    (rates.scan_us(), rates.blink_ms())
}
