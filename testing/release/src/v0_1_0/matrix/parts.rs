//! `tilesign_matrix::parts`

use std::fmt::Debug;

use tilesign_matrix::parts::{Registers, Scanner, Sensors, Shared, Slave, refresh_checksum};
use tilesign_matrix::{Calibration, Lines, Row};

use crate::checks::{AutoTraits, any};

implements! { Registers: Clone + Debug + Shared + AutoTraits }
const _: Registers = Registers::ZERO;
const _: fn(&mut Registers) = Registers::reset;
const _: fn(&Registers) -> bool = Registers::is_asleep;
const _: fn(&Registers) -> bool = Registers::is_scanning;
const _: fn(&Registers) -> bool = Registers::is_measuring;
const _: fn(&Registers) -> Option<u8> = Registers::group_address;
const _: fn(&Registers) -> Lines = Registers::static_lines;
const _: fn(&mut Registers) = Registers::wake;

implements! { Scanner: Clone + Debug + AutoTraits }
const _: Scanner = Scanner::RESET;
fn scanner_next_row(it: &mut Scanner, shared: &mut impl Shared, tick: u16) -> Row {
    Scanner::next_row(it, shared, tick)
}
fn scanner_poll<S: Shared>(it: &mut Scanner, shared: &mut S, pause: impl Fn(&mut S, &mut Scanner)) {
    Scanner::poll::<S>(it, shared, pause)
}

implements! { Sensors: Clone + Debug + AutoTraits }
fn sensors_new(shared: &mut impl Shared, calibration: Calibration) -> Sensors {
    Sensors::new(shared, calibration)
}
fn sensors_store_temperature(it: &mut Sensors, shared: &mut impl Shared, code: i16) {
    Sensors::store_temperature(it, shared, code)
}
fn sensors_store_supply(shared: &mut impl Shared, code: i16) {
    Sensors::store_supply(shared, code)
}

struct OutsideShared(*const ());
impl Shared for OutsideShared {
    fn with<R>(&mut self, _: impl FnOnce(&mut Registers) -> R) -> R {
        any()
    }
}

implements! { Slave: Clone + Debug + AutoTraits }
const _: Slave = Slave::RESET;
const _: fn(&mut Slave, u8) = Slave::handle_pointer;
const _: fn(&Slave) -> bool = Slave::is_write_only;
const _: fn(&mut Slave, &mut Registers, u16, u16) = Slave::handle_word;
const _: fn(&Slave, &Registers) -> u16 = Slave::peek;
const _: fn(&mut Slave) = Slave::advance;

fn call_refresh_checksum<S: Shared>(shared: &mut S, pause: impl FnMut(&mut S)) {
    refresh_checksum::<S>(shared, pause)
}
