//! What the owner has asked of the chips, and the commands that change it.

use crate::canvas::Size;
use crate::chip::{ChipSettings, Power};
use crate::command::{KeptLine, Setting};
use crate::content::{ContentError, Scheduled};
use crate::layout::{BlinkSource, Layout, Tile};
use crate::units::{Brightness, Rates, RatesError};

/// Why a command was refused. The sign carries on as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CommandError {
    /// The layout has no tile of that name.
    #[error("no tile is named {name:?}; the nearest name is {nearest:?}")]
    UnknownTile {
        /// The name given.
        name: String,
        /// The likeliest one meant.
        nearest: String,
    },
    /// One tile was named for a setting that all must share.
    #[error("{0} is the same on every tile, or they would fall out of step: name no tile")]
    WallWide(&'static str),
    /// The line to keep lit is off a tile.
    #[error("tile {tile:?} has no {line} {index}: they run from 0 to {last}")]
    NoSuchLine {
        /// The tile.
        tile: String,
        /// `row` or `column`.
        line: &'static str,
        /// The number given.
        index: u8,
        /// The highest that there is.
        last: u16,
    },
    /// Live pixels do not fit the canvas.
    #[error("a frame of {given} pixels does not fit the canvas, which is {canvas}")]
    FrameSize {
        /// The frame's size.
        given: Size,
        /// The canvas's.
        canvas: Size,
    },
    /// The scan and blink periods do not go together.
    #[error(transparent)]
    Rates(#[from] RatesError),
    /// The content cannot be shown.
    #[error(transparent)]
    Content(#[from] ContentError),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Settings {
    pub rates: Rates,
    pub sync: bool,
    own_blink: bool,
    /// What was last asked of all tiles at once.
    pub wall: TileSettings,
    /// In the layout's order.
    tiles: Vec<TileSettings>,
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
    pub(super) fn new(layout: &Layout) -> Self {
        let wall = TileSettings {
            brightness: layout.brightness,
            scan: true,
            adc: true,
            power: Power::Awake,
            scheduled_brightness: None,
            scheduled_sleep: false,
        };
        Self {
            rates: layout.rates,
            sync: true,
            own_blink: layout.blink == BlinkSource::Chip,
            wall,
            tiles: vec![wall; layout.tiles.len()],
        }
    }

    /// For the tile at this place in the layout.
    pub(super) fn of_tile(&self, index: usize) -> ChipSettings {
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

/// The tiles that a command is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    Wall,
    Tile(usize),
}

impl Scope {
    pub(super) fn find(name: Option<&str>, tiles: &[Tile]) -> Result<Self, CommandError> {
        let Some(name) = name else {
            return Ok(Self::Wall);
        };
        if let Some(index) = tiles.iter().position(|tile| tile.name == name) {
            return Ok(Self::Tile(index));
        }
        // Comparing costs the product of the lengths, and the name may come from a network.
        let name: String = name.chars().take(80).collect();
        let nearest = tiles
            .iter()
            .min_by_key(|tile| strsim::levenshtein(&tile.name, &name));
        let nearest = nearest.map(|tile| tile.name.clone()).unwrap_or_default();
        Err(CommandError::UnknownTile { name, nearest })
    }

    /// Refuses a line that one of the tiles does not have.
    pub(super) fn check_line(self, keep: KeptLine, tiles: &[Tile]) -> Result<(), CommandError> {
        let in_scope = |&(index, _): &(usize, _)| self == Self::Wall || self == Self::Tile(index);
        for (_, tile) in tiles.iter().enumerate().filter(in_scope) {
            let (line, index, count) = match keep {
                KeptLine::Row(row) => ("row", row, tile.board.size.height),
                KeptLine::Column(column) => ("column", column, tile.board.size.width),
            };
            if u16::from(index) >= count {
                let (tile, last) = (tile.name.clone(), count - 1);
                return Err(CommandError::NoSuchLine {
                    tile,
                    line,
                    index,
                    last,
                });
            }
        }
        Ok(())
    }
}
