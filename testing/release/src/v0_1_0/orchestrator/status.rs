//! `tilesign_orchestrator::status`

use std::fmt::{Debug, Display};

use jiff::Timestamp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tilesign_orchestrator::address::{ChipAddress, MuxPort};
use tilesign_orchestrator::canvas::{Depth, Rect, Size};
use tilesign_orchestrator::status::{
    Alarm, BusState, BusStatus, Event, Register, Severity, Status, TileState, TileStatus,
};
use tilesign_orchestrator::units::{Brightness, Celsius, Millivolts};

use crate::checks::AutoTraits;

closed_enum! { Alarm { Warning = 0, Critical = 1 } }
implements! { Alarm: Copy + Debug + DeserializeOwned + Ord + Serialize + AutoTraits }

closed_enum! { BusState { Running = 0, Stuck = 1, Unplugged = 2 } }
implements! {
    BusState: Copy + Debug + Default + DeserializeOwned + Display + Eq + Serialize + AutoTraits
}

closed_struct! { BusStatus {
    name: String, host: Option<String>, device: String, clock_hz: u32, state: BusState, fps: f64,
    load: f64, errors: u64,
} }
implements! {
    BusStatus: Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize + AutoTraits
}

closed_struct! { Event { id: u64, time: Timestamp, severity: Severity, message: String } }
implements! { Event: Clone + Debug + DeserializeOwned + Eq + Serialize + AutoTraits }

closed_struct! { Register { address: u8, name: String, value: u16 } }
implements! { Register: Clone + Debug + DeserializeOwned + Eq + Serialize + AutoTraits }

closed_enum! { Severity { Info = 0, Warning = 1, Error = 2 } }
implements! { Severity: Copy + Debug + DeserializeOwned + Ord + Serialize + AutoTraits }

closed_struct! { Status {
    canvas: Size, uptime_s: u64, scan_us: u16, blink_ms: u16, brightness: Brightness, sync: bool,
    supply_alarm: Option<Alarm>, current_ma: Option<u32>, showing: String, tiles: Vec<TileStatus>,
    buses: Vec<BusStatus>, events: Vec<Event>,
} }
implements! {
    Status: Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize + AutoTraits
}

closed_enum! { TileState { Probing = 0, Online = 1, Asleep = 2, Offline = 3 } }
implements! {
    TileState: Copy + Debug + Default + DeserializeOwned + Display + Ord + Serialize + AutoTraits
}

closed_struct! { TileStatus {
    name: String, board: String, depth: Option<Depth>, bus: String, host: Option<String>,
    address: Option<ChipAddress>, mux: Option<MuxPort>, position: Option<u16>,
    pullups: Option<Vec<u8>>, area: Rect, state: TileState, temperature_c: Option<Celsius>,
    supply_mv: Option<Millivolts>, stale: bool, heat_alarm: Option<Alarm>, brightness: Brightness,
    scan: bool, adc: bool, extended: bool, phase_error_us: Option<i32>, registers: Vec<Register>,
    errors: u64, last_error: Option<String>,
} }
implements! {
    TileStatus: Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize + AutoTraits
}
