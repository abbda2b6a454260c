//! The tiles, buses and events. These types are released as closed, so they gain no fields.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::address::{ChipAddress, MuxPort};
use crate::canvas::{Depth, Rect, Size};
use crate::units::{Brightness, Celsius, Millivolts};

/// The whole sign.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    /// The size of the canvas.
    pub canvas: Size,
    /// Seconds since the sign started.
    pub uptime_s: u64,
    /// Microseconds from one row to the next.
    pub scan_us: u16,
    /// Milliseconds of one blink cycle.
    pub blink_ms: u16,
    /// The wall-wide setting; a tile may have its own.
    pub brightness: Brightness,
    /// Whether chips are told to follow the shared time base.
    pub sync: bool,
    /// Whether the supply is low anywhere on the wall.
    pub supply_alarm: Option<Alarm>,
    /// The most that the LEDs can be drawing, if the layout sets a limit.
    pub current_ma: Option<u32>,
    /// A few words on the content.
    pub showing: String,
    /// In the layout's order.
    pub tiles: Vec<TileStatus>,
    /// In the layout's order.
    pub buses: Vec<BusStatus>,
    /// The latest events, oldest first.
    pub events: Vec<Event>,
}

/// One module.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "each is an independent JSON field"
)]
pub struct TileStatus {
    /// Its name.
    pub name: String,
    /// The name of its board.
    pub board: String,
    /// What its LEDs can show.
    pub depth: Option<Depth>,
    /// The name of its bus.
    pub bus: String,
    /// The machine that drives it, in a sign of several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub host: Option<String>,
    /// Its I2C address; none on SPI.
    pub address: Option<ChipAddress>,
    /// The mux channel that it hangs on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mux: Option<MuxPort>,
    /// Its place in an SPI chain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position: Option<u16>,
    /// The ADDR pins that need a pull-up, on boards that are addressed that way.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pullups: Option<Vec<u8>>,
    /// The part of the canvas that it shows.
    pub area: Rect,
    /// Whether it answers.
    pub state: TileState,
    /// The last reading; none before the first, or without a sensor.
    pub temperature_c: Option<Celsius>,
    /// The last reading; none before the first, or without a sensor.
    pub supply_mv: Option<Millivolts>,
    /// The readings are old: the chip is asleep, offline or not measuring.
    pub stale: bool,
    /// Whether it is hot.
    pub heat_alarm: Option<Alarm>,
    /// Its own setting, which alarms and the limit on current may overrule.
    pub brightness: Brightness,
    /// Whether its matrix is set to be scanned.
    pub scan: bool,
    /// Whether it is set to measure.
    pub adc: bool,
    /// Whether it can follow the shared time base.
    pub extended: bool,
    /// How far it was ahead of the time base when last measured.
    pub phase_error_us: Option<i32>,
    /// Its settings, as last written or read.
    pub registers: Vec<Register>,
    /// Failed transfers and wrong read-backs since the start.
    pub errors: u64,
    /// The latest of them.
    pub last_error: Option<String>,
}

/// Whether a module answers.
///
/// ```text
/// Probing --> Online <--> Asleep
///    |         ^  |
///    '--> Offline <'
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TileState {
    /// Not yet heard from.
    #[default]
    Probing,
    /// Set up and drawing.
    Online,
    /// In low-power mode, and left alone.
    Asleep,
    /// Not answering; it is tried again and again.
    Offline,
}

impl fmt::Display for TileState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Probing => "probing",
            Self::Online => "online",
            Self::Asleep => "asleep",
            Self::Offline => "offline",
        })
    }
}

/// How far a reading is beyond the layout's limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Alarm {
    /// Beyond the first.
    Warning,
    /// Beyond the second.
    Critical,
}

/// One register of a chip.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Register {
    /// Its address.
    pub address: u8,
    /// What it is for.
    pub name: String,
    /// What it holds.
    pub value: u16,
}

/// One bus.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BusStatus {
    /// Its name.
    pub name: String,
    /// The machine that drives it, in a sign of several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub host: Option<String>,
    /// Its device file.
    pub device: String,
    /// Its clock, as the layout gives it.
    pub clock_hz: u32,
    /// Whether it carries transfers.
    pub state: BusState,
    /// Frames that it kept up with in the last second, changed or not.
    pub fps: f64,
    /// The share of the last second that it spent in transfers, from 0 to 1.
    pub load: f64,
    /// Failed transfers since the start.
    pub errors: u64,
}

/// Whether a bus carries transfers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BusState {
    /// It does.
    #[default]
    Running,
    /// A line is held low.
    Stuck,
    /// Its adapter is gone.
    Unplugged,
}

impl fmt::Display for BusState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Running => "running",
            Self::Stuck => "stuck",
            Self::Unplugged => "unplugged",
        })
    }
}

/// Something that happened.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Event {
    /// Counts up from 0, so that a reader can tell which events are new.
    pub id: u64,
    /// When.
    pub time: Timestamp,
    /// How much it matters.
    pub severity: Severity,
    /// What. It may hold users' text, control characters included.
    pub message: String,
}

/// How much an event matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    /// All is well.
    Info,
    /// Worth a look.
    Warning,
    /// Part of the sign is not working.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Info => "info",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}
