//! Decides which tiles get which image.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use tilesign_protocol::update::{self, ENTER_WAIT_MS, PAGES, Report};

use super::image::FirmwareImage;
use super::installed::{InstalledFirmware, read_report};
use super::transfer::{self, ChipTransfer, UpdateError};
use crate::bus::{BusError, Connector, OpenError};
use crate::chip::{Family, I2cPort};
use crate::engine::{DirectBuses, I2cLocation};
use crate::layout::{BusId, Layout, Tile, did_you_mean, quoted};
use crate::time::Clock;

/// The XMEGA tiles of a layout, with their buses open.
pub struct Updater<'a> {
    layout: &'a Layout,
    tiles: Vec<(&'a Tile, I2cLocation)>,
    buses: DirectBuses,
}

/// Why an [`Updater`] could not be opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, miette::Diagnostic)]
#[non_exhaustive]
pub enum UpdaterError {
    /// A bus could not be opened.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Bus(#[from] OpenError),
    /// The layout has no XMEGA tile of that name.
    #[error("this machine has no XMEGA tile called {name}")]
    NoSuchTile {
        /// The name, in quotes.
        name: String,
        /// The nearest name that there is.
        #[help]
        help: String,
    },
    /// The layout has no XMEGA tile at all.
    #[error("the layout gives this machine no XMEGA tiles")]
    #[diagnostic(help("other boards have no firmware that can be reached over the bus"))]
    NoTiles,
}

/// How to update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UpdateOptions {
    /// Whether an image may replace a later version.
    pub downgrade: bool,
    /// How long to keep calling the boot loaders of tiles that do not answer.
    pub wait: Duration,
}

impl Default for UpdateOptions {
    fn default() -> Self {
        Self {
            downgrade: false,
            // The watchdog resets a hung application within 0.7 s.
            wait: Duration::from_secs(1),
        }
    }
}

/// What an update did to one tile.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TileUpdate<'a> {
    /// The tile.
    pub tile: &'a Tile,
    /// What it ran before, if it answered.
    pub before: Option<InstalledFirmware>,
    /// How it ended.
    pub outcome: UpdateOutcome,
}

/// How the update of one tile ended. Only the first and the last can have changed it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpdateOutcome {
    /// It was written, and answers with the image's CRC.
    Updated,
    /// It had the image already.
    UpToDate,
    /// It has a later version than the image.
    Newer,
    /// No image is for its chip and polarity.
    NoImage,
    /// It has no boot loader.
    NoLoader,
    /// It was given up.
    Failed(UpdateError),
}

