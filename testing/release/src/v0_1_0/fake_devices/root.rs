//! `tilesign_fake_devices`

use std::ffi::OsString;
use std::fmt::Debug;
use std::io;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tilesign_fake_devices::{
    Call, Driver, FakeDevices, Logged, Message, Options, SpiTransfer, Sysfs, is_preloaded,
};
use tilesign_orchestrator::bus::Device;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::layout::Layout;
use tilesign_simulator::{Conditions, Wall};

use crate::checks::AutoTraits;

closed_enum! { Call {
    Open, Close, Write(Vec<u8>), Read(usize), Ioctl(u32, u64), I2cMessages(Vec<Message>),
    SpiMessage(Vec<SpiTransfer>),
} }
implements! { Call: Clone + Debug + DeserializeOwned + Eq + Serialize + AutoTraits }

closed_enum! { Driver { Bcm2835 = 0, DesignWare = 1, Gpio = 2, Usb = 3 } }
implements! { Driver: Copy + Debug + Eq + AutoTraits }

implements! { FakeDevices: Send + Sync + Unpin }
const _: fn(&Layout) -> io::Result<FakeDevices> = FakeDevices::new;
const _: fn(&Layout, Options) -> io::Result<FakeDevices> = FakeDevices::with_options;
const _: fn(&FakeDevices) -> [(&'static str, OsString); 2] = FakeDevices::env;
const _: fn(&FakeDevices) -> &Wall = FakeDevices::wall;
const _: fn(&FakeDevices) -> Canvas = FakeDevices::picture;
const _: fn(&FakeDevices) -> &Sysfs = FakeDevices::sysfs;
const _: fn(&FakeDevices) -> Vec<Logged> = FakeDevices::take_calls;
const _: fn(&FakeDevices, Device, Option<i32>) = FakeDevices::fail_open;
const _: fn(&FakeDevices, Device, i32) = FakeDevices::fail_next_transfer;

closed_struct! { Logged { device: Device, call: Call, errno: Option<i32> } }
implements! { Logged: Clone + Debug + Eq + AutoTraits }

closed_enum! { Message { Write(u16, Vec<u8>), Read(u16, usize) } }
implements! { Message: Clone + Debug + DeserializeOwned + Eq + Serialize + AutoTraits }

closed_struct! { Options { driver: Driver, wire_time: bool, log: bool, conditions: Conditions } }
implements! { Options: Clone + Debug + Default + AutoTraits }

closed_struct! { SpiTransfer { bytes: Vec<u8>, delay_us: u16, cs_change: bool } }
implements! { SpiTransfer: Clone + Debug + DeserializeOwned + Eq + Serialize + AutoTraits }

implements! { Sysfs: Clone + Debug + AutoTraits }
const _: fn(&Sysfs) -> &Path = Sysfs::devices;
const _: fn(&Sysfs, u8, Driver, u32) -> io::Result<()> = Sysfs::set_adapter;
const _: fn(&Sysfs, u8, u8, u8) -> io::Result<()> = Sysfs::set_mux_channel;
const _: fn(&Sysfs, u8, u8) -> io::Result<()> = Sysfs::bind;
const _: fn(&Sysfs, u8, u8) -> io::Result<()> = Sysfs::unbind;
const _: fn(&Sysfs, usize) -> io::Result<()> = Sysfs::set_spidev_buffer;

const _: fn() -> bool = is_preloaded;
