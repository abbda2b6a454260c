//! `firmware` and `doctor`, over `/dev/i2c-N` with a preloaded library in the kernel's place.

use std::fmt::Write;
use std::process::{Command, Stdio};

use rustix::process::Signal;
use tilesign_fake_devices::{Driver, FakeDevices, UsbAdapter};
use tilesign_orchestrator::time::{Clock, SystemClock};
use tilesign_simulator::{Fault, Target};

use crate::devices::{devices, run};
use crate::sandbox::{
    BINARY, FLAG, Process, Sandbox, assert_mentions, await_equal, eventually, fails, succeeds,
};

const FLASH_BYTES: usize = 0x2800;

/// All of flash, with `code` in every byte that is not a label or the CRC.
fn flash(code: u8, polarity: u8) -> [u8; FLASH_BYTES] {
    let mut flash = [code; FLASH_BYTES];
    flash[0x1FF4..][..8].copy_from_slice(&[b't', b's', b'A', b'P', 0x41, 0x93, polarity, 2]);
    flash[0x27F8..].copy_from_slice(&[b't', b's', b'B', b'L', 0x41, 0x93, polarity, 1]);
    let crc = crc32fast::hash(&flash[..0x1FFC]);
    flash[0x1FFC..0x2000].copy_from_slice(&crc.to_le_bytes());
    flash
}

fn hex(flash: &[u8]) -> String {
    let mut text = String::new();
    for (address, bytes) in (0_u16..).step_by(16).zip(flash.chunks(16)) {
        let record = [&[16][..], &address.to_be_bytes(), &[0], bytes].concat();
        let sum = record.iter().fold(0_u8, |sum, &it| sum.wrapping_sub(it));
        text.push(':');
        for byte in record.into_iter().chain([sum]) {
            write!(text, "{byte:02X}").unwrap();
        }
        text.push('\n');
    }
    text + ":00000001FF\n"
}

fn command(sandbox: &Sandbox, devices: &FakeDevices, line: &str) -> Command {
    let mut command = sandbox.command(&line.split(' ').collect::<Vec<_>>());
    command.envs(devices.env());
    command
}

#[test]
fn a_tile_that_waits_in_its_loader_is_reported_updated_and_lit_again() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    let mut damaged = flash(1, 0);
    damaged[0] = 0;
    assert!(devices.wall().program(SystemClock.now(), "door", &damaged));
    sandbox.write("new.hex", hex(&flash(2, 0)));
    let update = || {
        command(
            &sandbox,
            &devices,
            "firmware update sign.toml --image new.hex",
        )
    };

    let mut sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    sandbox.await_event(&["door", "boot loader"]);
    assert_mentions(&sandbox.ok(&["status"]), &["tilesign firmware update"]);
    let (list, doctor) = ("firmware list sign.toml", "doctor sign.toml");
    for mut refused in [list, doctor]
        .map(|line| command(&sandbox, &devices, line))
        .into_iter()
        .chain([update()])
    {
        assert_mentions(&fails(&mut refused), &["running sign", "systemctl stop"]);
    }
    sign.signal(Signal::TERM);
    sign.ended();

    assert_mentions(
        &succeeds(&mut command(&sandbox, &devices, list)),
        &["waiting in its boot", "version 2", "rows low, columns high"],
    );
    let scan = command(&sandbox, &devices, "scan 1").output().unwrap();
    let found = String::from_utf8_lossy(&scan.stderr);
    assert_mentions(&found, &["waiting in its boot loader", "2 tiles"]);
    let output = update().output().unwrap();
    assert!(output.status.success());
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &["64 of 128"]);
    assert_mentions(
        &String::from_utf8_lossy(&output.stdout),
        &["verified", "2 tiles updated"],
    );
    assert_mentions(&succeeds(&mut update()), &["2 up to date"]);
    let _sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    await_equal(FLAG, || devices.picture().to_ascii());
}

