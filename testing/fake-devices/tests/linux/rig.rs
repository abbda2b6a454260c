//! Runs part of a test in a second process, over the preloaded library.

use std::io::{BufRead, BufReader, Read, Write, stdin};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::{env, thread};

use tilesign_fake_devices::{Call, Driver, FakeDevices, Options, is_preloaded};
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Bus, Connector, Device, I2cBus, Linux, OpenError, SpiBus};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::ManualClock;

pub(crate) const I2C: Device = Device::I2c(1);
pub(crate) const SPI: Device = Device::Spi { bus: 0, select: 1 };

const LAYOUT: &str = r#"
    bus.main = { device = "/dev/i2c-1", clock_hz = 400_000 }
    bus.chain = { device = "/dev/spidev0.1" }
    bus.first = { device = "/dev/i2c-20" }
    bus.second = { device = "/dev/i2c-21" }

    [[grid]]
    board = "xmega-16x8"
    bus = "main"
    columns = 2
    rows = 1
    first_address = 0x21
"#;

const IN_CHILD: &str = "TILESIGN_TEST_CHILD";
const PAUSED: &str = "<paused>";

pub(crate) fn devices(driver: Driver) -> FakeDevices {
    devices_of(
        &Layout::parse(LAYOUT, Path::new("sign.toml")).unwrap(),
        driver,
    )
}

pub(crate) fn devices_of(layout: &Layout, driver: Driver) -> FakeDevices {
    let options = Options {
        driver,
        wire_time: false,
        ..Options::default()
    };
    FakeDevices::with_options(layout, options).unwrap()
}

/// Starts this same test again, where it runs `program` in place of this call and then exits.
/// So a test may have only one such `program`, and must check results only after it.
pub(crate) fn run(devices: &FakeDevices, program: impl FnOnce()) {
    run_with_pauses(devices, program, |_| {});
}

/// The same, but whenever the program calls [`pause`], runs `meanwhile` with a count from zero.
pub(crate) fn run_with_pauses(
    devices: &FakeDevices,
    program: impl FnOnce(),
    mut meanwhile: impl FnMut(usize),
) {
    if env::var_os(IN_CHILD).is_some() {
        assert!(is_preloaded(), "real devices would be in reach");
        program();
        // Exiting runs no destructor, and this process has made a folder of its own.
        let [_, (_, folder)] = devices.env();
        std::fs::remove_dir_all(folder).unwrap();
        // Not zero, which a run that matched no test would give too.
        std::process::exit(42);
    }
    let mut child = Command::new(env::current_exe().unwrap())
        .args([thread::current().name().unwrap(), "--exact", "--nocapture"])
        .envs(devices.env())
        .env(IN_CHILD, "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let pauses = lines.filter(|line| line.as_ref().unwrap().ends_with(PAUSED));
    for (count, _) in pauses.enumerate() {
        meanwhile(count);
        child.stdin.as_ref().unwrap().write_all(b"\n").unwrap();
    }
    assert_eq!(child.wait().unwrap().code(), Some(42), "the program failed");
}

/// Lets the test act on the devices, and waits until it has.
pub(crate) fn pause() {
    println!("{PAUSED}");
    stdin().read_exact(&mut [0]).unwrap();
}

pub(crate) fn open(device: Device) -> Result<Bus, OpenError> {
    Linux::new().open(device, 2_000_000, Arc::new(ManualClock::default()))
}

pub(crate) fn open_i2c(device: Device) -> Box<dyn I2cBus> {
    match open(device).unwrap() {
        Bus::I2c(bus) => bus,
        Bus::Spi(_) => panic!("{device} opened as SPI"),
    }
}

pub(crate) fn open_spi() -> Box<dyn SpiBus> {
    match open(SPI).unwrap() {
        Bus::Spi(bus) => bus,
        Bus::I2c(_) => panic!("{SPI} opened as I2C"),
    }
}

pub(crate) fn at(address: u8) -> ChipAddress {
    ChipAddress::new(address).unwrap()
}

pub(crate) fn calls(devices: &FakeDevices) -> Vec<Call> {
    let log = devices.take_calls().into_iter();
    log.map(|entry| entry.call).collect()
}

/// The calls that would put something on a wire.
pub(crate) fn traffic(devices: &FakeDevices) -> Vec<Call> {
    let mut calls = calls(devices);
    calls.retain(|call| !matches!(call, Call::Open | Call::Close | Call::Ioctl(..)));
    calls
}
