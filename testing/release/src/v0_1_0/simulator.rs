//! `tilesign_simulator`

use std::error::Error;
use std::fmt::{Debug, Display};
use std::time::Duration;

use tilesign_matrix::{Lines, Row};
use tilesign_orchestrator::address::{ChipAddress, MuxPort};
use tilesign_orchestrator::bus::{BusError, Connector};
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::Moment;
use tilesign_protocol::Bitmap;
use tilesign_simulator::{
    BaseChip, Conditions, Counters, Fault, FaultError, Lateness, Offence, Scan, Target, TileView,
    Tiles, Transfer, Unmapped, Violation, Wall,
};

use crate::checks::AutoTraits;

implements! { BaseChip: Clone + Debug + AutoTraits }
const _: fn(u8, Unmapped, u64) -> BaseChip = BaseChip::new;
const _: fn(&BaseChip) -> u8 = BaseChip::address;
const _: fn(&mut BaseChip, u8) -> bool = BaseChip::start;
const _: fn(&mut BaseChip, u8) = BaseChip::receive;
const _: fn(&mut BaseChip) -> u8 = BaseChip::transmit;
const _: fn(&BaseChip, u8) -> Option<u16> = BaseChip::register;
const _: fn(&mut BaseChip) -> Option<u8> = BaseChip::take_stray_write;
const _: fn(&mut BaseChip, i16, i16) = BaseChip::measure;
const _: fn(&BaseChip) -> bool = BaseChip::is_asleep;
const _: fn(&BaseChip) -> bool = BaseChip::is_scanning;
const _: fn(&BaseChip) -> &Bitmap = BaseChip::shown;
const _: fn(&BaseChip) -> Lines = BaseChip::static_lines;
const _: fn(&mut BaseChip) -> Option<Row> = BaseChip::next_row;

closed_struct! { Conditions {
    seed: u64, oscillator_spread: f64, wander_per_minute: f64, lateness: Lateness, base_only: Tiles,
    unmapped: Unmapped, blank_calibration: Tiles,
} }
implements! { Conditions: Clone + Debug + Default + PartialEq + AutoTraits }
const _: fn() -> Conditions = Conditions::ideal;

closed_struct! { Counters { clocks: u64, transfers: u64, failures: u64 } }
implements! { Counters: Copy + Debug + Default + Eq + AutoTraits }

open_enum! { Fault {
    Absent, Naks { percent: u8 }, Noise { percent: u8 }, Reset, FlippedBits { count: u8 },
    FlippedBit { register: u8, bit: u8 }, Heat { rise_c: u8 }, Sag { drop_mv: u16 }, LostWrite,
    DoubledWrite, UnconfirmedWrite, MuxReset, StuckBus, StuckChannel, Unplugged,
} }
implements! { Fault: Copy + Debug + Display + Eq + AutoTraits }
const _: [Fault; 11] = Fault::MENU;
const_fn! { Fault::name: fn(Fault) -> &'static str }
const_fn! { Fault::lasts: fn(Fault) -> bool }

closed_enum! { FaultError { NoSuchTarget(Target), DoesNotApply(Fault, Target) } }
implements! { FaultError: Clone + Eq + Error + AutoTraits }

closed_struct! { Lateness { usual: Duration, rare: Duration } }
implements! { Lateness: Copy + Debug + Eq + AutoTraits }
const _: Lateness = Lateness::NONE;
const _: Lateness = Lateness::BUSY_HOST;

open_enum! { Offence {
    SeveralChannelsOpen(Vec<MuxPort>), SeveralAnswered(ChipAddress),
    StrayWrite { tile: String, register: u8 }, BrokenRule { tile: String, rule: &'static str },
} }
implements! { Offence: Clone + Eq + Error + AutoTraits }

closed_struct! { Scan { start: Duration, number: u16, blink_lit: bool, frame: u64 } }
implements! { Scan: Copy + Debug + Eq + AutoTraits }
const _: fn(&Bitmap) -> u64 = Scan::hash;

closed_enum! { Target {
    Tile(String), Channel { bus: String, port: MuxPort }, Mux { bus: String, address: ChipAddress },
    Bus(String),
} }
implements! { Target: Clone + Debug + Display + Eq + AutoTraits }
fn target_tile(name: impl Into<String>) -> Target {
    Target::tile(name)
}
fn target_bus(name: impl Into<String>) -> Target {
    Target::bus(name)
}

open_struct! { TileView {
    picture: Canvas, blink_lit: bool, light: u8, asleep: bool, present: bool,
} }
implements! { TileView: Clone + Debug + Eq + AutoTraits }

closed_enum! { Tiles { None, All, Named(Vec<String>) } }
implements! { Tiles: Clone + Debug + Eq + AutoTraits }
fn tiles_named(names: impl IntoIterator<Item = impl Into<String>>) -> Tiles {
    Tiles::named(names)
}

open_struct! { Transfer {
    start: Duration, end: Duration, address: Option<ChipAddress>, open_channels: Vec<MuxPort>,
    written: Vec<u8>, read: Vec<u8>, clocks: u64, result: Result<(), BusError>,
} }
implements! { Transfer: Clone + Debug + Eq + AutoTraits }

closed_enum! { Unmapped { Noise, Constant(u16) } }
implements! { Unmapped: Copy + Debug + Eq + AutoTraits }

closed_struct! { Violation { at: Duration, bus: String, offence: Offence } }
implements! { Violation: Clone + Eq + Error + AutoTraits }

implements! { Wall: Clone + Connector + Debug + Send + Sync + Unpin }
const _: fn(&Wall, Moment) -> Canvas = Wall::picture;
const _: fn(&Wall, Moment) -> Canvas = Wall::picture_with_blink;
const _: fn(&Wall, Moment, &str) -> Option<TileView> = Wall::tile;
const _: fn(&Wall, Moment, &str, u8) -> Option<u16> = Wall::register;
const _: fn(&Wall, &str) -> Option<Vec<MuxPort>> = Wall::open_channels;
const _: fn(&Wall, &str) -> Option<Counters> = Wall::counters;
const _: fn(&Wall) -> Vec<Violation> = Wall::violations;
const _: fn(&Wall, bool) = Wall::log_transfers;
const _: fn(&Wall, &str) -> Option<Vec<Transfer>> = Wall::take_transfers;
const _: fn(&Wall, Moment, bool) = Wall::trace_scans;
const _: fn(&Wall, Moment, &str) -> Option<Vec<Scan>> = Wall::take_scans;
const _: fn(&Layout) -> Wall = Wall::new;
const _: fn(&Layout, Conditions) -> Wall = Wall::with_conditions;
const _: fn(&Wall, &Layout) = Wall::rewire;
const _: fn(&Wall, Moment, &Target, Fault) -> Result<(), FaultError> = Wall::inject;
const _: fn(&Wall, Moment, &Target, Fault) -> Result<(), FaultError> = Wall::clear;
const _: fn(&Wall, Moment) = Wall::clear_all;
