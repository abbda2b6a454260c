//! From a wired bus to a layout that fits it: `scan`, `check` on the machine, and test patterns.

use std::process::Stdio;

use rustix::io::Errno;
use tilesign_fake_devices::{Driver, FakeDevices};
use tilesign_orchestrator::bus::Device;
use tilesign_orchestrator::time::{Clock, SystemClock};
use tilesign_simulator::{Fault, Target};

use crate::devices::{devices, run};
use crate::sandbox::{FLAG, Process, Sandbox, WALL, assert_mentions, every_row, fails, succeeds};

const BEHIND_A_MUX: &str = "
[[tile]]
board = 'adafruit-8x8'
bus = 'main'
mux = { address = 0x70, channel = 3 }
address = 0x71
at = [32, 0]
";

/// The message and help of each warning.
fn warnings(sandbox: &Sandbox, devices: &FakeDevices) -> Vec<String> {
    let mut check = sandbox.command(&["check", "sign.toml", "--json"]);
    let json: serde_json::Value = succeeds(check.envs(devices.env())).parse().unwrap();
    let warnings = json["warnings"].as_array().unwrap().iter();
    (warnings.map(|it| format!("{} {}", it["message"], it["help"]))).collect()
}

#[test]
fn a_scan_prints_a_layout_that_checks_and_runs() {
    let sandbox = Sandbox::new();
    sandbox.write_scenes(BEHIND_A_MUX);
    let devices = devices(&sandbox);
    (devices.sysfs().set_adapter(1, Driver::DesignWare, 400_000)).unwrap();

    let mut scan = sandbox.command(&["scan", "/dev/i2c-1"]);
    let output = scan.envs(devices.env()).output().unwrap();
    assert_mentions(
        &String::from_utf8(output.stderr).unwrap(),
        &[
            "scanning /dev/i2c-1, mux channel 0x70.7",
            "0x21         ATxmega8E5",
            "0x70         TCA9548A",
            "0x70.3/0x71  probably HT16K33",
        ],
    );
    sandbox.write("sign.toml", output.stdout);
    assert_mentions(
        &succeeds(sandbox.command(&["check", "sign.toml"]).envs(devices.env())),
        &["400 kHz", "3 tiles on 1 bus, 0 warnings"],
    );
    let _sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    sandbox.await_tiles(&["online"; 3]);
}

#[test]
fn a_scan_that_finds_nothing_says_why_that_may_be() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    let scan = |device| fails(sandbox.command(&["scan", device]).envs(devices.env()));
    let inject = |fault| (devices.wall()).inject(SystemClock.now(), &Target::bus("main"), fault);

    inject(Fault::Absent).unwrap();
    assert_mentions(&scan("i2c-1"), &["no LED module answers", "swapped"]);
    inject(Fault::StuckBus).unwrap();
    assert_mentions(&scan("1"), &["bus stuck", "held low"]);
    devices.fail_open(Device::I2c(1), Some(Errno::ACCESS.raw_os_error()));
    assert_mentions(&scan("/dev/i2c-1"), &["usermod -aG i2c"]);
    assert_mentions(&scan("/dev/spidev0.0"), &["cannot be read"]);
    assert_mentions(&scan("/dev/sda"), &["ls /dev/i2c-*"]);
}

#[test]
fn check_gives_the_line_that_sets_the_kernels_clock() {
    let sandbox = Sandbox::new();
    for (bus, driver, line) in [
        (1, Driver::Bcm2835, "`dtparam=i2c_arm_baudrate=400000`"),
        (1, Driver::DesignWare, "`dtparam=i2c_arm_baudrate=400000`"),
        (4, Driver::Bcm2835, "`dtoverlay=i2c4,baudrate=400000`"),
        (
            2,
            Driver::DesignWare,
            "`dtoverlay=i2c2-pi5,baudrate=400000`",
        ),
        (8, Driver::Gpio, "software bus"),
    ] {
        sandbox.write("sign.toml", WALL.replace("i2c-1", &format!("i2c-{bus}")));
        let devices = devices(&sandbox);
        devices.sysfs().set_adapter(bus, driver, 100_000).unwrap();
        assert_mentions(&warnings(&sandbox, &devices)[0], &["100000 Hz", line]);
    }
}

#[test]
fn check_warns_of_stretching_only_where_chip_and_controller_meet() {
    let sandbox = Sandbox::new();
    let check = |board, driver| {
        let tile = format!("[[tile]]\nboard = '{board}'\nbus = 'main'\naddress = 0x71");
        sandbox.write(
            "sign.toml",
            format!("bus.main.device = '/dev/i2c-1'\n{tile}"),
        );
        let devices = devices(&sandbox);
        devices.sysfs().set_adapter(1, driver, 100_000).unwrap();
        warnings(&sandbox, &devices).concat()
    };
    let line = "`dtoverlay=i2c-gpio,bus=1,i2c_gpio_sda=2,i2c_gpio_scl=3,i2c_gpio_delay_us=2`";
    for (board, phrase) in [
        ("neopixel-i2c", "main/0x71"),
        ("xmega-16x8", "own firmware"),
    ] {
        assert_mentions(&check(board, Driver::Bcm2835), &["stretches", phrase, line]);
        for driver in [Driver::DesignWare, Driver::Gpio, Driver::Usb] {
            assert_eq!(check(board, driver), "");
        }
    }
    assert_eq!(check("adafruit-8x8", Driver::Bcm2835), "");
}

#[test]
fn patterns_cover_the_content_until_they_are_ended() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    for end in [["pattern", "off"], ["show", "playlist"]] {
        sandbox.ok(&["pattern", "ALL"]);
        sandbox.await_leds(&every_row("#"));
        sandbox.ok(&end);
        sandbox.await_leds(FLAG);
    }
    sandbox.ok(&["identify"]);
    assert_eq!(sandbox.status()["showing"], "test pattern: identify");
    sandbox.ok(&["identify", "--for", "100ms"]);
    sandbox.await_leds(FLAG);
    assert_mentions(&sandbox.fails(&["pattern", "chequer"]), &["checker"]);
}