impl<'a> Updater<'a> {
    /// Opens the buses of all the XMEGA tiles, or with `names` of only those. Nothing is sent yet.
    pub fn open(
        layout: &'a Layout,
        names: &[String],
        connector: &Arc<dyn Connector>,
        clock: Arc<dyn Clock>,
    ) -> Result<Self, UpdaterError> {
        let xmegas = (layout.tiles.iter()).filter(|tile| tile.board.family == Family::Xmega);
        let known: Vec<_> = xmegas.clone().map(|tile| tile.name.as_str()).collect();
        if known.is_empty() {
            return Err(UpdaterError::NoTiles);
        }
        if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
            let (name, help) = (quoted(name), did_you_mean(name, known));
            return Err(UpdaterError::NoSuchTile { name, help });
        }
        let chosen = xmegas.filter(|tile| names.is_empty() || names.contains(&tile.name));
        let tiles: Vec<_> = chosen
            .filter_map(|tile| Some((tile, I2cLocation::of(tile)?)))
            .collect();
        let mut buses = DirectBuses::new(layout, connector, clock);
        for (tile, _) in &tiles {
            buses.open(tile.bus)?;
        }
        Ok(Self {
            layout,
            tiles,
            buses,
        })
    }

    /// What each tile runs, in the layout's order.
    pub fn list(&mut self) -> Vec<(&'a Tile, Result<InstalledFirmware, BusError>)> {
        let read = |&(tile, at)| (tile, InstalledFirmware::read(&mut self.buses.port(at)));
        self.tiles.iter().map(read).collect()
    }

    /// Gives each tile the first of `images` that suits it. `progress` is told how many pages have
    /// been sent, and how many there are, counting each tile's apart.
    pub fn update(
        &mut self,
        images: &[FirmwareImage],
        options: UpdateOptions,
        mut progress: impl FnMut(usize, usize),
    ) -> Vec<TileUpdate<'a>> {
        let found = self.find(options.wait);
        let (mut updates, mut chips) = (Vec::new(), Vec::new());
        for (&(tile, location), found) in self.tiles.iter().zip(found) {
            let choice = found
                .map_err(|error| UpdateOutcome::Failed(UpdateError::Unreachable(error)))
                .and_then(|found| found.choose_image(images, options.downgrade));
            let outcome = match choice {
                Ok(image) => {
                    chips.push(ChipTransfer::new(location, image));
                    UpdateOutcome::Updated
                }
                Err(outcome) => {
                    if let Ok(InstalledFirmware::Loader(_)) = found {
                        // It may be there only because it was called.
                        let _ = (self.buses.port(location)).retry(|it| it.write(&update::start()));
                    }
                    outcome
                }
            };
            updates.push(TileUpdate {
                tile,
                before: found.ok(),
                outcome,
            });
        }

        let buses: BTreeSet<_> = chips.iter().map(|chip| chip.location.bus).collect();
        for bus in buses {
            self.choose_group_address(bus, &mut chips);
        }
        let total = chips.len() * usize::from(PAGES);
        transfer::run(&mut self.buses, &mut chips, |to_go| {
            progress(total - to_go, total);
        });
        let written = (updates.iter_mut()).filter(|it| it.outcome == UpdateOutcome::Updated);
        for (update, chip) in written.zip(&chips) {
            update.outcome = chip
                .result()
                .map_or_else(UpdateOutcome::Failed, |()| update.outcome);
        }
        updates
    }

    /// Asks every tile what it runs, and calls those that do not answer until `wait` has passed.
    ///
    /// A chip whose application hangs answers only for a moment after a reset. So any loader that
    /// is found is told to stay at once.
    fn find(&mut self, wait: Duration) -> Vec<Result<InstalledFirmware, BusError>> {
        let ask = |buses: &mut DirectBuses, location| {
            let port = &mut buses.port(location);
            let report = read_report(port);
            if let Ok(Some(Report::Loader { .. })) = report {
                let _ = port.retry(|port| port.write(&update::enter()));
            }
            InstalledFirmware::from_report(port, report)
        };
        let buses = &mut self.buses;
        let mut found: Vec<_> = self.tiles.iter().map(|tile| ask(buses, tile.1)).collect();
        let pause = Duration::from_millis(ENTER_WAIT_MS.into());
        let deadline = buses.uptime().saturating_add(wait);
        while found.iter().any(Result::is_err) && buses.uptime() < deadline {
            for (&(_, location), found) in self.tiles.iter().zip(&mut found) {
                if found.is_err() && buses.port(location).write(&update::enter()).is_ok() {
                    buses.wait(pause);
                    *found = ask(buses, location);
                }
            }
            buses.wait(pause);
        }
        found
    }

    /// An application that answered the address would take pages for writes to its registers, and
    /// a sign that was killed leaves its chips answering the layout's own.
    fn choose_group_address(&mut self, bus: BusId, chips: &mut [ChipTransfer<'_>]) {
        let mut chips: Vec<_> = (chips.iter_mut())
            .filter(|chip| chip.location.bus == bus)
            .collect();
        let preferred = self.layout.buses[bus.0].group_address;
        let mut candidates = preferred
            .into_iter()
            .chain(self.layout.unused_addresses(bus));
        let group = candidates.find(|&address| {
            let probes = chips.iter().map(|chip| chip.location.with_address(address));
            probes.collect::<BTreeSet<_>>().into_iter().all(|at| {
                self.buses.port(at).retry(|port| port.read(&mut [0])) == Err(BusError::Nak)
            })
        });
        for chip in &mut chips {
            chip.group = group;
        }
    }
}

impl InstalledFirmware {
    /// The image that an update would give this chip, or why it would give none. `downgrade` is as
    /// in [`UpdateOptions`].
    pub fn choose_image(
        self,
        images: &[FirmwareImage],
        downgrade: bool,
    ) -> Result<&FirmwareImage, UpdateOutcome> {
        let label = self.label().ok_or(UpdateOutcome::NoLoader)?;
        let image = images.iter().find(|image| image.suits(label));
        let image = image.ok_or(UpdateOutcome::NoImage)?;
        match self {
            Self::Application { crc, .. } if crc == image.crc() => Err(UpdateOutcome::UpToDate),
            Self::Application { .. } if label.version > image.label().version && !downgrade => {
                Err(UpdateOutcome::Newer)
            }
            _ => Ok(image),
        }
    }
}
