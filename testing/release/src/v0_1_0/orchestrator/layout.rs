//! `tilesign_orchestrator::layout`

use std::collections::BTreeSet;
use std::error::Error;
use std::fmt::Debug;
use std::hash::Hash;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use miette::Diagnostic;
use serde::Serialize;
use tilesign_orchestrator::address::{ChipAddress, MuxPort, Route};
use tilesign_orchestrator::bus::{Adapter, Device, Gpio};
use tilesign_orchestrator::canvas::{Orientation, Point, Rect, Size};
use tilesign_orchestrator::chip::Board;
use tilesign_orchestrator::content::{Programme, Surface};
use tilesign_orchestrator::layout::{
    BlinkSource, BusId, BusReport, BusSpec, HostError, Layout, LayoutError, Limits, MuxReset,
    Network, OnExit, Problem, Report, SegmentReport, Severity, Tile, TileReport,
};
use tilesign_orchestrator::units::{Brightness, Celsius, Millivolts, Rates};

use crate::checks::AutoTraits;

open_enum! { BlinkSource { Host, Chip } }
implements! { BlinkSource: Copy + Debug + Default + Eq + AutoTraits }

closed_struct! { BusId { 0: usize } }
const _: fn(usize) -> BusId = BusId;
implements! { BusId: Copy + Debug + Hash + Ord + AutoTraits }

open_struct! { BusReport {
    name: String, host: Option<String>, device: String, clock_hz: u32, tiles: usize,
    segments: Vec<SegmentReport>, group_address: Option<ChipAddress>, full_frame_clocks: usize,
    full_frame_ms: f64, fps: f64, scan_hz: Option<u16>, scan_load: Option<f64>, worst_case_ma: u64,
} }
implements! { BusReport: Clone + Debug + PartialEq + Serialize + AutoTraits }

open_struct! { BusSpec {
    name: String, device: Device, clock_hz: u32, group_address: Option<ChipAddress>,
    host: Option<String>, mux_resets: Vec<MuxReset>, scan_hz: Option<u16>, byte_gap: Duration,
} }
implements! { BusSpec: Clone + Debug + Eq + AutoTraits }

implements! { HostError: Clone + Diagnostic + Eq + Error + AutoTraits }

open_struct! { Layout {
    canvas: Size, rates: Rates, fps: u16, brightness: Brightness, blink: BlinkSource,
    on_exit: OnExit, buses: Vec<BusSpec>, tiles: Vec<Tile>, programme: Programme, limits: Limits,
    network: Network, host: Option<String>, warnings: Vec<Problem>,
} }
implements! { Layout: Clone + Debug + Send + Sync + Unpin }
fn layout_check_adapters(
    it: &Layout,
    path: &Path,
    adapter_of: impl Fn(Device) -> Option<Adapter>,
) -> Vec<Problem> {
    Layout::check_adapters(it, path, adapter_of)
}
fn layout_load(path: impl AsRef<Path>) -> Result<Layout, LayoutError> {
    Layout::load(path)
}
const _: fn(&str, &Path) -> Result<Layout, LayoutError> = Layout::parse;
const _: fn(&Layout) -> BTreeSet<&str> = Layout::hosts;
const _: fn(Layout, Option<&str>) -> Result<Layout, HostError> = Layout::for_host;
const _: for<'a> fn(&'a Layout, &Tile) -> &'a BusSpec = Layout::bus_of;
const _: fn(&Layout) -> Surface = Layout::surface;

implements! { LayoutError: Clone + Diagnostic + Eq + Error + AutoTraits }
const _: fn(&LayoutError) -> &[Problem] = LayoutError::problems;
const _: fn(&LayoutError) -> String = LayoutError::one_line;

open_struct! { Limits {
    temperature_warning: Celsius, temperature_critical: Celsius, supply_warning: Millivolts,
    supply_critical: Millivolts, current_ma: Option<u32>,
} }
implements! { Limits: Copy + Debug + Default + Eq + AutoTraits }

closed_struct! { MuxReset { address: ChipAddress, gpio: Gpio } }
implements! { MuxReset: Copy + Debug + Eq + AutoTraits }

implements! { Network: Clone + Debug + Default + Eq + AutoTraits }

open_enum! { OnExit { Blank, Keep } }
implements! { OnExit: Copy + Debug + Default + Eq + AutoTraits }

open_struct! { Problem {
    severity: Severity, file: String, line: Option<usize>, column: Option<usize>,
    text: Option<String>, message: String, help: String,
} }
implements! { Problem: Clone + Diagnostic + Eq + Error + Serialize + AutoTraits }
const _: fn(&Problem) -> String = Problem::one_line;

open_struct! { Report {
    canvas: Size, tiles: Vec<TileReport>, buses: Vec<BusReport>, warnings: Vec<Problem>,
} }
implements! { Report: Clone + Debug + PartialEq + Serialize + AutoTraits }
const _: fn(&Layout) -> Report = Report::of;

open_struct! { SegmentReport { mux: Option<MuxPort>, tiles: usize } }
implements! { SegmentReport: Clone + Debug + Eq + Serialize + AutoTraits }

closed_enum! { Severity { Error = 0, Warning = 1 } }
implements! { Severity: Copy + Debug + Eq + Serialize + AutoTraits }

open_struct! { Tile {
    name: String, board: Arc<Board>, bus: BusId, route: Route, at: Point, orientation: Orientation,
    base_protocol: bool,
} }
implements! { Tile: Clone + Debug + Eq + AutoTraits }
const _: fn(&Tile) -> Rect = Tile::area;

open_struct! { TileReport {
    name: String, board: String, bus: String, route: String, address: Option<ChipAddress>,
    mux: Option<MuxPort>, position: Option<u16>, pullups: Option<Vec<u8>>, area: Rect, rotate: u16,
    mirror: bool, base_protocol: bool,
} }
implements! { TileReport: Clone + Debug + Eq + Serialize + AutoTraits }
