//! What can be said of a wall without its hardware.

use std::time::Duration;

use serde::Serialize;

use super::check::{RowScanLoad, tiles_by_segment};
use super::model::{BusId, BusSpec, Layout, Tile};
use super::problem::LayoutProblem;
use crate::address::{ChipAddress, MuxPort};
use crate::bus::i2c_clocks;
use crate::canvas::{Rect, Size};
use crate::chip::Board;

/// What to solder, and what to expect of it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The size of the canvas.
    pub canvas: Size,
    /// In the layout's order.
    pub tiles: Vec<TileReport>,
    /// In the layout's order.
    pub buses: Vec<BusReport>,
    /// What is allowed but unlikely to work as meant.
    pub warnings: Vec<LayoutProblem>,
}

/// One tile.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TileReport {
    /// Its name.
    pub name: String,
    /// Its board's name.
    pub board: String,
    /// Its bus's name.
    pub bus: String,
    /// The way to it on that bus, such as `0x70.3/0x21`.
    pub route: String,
    /// None in an SPI chain.
    pub address: Option<ChipAddress>,
    /// The channel that it is behind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mux: Option<MuxPort>,
    /// Its place in an SPI chain.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<u16>,
    /// The ADDR pins that need a resistor. None if its address is set some other way.
    pub pullups: Option<Vec<u8>>,
    /// The part of the canvas that it shows.
    pub area: Rect,
    /// Its clockwise turn, in degrees.
    pub rotate: u16,
    /// Whether its picture is flipped before the turn.
    pub mirror: bool,
    /// Whether it is held to the base protocol.
    pub base_protocol: bool,
}

/// One bus and its budget.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BusReport {
    /// Its name.
    pub name: String,
    /// The machine that drives it, in a sign of several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub host: Option<String>,
    /// Its device file.
    pub device: String,
    /// Its clock.
    pub clock_hz: u32,
    /// How many tiles it has.
    pub tiles: usize,
    /// Those with tiles, the trunk first.
    pub segments: Vec<SegmentReport>,
    /// The address for broadcasts, which nothing else on the bus may have.
    pub group_address: Option<ChipAddress>,
    /// Clocks on the wire when every LED changes, switching of muxes included.
    pub full_frame_clocks: usize,
    /// The time that they take, with the pauses that boards need and the rows scanned meanwhile.
    pub full_frame_ms: f64,
    /// The most frames a second when every LED changes, within the layout's own `fps`.
    pub fps: f64,
    /// How often a second the host scans the boards that need it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scan_hz: Option<u16>,
    /// The share of the bus's time, from 0 to 1, that scanning takes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scan_load: Option<f64>,
    /// Roughly what its LEDs draw when all are fully lit at full brightness.
    pub worst_case_ma: u64,
}

/// The trunk of a bus, or one mux channel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SegmentReport {
    /// None for the trunk.
    pub mux: Option<MuxPort>,
    /// How many tiles it has.
    pub tiles: usize,
}

impl Report {
    /// Works out the report.
    pub fn of(layout: &Layout) -> Self {
        let tile = |tile| TileReport::of(tile, layout);
        let bus = |(index, bus)| BusReport::of(BusId(index), bus, layout);
        Self {
            canvas: layout.canvas,
            tiles: layout.tiles.iter().map(tile).collect(),
            buses: layout.buses.iter().enumerate().map(bus).collect(),
            warnings: layout.warnings.clone(),
        }
    }
}

impl TileReport {
    fn of(tile: &Tile, layout: &Layout) -> Self {
        Self {
            name: tile.name.clone(),
            board: tile.board.name.clone(),
            bus: layout.bus_of(tile).name.clone(),
            route: tile.route.to_string(),
            address: tile.route.address(),
            mux: tile.route.mux(),
            position: tile.route.position(),
            pullups: tile.pullups(),
            area: tile.area(),
            rotate: tile.orientation.rotation.degrees(),
            mirror: tile.orientation.mirror,
            base_protocol: tile.base_protocol,
        }
    }
}

impl BusReport {
    fn of(id: BusId, bus: &BusSpec, layout: &Layout) -> Self {
        let segments: Vec<_> = tiles_by_segment(&layout.tiles, id)
            .into_iter()
            .map(|(mux, tiles)| SegmentReport { mux, tiles })
            .collect();
        let tiles = layout.tiles.iter().filter(|tile| tile.bus == id);
        let boards = || tiles.clone().map(|tile| &*tile.board);
        let pixel_clocks: usize = boards().map(Board::full_frame_clocks).sum();
        let full_frame_clocks = pixel_clocks + mux_writes(&segments) * i2c_clocks(1, 0);
        let mut pauses: Duration = boards().map(|board| board.frame_pauses(bus.byte_gap)).sum();
        let frame_gaps = boards().map(|board| board.family.facts().frame_gap);
        pauses += frame_gaps.max().unwrap_or_default();
        let wire_ms = full_frame_clocks as f64 * 1000.0 / f64::from(bus.clock_hz);
        let scanning = RowScanLoad::of(&layout.tiles, id).zip(bus.scan_hz);
        let scan_load = scanning.map(|(scanning, hz)| scanning.load(hz, bus.clock_hz).min(1.0));
        // An overloaded scan still lets one transfer through after each row.
        let free = (1.0 - scan_load.unwrap_or(0.0)).max(0.01);
        let scan_ms = bus.scan_hz.map_or(0.0, |hz| 1000.0 / f64::from(hz));
        let full_frame_ms = ((wire_ms + pauses.as_secs_f64() * 1000.0) / free).max(scan_ms);
        Self {
            name: bus.name.clone(),
            host: bus.host.clone(),
            device: bus.device.to_string(),
            clock_hz: bus.clock_hz,
            tiles: segments.iter().map(|segment| segment.tiles).sum(),
            segments,
            group_address: bus.group_address,
            full_frame_clocks,
            full_frame_ms,
            fps: (1000.0 / full_frame_ms).min(f64::from(layout.fps)),
            scan_hz: bus.scan_hz,
            scan_load,
            worst_case_ma: boards()
                .map(Board::worst_case_ua)
                .sum::<u64>()
                .div_ceil(1000),
        }
    }
}

/// One write opens each channel, unless it is the only one and stays open. With several muxes,
/// each must also be closed before the next is opened.
fn mux_writes(segments: &[SegmentReport]) -> usize {
    let ports = segments.iter().filter_map(|segment| segment.mux);
    let mut muxes: Vec<_> = ports.map(|port| port.address).collect();
    let channels = muxes.len();
    muxes.dedup();
    [channels, muxes.len()]
        .into_iter()
        .filter(|&count| count > 1)
        .sum()
}
