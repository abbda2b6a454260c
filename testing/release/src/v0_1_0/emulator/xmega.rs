//! `tilesign_emulator::xmega`

use std::fmt::Debug;

use tilesign_emulator::avr::Cpu;
use tilesign_emulator::i2c::Device;
use tilesign_emulator::leds::{Active, Recording};
use tilesign_emulator::xmega::{Board, Hang, Hold, Power, Reset, RowLoad, Sensor, Xmega};
use tilesign_emulator::{Image, ImageError};

use crate::checks::AutoTraits;

closed_struct! { Board {
    rows: Active, columns: Active, straps: [Option<f64>; 8], row_load: RowLoad, row_farads: f64,
    pull_ohms: f64, supply_volts: f64, temperature_c: f64, sensor: Sensor, clock_error: f64,
    watchdog_error: f64, flags_every_stop: bool,
} }
implements! { Board: Clone + Debug + Default + AutoTraits }
const _: fn(Board, u8, f64) -> Board = Board::strapped;

closed_enum! { Hang { MainLoop = 0, Everything = 1 } }
implements! { Hang: Copy + Debug + Eq + AutoTraits }

closed_struct! { Hold { cycles: u64, since: u64, pc: u32, twi_status: u8, power: Power } }
implements! { Hold: Copy + Debug + Ord + AutoTraits }

closed_enum! { Power { Running = 0, Idle = 1, Standby = 2, Down = 3 } }
implements! { Power: Copy + Debug + Ord + AutoTraits }

closed_enum! { Reset { Pin = 2, Watchdog = 8, Software = 32 } }
implements! { Reset: Copy + Debug + Eq + AutoTraits }

closed_enum! { RowLoad { None, PullDown(f64), PullUp(f64), NpnBase(f64), PnpBase(f64) } }
implements! { RowLoad: Copy + Debug + AutoTraits }

closed_struct! { Sensor { room: (u8, u16), hot: (u8, u16), stored: bool } }
implements! { Sensor: Copy + Debug + AutoTraits }

implements! { Xmega: Device + AutoTraits }
const _: fn(&Image, Board) -> Result<Xmega, ImageError> = Xmega::new;
const _: fn(&mut Xmega, f64) = Xmega::set_clock_error;
const _: fn(&mut Xmega, f64) = Xmega::set_temperature;
const _: fn(&mut Xmega, f64) = Xmega::set_supply;
const _: fn(&mut Xmega) = Xmega::reset;
const _: fn(&mut Xmega, Hang) = Xmega::hang;
const _: fn(&mut Xmega) = Xmega::record;
const _: fn(&mut Xmega) -> Recording = Xmega::recording;
const _: fn(&Xmega) -> &Cpu = Xmega::cpu;
const _: fn(&Xmega) -> u64 = Xmega::cycles;
const _: fn(&Xmega) -> u64 = Xmega::sleeping_cycles;
const _: fn(&Xmega) -> Power = Xmega::power;
const _: fn(&Xmega) -> bool = Xmega::is_adc_powered;
const _: fn(&Xmega) -> &[Reset] = Xmega::resets;
const _: fn(&Xmega) -> usize = Xmega::deepest_stack;
const _: fn(&mut Xmega) -> Option<Hold> = Xmega::take_longest_hold;
