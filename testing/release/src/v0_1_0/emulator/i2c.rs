//! `tilesign_emulator::i2c`

use std::fmt::{Debug, Display};
use std::time::Duration;

use tilesign_emulator::Fault;
use tilesign_emulator::i2c::{Bus, Device, Error, Wires};

use crate::checks::{AutoTraits, any};

open_struct! { Bus<OutsideDevice> { devices: Vec<OutsideDevice> } }
implements! { Bus<u8>: AutoTraits }
const _: fn(u32, Vec<OutsideDevice>) -> Bus<OutsideDevice> = Bus::<OutsideDevice>::new;
const _: fn(&Bus<OutsideDevice>) -> Duration = Bus::<OutsideDevice>::now;
const _: fn(&Bus<OutsideDevice>) -> Wires = Bus::<OutsideDevice>::wires;
const _: fn(&Bus<OutsideDevice>) -> u64 = Bus::<OutsideDevice>::stretched_clocks;
const _: fn(&mut Bus<OutsideDevice>, Duration) -> Result<(), Error> = Bus::<OutsideDevice>::wait;
const _: fn(&mut Bus<OutsideDevice>, u8, &[u8]) -> Result<(), Error> = Bus::<OutsideDevice>::write;
const _: fn(&mut Bus<OutsideDevice>, u8, &mut [u8]) -> Result<(), Error> =
    Bus::<OutsideDevice>::read;
const _: fn(&mut Bus<OutsideDevice>, u8, &[u8], &mut [u8]) -> Result<(), Error> =
    Bus::<OutsideDevice>::write_read;
const _: fn(&mut Bus<OutsideDevice>, u8, &[u8]) -> Result<(), Error> =
    Bus::<OutsideDevice>::begin_write;
const _: fn(&mut Bus<OutsideDevice>, u8) -> Result<bool, Error> = Bus::<OutsideDevice>::send;
const _: fn(&mut Bus<OutsideDevice>, bool) -> Result<u8, Error> = Bus::<OutsideDevice>::receive;
const _: fn(&mut Bus<OutsideDevice>) -> Result<(), Error> = Bus::<OutsideDevice>::start;
const _: fn(&mut Bus<OutsideDevice>, bool) -> Result<bool, Error> = Bus::<OutsideDevice>::clock;
const _: fn(&mut Bus<OutsideDevice>) -> Result<(), Error> = Bus::<OutsideDevice>::stop;
const _: fn(&mut Bus<OutsideDevice>) -> Result<(), Error> = Bus::<OutsideDevice>::abandon;
const _: fn(&mut Bus<OutsideDevice>) -> Result<(), Error> = Bus::<OutsideDevice>::recover;

struct OutsideDevice(*const ());
impl Device for OutsideDevice {
    fn run_until(&mut self, _: Duration) -> Result<(), Fault> {
        any()
    }
    fn handle_wires(&mut self, _: Wires) {}
    fn wires(&self) -> Wires {
        any()
    }
}
implements! { dyn Device: Device }

closed_enum! { Error { NoAnswer, Refused, SclStuck, SdaStuck, Fault(usize, Fault) } }
implements! { Error: Clone + Debug + Display + Eq + std::error::Error + AutoTraits }

closed_struct! { Wires { scl: bool, sda: bool } }
implements! { Wires: Copy + Debug + Eq + AutoTraits }
const _: Wires = Wires::RELEASED;
