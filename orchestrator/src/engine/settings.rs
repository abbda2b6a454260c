//! What the chips are to do: as the owner asks, as the schedule says, and as is safe.

use super::guard::HeatAlarm;
use super::memory::{Override, SavedState, TileMemory};
use super::refusal::CommandError;
use super::scope::Scope;
use crate::chip::{ChipSettings, Power};
use crate::command::Setting;
use crate::content::Scheduled;
use crate::layout::{BlinkSource, Layout, Tile};
use crate::status::Alarm;
use crate::units::{Brightness, Rates};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Settings {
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
pub(super) struct Protection {
    /// In the layout's order.
    pub heat: Vec<HeatAlarm>,
    pub supply: Option<Alarm>,
    /// The most brightness that the supply's current allows.
    pub ceiling: Brightness,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TileSettings {
    brightness: Brightness,
    scan: bool,
    adc: bool,
    power: Power,
    /// A schedule overrides the above, until it ends or a command overrides it in turn.
    scheduled_brightness: Option<Brightness>,
    scheduled_sleep: bool,
}

impl TileSettings {
    fn recall(memory: TileMemory, layout: &Layout) -> Self {
        let TileMemory {
            brightness,
            scan,
            adc,
            power,
        } = memory;
        let brightness = Override::resolve(brightness, layout.brightness);
        Self {
            brightness,
            scan,
            adc,
            power,
            scheduled_brightness: None,
            scheduled_sleep: false,
        }
    }

    fn memory(self, layout: &Layout) -> TileMemory {
        let Self {
            brightness,
            scan,
            adc,
            power,
            ..
        } = self;
        TileMemory {
            brightness: Override::of(brightness, layout.brightness),
            scan,
            adc,
            power,
        }
    }

    pub(super) fn brightness(self) -> Brightness {
        self.scheduled_brightness.unwrap_or(self.brightness)
    }

    fn power(self) -> Power {
        match self.power {
            Power::Awake if self.scheduled_sleep => Power::Asleep(None),
            power => power,
        }
    }
}

impl Settings {
    pub(super) fn new(layout: &Layout, memory: &SavedState) -> Self {
        let (scan_us, blink_ms) = Override::resolve(memory.rates, periods(layout.rates));
        let of_tile = |tile: &Tile| *memory.tiles.get(&tile.name).unwrap_or(&memory.wall);
        Self {
            rates: Rates::new(scan_us, blink_ms).unwrap_or(layout.rates),
            sync: true,
            own_blink: layout.blink == BlinkSource::Chip,
            wall: TileSettings::recall(memory.wall, layout),
            tiles: layout
                .tiles
                .iter()
                .map(|tile| TileSettings::recall(of_tile(tile), layout))
                .collect(),
            protection: Protection::default(),
        }
    }

    /// All that [`Settings::new`] needs to arrive here again.
    pub(super) fn memory(&self, layout: &Layout) -> SavedState {
        let wall = self.wall.memory(layout);
        let tiles = layout
            .tiles
            .iter()
            .zip(&self.tiles)
            .map(|(tile, settings)| (tile, settings.memory(layout)));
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

    /// What the tile at this place in the layout is to do.
    pub(super) fn of_tile(&self, index: usize) -> ChipSettings {
        let settings = self.protected(index);
        ChipSettings {
            brightness: settings.brightness.min(self.protection.ceiling),
            ..settings
        }
    }

    /// The same, but for the limit on current.
    pub(super) fn protected(&self, index: usize) -> ChipSettings {
        let asked = self.asked(index);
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
            brightness: Brightness::new(asked.brightness.of(percent_left))
                .unwrap_or(asked.brightness),
            scan: asked.scan && heat != Some(Alarm::Critical),
            // Only a reading can end an alarm.
            adc: asked.adc || heat.or(supply).is_some(),
            ..asked
        }
    }

    /// What the owner and the schedule ask of it.
    pub(super) fn asked(&self, index: usize) -> ChipSettings {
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

    pub(super) fn set(&mut self, setting: Setting, scope: Scope) -> Result<(), CommandError> {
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

    pub(super) fn set_power(&mut self, power: Power, scope: Scope) {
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