#[test]
fn a_wrong_image_or_tile_is_refused_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    let before = devices.wall().application_flash(SystemClock.now(), "door");
    let good = hex(&flash(2, 0));
    sandbox.write("good.hex", &good);
    sandbox.write("rows-high.hex", hex(&flash(2, 1)));
    sandbox.write("damaged.hex", good.replacen("020202", "020302", 1));
    for (arguments, phrases) in [
        ("rows-high.hex", ["2 tiles were not updated", "polarity"]),
        ("damaged.hex", ["damaged.hex: line 1 is damaged", "again"]),
        ("missing.hex", ["missing.hex: cannot read", "path"]),
        ("/dev/zero", ["not an Intel HEX file", "xtask"]),
        ("good.hex --tile dor", ["no XMEGA tile", "\"door\""]),
    ] {
        let line = format!("firmware update sign.toml --image {arguments}");
        assert_mentions(&fails(&mut command(&sandbox, &devices, &line)), &phrases);
    }
    assert!(devices.wall().application_flash(SystemClock.now(), "door") == before);
}

#[test]
fn usb_adapters_carry_a_page_in_pieces_if_they_must() {
    let sandbox = Sandbox::new();
    sandbox.write("new.hex", hex(&flash(2, 0)));
    for adapter in [UsbAdapter::Cp2112, UsbAdapter::Unknown] {
        let devices = devices(&sandbox);
        devices.set_usb_adapter(1, adapter).unwrap();
        let line = "firmware update sign.toml --image new.hex";
        let output = succeeds(&mut command(&sandbox, &devices, line));
        assert_mentions(&output, &["2 tiles updated"]);
    }
}

#[test]
fn the_images_that_are_installed_with_the_program_are_the_default() {
    let sandbox = Sandbox::new();
    let folder = "usr/share/tilesign/firmware";
    sandbox.write(&format!("{folder}/matrix.hex"), hex(&flash(2, 0)));
    sandbox.write(&format!("{folder}/matrix-rows-high.hex"), hex(&flash(3, 1)));
    // Copied by another process, so that no thread here holds the program open for writing.
    std::fs::create_dir(sandbox.path("usr/bin")).unwrap();
    let program = sandbox.path("usr/bin/tilesign");
    succeeds(Command::new("cp").arg(BINARY).arg(&program));

    let devices = devices(&sandbox);
    let now = || SystemClock.now();
    assert!(devices.wall().program(now(), "door", &flash(1, 1)));
    let tilesign = |verb| {
        let mut command = Command::new(&program);
        command
            .args(["firmware", verb])
            .arg(sandbox.path("sign.toml"));
        succeeds(command.envs(sandbox.environment()).envs(devices.env()))
    };
    assert_eq!(tilesign("list").matches("update it").count(), 2);
    tilesign("update");
    assert_eq!(tilesign("list").matches("up to date").count(), 2);
    let code = |tile| devices.wall().application_flash(now(), tile).unwrap()[0];
    assert_eq!([code("door"), code("main/0x39")], [3, 2]);
}

#[test]
fn the_doctor_passes_a_simulated_wall() {
    let report = Sandbox::new().ok(&["doctor", "sign.toml", "--sim"]);
    assert_mentions(
        &report,
        &["doctor: simulated", "main/0x21", "Verdict: all is well"],
    );
    assert!(!report.contains("Remedies"));
}

#[test]
fn the_doctor_names_what_is_wrong_with_a_real_machine_and_fails() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    (devices.sysfs().set_adapter(1, Driver::Bcm2835, 100_000)).unwrap();
    let bus = Target::bus("main");
    (devices
        .wall()
        .inject(SystemClock.now(), &bus, Fault::LowSda))
    .unwrap();
    let output = command(&sandbox, &devices, "doctor sign.toml").output();
    let output = output.unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(
        &String::from_utf8_lossy(&output.stdout),
        &[
            "bcm2835",
            "SDA or SCL is held low",
            "Remedies:",
            "i2c_arm_baudrate=400000",
            "Verdict: the sign will not work",
        ],
    );
}

#[test]
fn a_doctor_that_is_interrupted_puts_the_chips_back() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    let key = || devices.wall().register(SystemClock.now(), "door", 0x5C);
    let mut doctor = command(&sandbox, &devices, "doctor sign.toml");
    let mut doctor = Process::spawn(doctor.stdout(Stdio::null()).stderr(Stdio::null()));
    eventually("the tests begin", || key() == Some(0xC35A));
    doctor.signal(Signal::INT);
    assert!(doctor.ended().code().is_some());
    assert_eq!(key(), Some(0));
}
