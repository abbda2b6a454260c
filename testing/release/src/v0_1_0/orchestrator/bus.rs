//! `tilesign_orchestrator::bus`

use std::cell::Cell;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use miette::Diagnostic;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{
    Adapter, AdapterKind, Bus, BusError, Connector, Device, Gpio, I2cBus, Linux, OpenError, SpiBus,
    wire_time,
};
use tilesign_orchestrator::time::Clock;

use crate::checks::{AutoTraits, any};

open_struct! { Adapter { number: u8, name: String, kind: AdapterKind, clock_hz: Option<u32> } }
implements! { Adapter: Clone + Debug + Eq + AutoTraits }

open_enum! { AdapterKind { Bcm2835, DesignWare, Gpio { delay_us: Option<u32> }, Other } }
implements! { AdapterKind: Copy + Debug + Eq + AutoTraits }

closed_enum! { Bus { I2c(Box<dyn I2cBus>), Spi(Box<dyn SpiBus>) } }
implements! { Bus: Send + Unpin }

closed_enum! { BusError { Nak = 0, Disturbed = 1, Stuck = 2, Unplugged = 3, Claimed = 4 } }
implements! { BusError: Copy + Eq + Error + AutoTraits }

struct OutsideConnector;
impl Connector for OutsideConnector {
    fn open(&self, _: Device, _: u32, _: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        any()
    }
}
const _: fn(&OutsideConnector, Gpio) -> io::Result<()> = <OutsideConnector as Connector>::pulse_low;
const _: fn(&OutsideConnector, Device) -> Device = <OutsideConnector as Connector>::controller;
implements! { dyn Connector: Connector + Send + Sync }

closed_enum! { Device { I2c(u8), Spi { bus: u8, select: u8 } } }
implements! { Device: Copy + Debug + Display + Hash + Ord + AutoTraits }

closed_struct! { Gpio { 0: u8 } }
const _: fn(u8) -> Gpio = Gpio;
implements! { Gpio: Copy + Debug + Eq + AutoTraits }

struct OutsideI2cBus(Cell<()>);
impl I2cBus for OutsideI2cBus {
    fn write(&mut self, _: ChipAddress, _: &[u8]) -> Result<(), BusError> {
        any()
    }
    fn read(&mut self, _: ChipAddress, _: &mut [u8]) -> Result<(), BusError> {
        any()
    }
    fn write_read(&mut self, _: ChipAddress, _: &[u8], _: &mut [u8]) -> Result<(), BusError> {
        any()
    }
}
implements! { dyn I2cBus: I2cBus + Send }

implements! { Linux: Connector + Copy + Debug + Default + AutoTraits }
const_fn! { Linux::new: fn() -> Linux }
const _: fn(&Linux, Device) -> Option<Adapter> = Linux::adapter;

closed_struct! { OpenError { device: Device, reason: String, remedy: Option<String> } }
implements! { OpenError: Clone + Diagnostic + Eq + Error + AutoTraits }

struct OutsideSpiBus(Cell<()>);
impl SpiBus for OutsideSpiBus {
    fn send(&mut self, _: &[u8], _: Duration) -> Result<(), BusError> {
        any()
    }
}
implements! { dyn SpiBus: SpiBus + Send }

const _: fn(usize, u32) -> Duration = wire_time;
