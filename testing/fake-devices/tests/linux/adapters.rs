//! The engine and the bus scan on each kind of adapter, failing as that kind does.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use tilesign_fake_devices::{Driver, FakeDevices, UsbAdapter};
use tilesign_orchestrator::bus::{BusError, Linux};
use tilesign_orchestrator::canvas::{Canvas, Pixel};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::scan::BusScan;
use tilesign_orchestrator::status::{BusState, FullStatus, TileState};
use tilesign_orchestrator::time::{Clock, SystemClock};
use tilesign_simulator::{Fault, Target};

use crate::rig::{self, I2C, open_i2c};

/// The first three need transfers of 513, 181 and 33 bytes if nothing limits them.
fn layout() -> Layout {
    let source = r#"
        bus.main = { device = "/dev/i2c-1", clock_hz = 400_000 }
        sync.fps = 5
        on_exit = "keep"
        tile = [
          { name = "oled", board = "ssd1306-128x32", bus = "main", address = 0x3C, at = [0, 0] },
          { name = "grey", board = "adafruit-16x9", bus = "main", address = 0x74, at = [128, 0] },
          { name = "xmega", board = "xmega-16x8", bus = "main", address = 0x21, at = [144, 0] },
          { name = "gone", board = "xmega-16x8", bus = "main", address = 0x22, at = [160, 0] },
        ]
    "#;
    Layout::parse(source, Path::new("sign.toml")).unwrap()
}

fn inject(devices: &FakeDevices, tile: &str, fault: Fault) {
    let (wall, now) = (devices.wall(), SystemClock.now());
    wall.inject(now, &Target::tile(tile), fault).unwrap();
}

/// Shows white for a second and a half of simulated time.
fn play() -> FullStatus {
    let mut white = Canvas::new(layout().canvas);
    white.fill(Pixel::WHITE);
    let wall_clock = SystemClock.now().wall;
    let mut sign = SteppedSign::start(layout(), Arc::new(Linux::new()), wall_clock).unwrap();
    sign.handle().show_frame(white).unwrap();
    sign.run_for(Duration::from_millis(1500));
    let status = sign.handle().full_status();
    sign.stop();
    status
}

fn problems(status: &FullStatus) -> Vec<&str> {
    (status.problems.iter().map(|it| it.message.as_str())).collect()
}

fn works_with_one_tile_missing(adapter: UsbAdapter) {
    let devices = rig::devices_of(&layout(), Driver::DesignWare);
    devices.set_usb_adapter(1, adapter).unwrap();
    inject(&devices, "gone", Fault::Absent);
    rig::run(&devices, || {
        let found = BusScan::run(&mut *open_i2c(I2C), |_, _| {}).unwrap();
        let found: Vec<_> = (found.findings.iter())
            .map(|it| format!("{} {:?}", it.address, it.occupant.family().unwrap()))
            .collect();
        assert_eq!(found, ["0x21 Xmega", "0x3c Ssd1306", "0x74 Is31fl3731"]);

        let status = play();
        assert_eq!(status.buses[0].state, BusState::Running);
        assert_eq!(problems(&status), ["gone is offline: no answer"]);
    });
    for tile in ["oled", "grey", "xmega"] {
        let leds = devices
            .wall()
            .tile(SystemClock.now(), tile)
            .unwrap()
            .picture;
        assert!(leds.pixels().iter().all(|&it| it == Pixel::WHITE), "{tile}");
    }
    let mut calls = devices.take_calls();
    calls.retain(|call| call.errno == Some(libc::EOPNOTSUPP));
    // Only an unknown adapter is asked for too much: once by the scan, and once by the sign.
    let expected = if adapter == UsbAdapter::Unknown { 2 } else { 0 };
    assert_eq!(calls.len(), expected);
}

#[test]
fn a_cp2112_scans_and_plays_with_one_tile_missing() {
    works_with_one_tile_missing(UsbAdapter::Cp2112);
}

#[test]
fn a_ch341_scans_and_plays_with_one_tile_missing() {
    works_with_one_tile_missing(UsbAdapter::Ch341);
}

#[test]
fn the_limits_of_an_unknown_adapter_are_learnt() {
    works_with_one_tile_missing(UsbAdapter::Unknown);
}

fn a_low_sda_is_a_stuck_bus(driver: Driver, problem: &str) {
    let devices = rig::devices_of(&layout(), driver);
    inject(&devices, "xmega", Fault::LowSda);
    rig::run(&devices, || {
        let error = BusScan::run(&mut *open_i2c(I2C), |_, _| {}).unwrap_err();
        assert_eq!(error.cause, BusError::Stuck);
        let status = play();
        assert_eq!(problems(&status)[0], problem);
        assert!(status.tiles.iter().all(|it| it.state == TileState::Offline));
    });
    let has_errors = devices.take_calls().iter().any(|call| call.errno.is_some());
    assert_eq!(has_errors, driver == Driver::DesignWare);
}

#[test]
fn a_low_sda_is_found_on_a_pi_4() {
    a_low_sda_is_a_stuck_bus(Driver::Bcm2835, "bus main is stuck: SDA is held low");
}

#[test]
fn a_low_sda_is_found_on_a_software_bus() {
    a_low_sda_is_a_stuck_bus(Driver::Gpio, "bus main is stuck: SDA is held low");
}

#[test]
fn a_low_sda_times_out_on_a_pi_5() {
    a_low_sda_is_a_stuck_bus(Driver::DesignWare, "bus main is stuck");
}

#[test]
fn the_kernels_clock_is_compared_with_the_layouts() {
    let devices = rig::devices_of(&layout(), Driver::DesignWare);
    (devices.sysfs().set_adapter(1, Driver::DesignWare, 100_000)).unwrap();
    rig::run(&devices, || {
        let status = play();
        assert_eq!(
            problems(&status),
            ["bus \"main\" has clock_hz = 400000, but the kernel runs it at 100000 Hz"]
        );
        assert!(
            status.problems[0]
                .remedy
                .contains("i2c_arm_baudrate=400000")
        );
    });
}
