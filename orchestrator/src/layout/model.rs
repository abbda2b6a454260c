//! A checked layout.

use std::sync::Arc;
use std::time::Duration;

use super::feed::FeedSpec;
use super::limits::Limits;
use super::network::Network;
use super::problem::LayoutProblem;
use crate::address::{ChipAddress, Route};
use crate::bus::{Device, Gpio};
use crate::canvas::{Depth, Orientation, Point, Rect, Size};
use crate::chip::Board;
use crate::content::{Programme, Surface};
use crate::status::{BusStatus, TileStatus};
use crate::units::{Brightness, Rates};

/// A wall whose tiles neither overlap nor share an address.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// The size of the canvas.
    pub canvas: Size,
    /// The scan and blink periods of every chip.
    pub rates: Rates,
    /// The most frames a second; at least 1.
    pub fps: u16,
    /// The brightness at the start.
    pub brightness: Brightness,
    /// Who blinks the chips that cannot be phase-locked.
    pub blink: BlinkSource,
    /// What the LEDs show once the program has ended.
    pub on_exit: OnExit,
    /// The buses, in the file's order.
    pub buses: Vec<BusSpec>,
    /// The tiles, in the file's order; those of a grid in the order that it is filled.
    pub tiles: Vec<Tile>,
    /// What the sign plays.
    pub programme: Programme,
    /// When the sign protects itself.
    pub limits: Limits,
    /// The services that it turns on.
    pub network: Network,
    /// Where its values come from, in the file's order.
    pub feeds: Vec<FeedSpec>,
    /// The host whose part this is; see [`Layout::for_host`].
    pub host: Option<String>,
    /// Every host's tiles, so that all dither a picture alike.
    pub(super) tile_depths: Vec<(Rect, Depth)>,
    /// What is allowed but unlikely to work as meant.
    pub warnings: Vec<LayoutProblem>,
}

impl Layout {
    /// The bus that a tile of this layout hangs on.
    pub fn bus_of(&self, tile: &Tile) -> &BusSpec {
        &self.buses[tile.bus.0]
    }

    /// The addresses that no tile or mux of a bus has, on any segment.
    pub(crate) fn unused_addresses(&self, bus: BusId) -> impl Iterator<Item = ChipAddress> {
        let routes = self.tiles.iter().filter(move |tile| tile.bus == bus);
        let used =
            routes.flat_map(|tile| [tile.route.address(), tile.route.mux().map(|it| it.address)]);
        ChipAddress::all().filter(move |&address| !used.clone().any(|it| it == Some(address)))
    }

    /// The canvas as content needs to know it: where there are LEDs, and what they can show.
    pub fn surface(&self) -> Surface {
        Surface::new(self.canvas, self.tile_depths.clone())
    }
}

/// Who blinks a chip that cannot follow the shared time base.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BlinkSource {
    /// The host redraws it, in step with the rest.
    #[default]
    Host,
    /// The chip does, where it can, by its own oscillator. That costs no traffic, but drifts.
    Chip,
}

/// What becomes of the picture when the program ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnExit {
    /// The LEDs go dark, so that stale text does not stay up.
    #[default]
    Blank,
    /// The chips keep the last frame.
    Keep,
}

/// A bus's place in [`Layout::buses`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BusId(pub usize);

/// A bus.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BusSpec {
    /// The owner's name for it.
    pub name: String,
    /// Its device file.
    pub device: Device,
    /// On I2C the clock that the kernel is set to; on SPI the clock to use.
    pub clock_hz: u32,
    /// The address that its XMEGA chips share for broadcasts, free on every segment.
    /// None if it has no chip that could use one.
    pub group_address: Option<ChipAddress>,
    /// The machine that drives it, in a sign of several.
    pub host: Option<String>,
    /// The muxes that can be reset.
    pub mux_resets: Vec<MuxReset>,
    /// How often a second the host scans its PCA9622 boards. None if it has none.
    pub scan_hz: Option<u16>,
    /// The pause after each byte to its RGB backpacks. Zero if it has none.
    pub byte_gap: Duration,
}

impl BusSpec {
    /// Its status before anything has been heard of it.
    pub(crate) fn blank_status(&self) -> BusStatus {
        BusStatus {
            name: self.name.clone(),
            host: self.host.clone(),
            device: self.device.to_string(),
            clock_hz: self.clock_hz,
            ..BusStatus::default()
        }
    }
}

/// A mux whose RESET pin is wired to the host, which is the only way to free a stuck channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MuxReset {
    /// The mux.
    pub address: ChipAddress,
    /// The pin that resets it when low.
    pub gpio: Gpio,
}

/// One module on the wall.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tile {
    /// Unique in the layout.
    pub name: String,
    /// What it is.
    pub board: Arc<Board>,
    /// Its bus.
    pub bus: BusId,
    /// The way to it on that bus.
    pub route: Route,
    /// The top left of the space that it covers.
    pub at: Point,
    /// How it is mounted.
    pub orientation: Orientation,
    /// Treat an XMEGA chip as having the base protocol only, whatever it says.
    pub base_protocol: bool,
}

impl Tile {
    /// The part of the canvas that it shows.
    pub fn area(&self) -> Rect {
        Rect::new(self.at, self.orientation.mounted_size(self.board.size))
    }

    /// The ADDR pins that need a resistor, if that is how its address is set.
    pub(super) fn pullups(&self) -> Option<Vec<u8>> {
        let by_pullups = self.board.family.facts().pullup_addressing;
        (self.route.address().filter(|_| by_pullups)).map(ChipAddress::pullups)
    }

    /// Its status before anything has been heard of it.
    pub(crate) fn blank_status(&self, bus: &BusSpec) -> TileStatus {
        TileStatus {
            name: self.name.clone(),
            board: self.board.name.clone(),
            depth: Some(self.board.depth),
            bus: bus.name.clone(),
            host: bus.host.clone(),
            address: self.route.address(),
            mux: self.route.mux(),
            position: self.route.position(),
            pullups: self.pullups(),
            area: self.area(),
            scan: true,
            adc: true,
            ..TileStatus::default()
        }
    }

    /// Whether it may answer its bus's group address.
    pub(super) fn may_join_group(&self) -> bool {
        self.board.family.facts().extensible && !self.base_protocol
    }
}
