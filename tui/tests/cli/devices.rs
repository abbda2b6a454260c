//! `run` over `/dev/i2c-N`, with a preloaded library in the kernel's place.

use std::process::{Command, Stdio};

use rustix::io::Errno;
use rustix::process::Signal;
use tilesign_fake_devices::FakeDevices;
use tilesign_orchestrator::bus::Device;
use tilesign_orchestrator::layout::Layout;

use crate::sandbox::{
    FLAG, Process, Sandbox, WALL, assert_mentions, await_equal, every_row, fails,
};

pub(crate) fn devices(sandbox: &Sandbox) -> FakeDevices {
    FakeDevices::new(&Layout::load(sandbox.path("sign.toml")).unwrap()).unwrap()
}

pub(crate) fn run(sandbox: &Sandbox, devices: &FakeDevices) -> Command {
    let mut command = sandbox.command(&["run", "sign.toml"]);
    command.envs(devices.env());
    command
}

#[test]
fn the_picture_reaches_the_chips_and_goes_out_at_the_end() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    let mut sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    await_equal(FLAG, || devices.picture().to_ascii());
    sandbox.await_tiles(&["online", "online"]);
    sandbox.await_leds(FLAG);
    assert_eq!(sandbox.status()["simulated"], false);

    sign.signal(Signal::TERM);
    assert!(sign.ended().success());
    await_equal(&every_row("."), || devices.picture().to_ascii());
    assert_eq!(devices.wall().violations(), []);
}

#[test]
fn the_demos_layout_drives_real_buses_and_a_mux() {
    let sandbox = Sandbox::new();
    sandbox.write("sign.toml", include_str!("../../../layouts/demo.toml"));
    let devices = devices(&sandbox);
    let _sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    sandbox.await_tiles(&["online"; 48]);

    // Its period shares no factor with a tile's sides, so a tile in the wrong place would show.
    let row =
        |y: usize| (0..128).map(move |x| ["#", ".", "+", ".", ".", "#", "#"][(x + 2 * y) % 7]);
    let pattern: String = (0..48).flat_map(|y| row(y).chain(["\n"])).collect();
    sandbox.write_picture("pattern.png", &pattern);
    sandbox.ok(&["show", "image", "pattern.png"]);
    await_equal(&pattern, || devices.picture().to_ascii());
    assert_eq!(devices.wall().violations(), []);
}

#[test]
fn a_missing_device_says_how_to_enable_it_and_nothing_is_simulated_instead() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    devices.fail_open(Device::I2c(1), Some(Errno::NOENT.raw_os_error()));
    assert_mentions(
        &fails(&mut run(&sandbox, &devices)),
        &["cannot open /dev/i2c-1", "dtparam=i2c_arm=on", "--sim"],
    );
    assert!(!sandbox.path("sign.sock").exists());

    sandbox.write("sign.toml", WALL.replace("i2c-1", "i2c-4"));
    assert_mentions(
        &fails(&mut run(&sandbox, &devices)),
        &["/dev/i2c-4", "dtoverlay=i2c4"],
    );
}

#[test]
fn a_forbidden_device_says_which_group_to_join() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    devices.fail_open(Device::I2c(1), Some(Errno::ACCESS.raw_os_error()));
    assert_mentions(
        &fails(&mut run(&sandbox, &devices)),
        &["/dev/i2c-1", "permission denied", "usermod -aG i2c"],
    );
}

#[test]
fn neither_sim_nor_a_refused_second_instance_opens_a_device() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    let _sign = Process::spawn(run(&sandbox, &devices).arg("--sim").stderr(Stdio::null()));
    sandbox.await_tiles(&["online", "online"]);
    assert_mentions(
        &fails(&mut run(&sandbox, &devices)),
        &["another sign is running"],
    );
    assert!(devices.take_calls().is_empty());
}

#[test]
fn a_second_sign_on_the_same_bus_is_refused_whatever_its_socket() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    let _sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    await_equal(FLAG, || devices.picture().to_ascii());

    let mut scan = sandbox.command(&["scan", "/dev/i2c-1"]);
    for second in [
        run(&sandbox, &devices).args(["--socket", "other.sock"]),
        scan.envs(devices.env()),
    ] {
        assert_mentions(&fails(second), &["/dev/i2c-1", "another tilesign"]);
    }
    assert_eq!(devices.picture().to_ascii(), FLAG);
}

#[test]
fn sigterm_can_leave_the_picture_up() {
    let sandbox = Sandbox::new();
    let scene = "[[scene]]\nimage = 'flag.png'";
    sandbox.write("sign.toml", format!("on_exit = 'keep'\n{WALL}{scene}"));
    let devices = devices(&sandbox);
    let mut sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    await_equal(FLAG, || devices.picture().to_ascii());
    sign.signal(Signal::TERM);
    assert!(sign.ended().success());
    assert_eq!(devices.picture().to_ascii(), FLAG);
}

#[test]
fn an_address_that_a_kernel_driver_owns_is_left_alone() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    devices.sysfs().bind(1, 0x21).unwrap();
    devices.wall().log_transfers(true);

    let scan = sandbox.command(&["scan", "1"]).envs(devices.env()).output();
    let found = String::from_utf8(scan.unwrap().stderr).unwrap();
    assert_mentions(&found, &["0x21     in use by a kernel driver", "1 tile."]);

    let _sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    sandbox.await_tiles(&["offline", "online"]);
    assert_mentions(&sandbox.ok(&["status"]), &["kernel driver"]);
    let transfers = devices.wall().take_transfers("main").unwrap();
    let mut addresses = transfers.iter().filter_map(|transfer| transfer.address);
    assert!(addresses.all(|address| address.get() != 0x21));
}
