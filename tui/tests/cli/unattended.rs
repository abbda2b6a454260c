//! `run --unattended`, which starts with whatever works and takes up the rest when it comes.

use std::fs;
use std::net::{Ipv4Addr, TcpListener, TcpStream, UdpSocket};
use std::process::Stdio;

use rustix::io::Errno;
use rustix::process::Signal;
use tilesign_orchestrator::bus::Device;

use crate::devices::{devices, run};
use crate::port::free_port;
use crate::sandbox::{
    FLAG, Process, Sandbox, WALL, assert_mentions, await_equal, eventually, every_row,
};

const SHOW_FLAG: &str = "[[scene]]\nimage = 'flag.png'\n";

fn start(sandbox: &Sandbox) -> Process {
    let mut command = sandbox.command(&["run", "sign.toml", "--sim", "--unattended"]);
    Process::spawn(command.stderr(Stdio::null()))
}

/// Plays the layout, saves a typo while it plays, and cuts the power.
fn save_a_typo(sandbox: &Sandbox) {
    let _sign = start(sandbox);
    sandbox.await_tiles(&["online", "online"]);
    sandbox.write("sign.toml", WALL.replace("rotate", "rotat"));
    sandbox.await_problems(&["layout-refused"]);
}

#[test]
fn after_a_typo_and_a_power_cut_the_last_good_layout_plays_until_it_is_corrected() {
    let sandbox = Sandbox::new();
    save_a_typo(&sandbox);
    assert_mentions(&sandbox.fails(&["run", "sign.toml", "--sim"]), &["rotat"]);

    let _sign = start(&sandbox);
    sandbox.await_problems(&["layout-refused"]);
    sandbox.await_leds(FLAG);
    assert_mentions(
        &sandbox.ok(&["status"]),
        &["last good layout", "sign.toml:17", "tilesign check"],
    );

    sandbox.write_picture("bars.png", &every_row("#+"));
    sandbox.write_scenes("[[scene]]\nimage = 'bars.png'");
    sandbox.await_leds(&every_row("#+"));
    sandbox.await_problems(&[]);
}

#[test]
fn the_last_good_layout_plays_without_a_picture_that_is_gone_until_it_is_back() {
    let sandbox = Sandbox::new();
    save_a_typo(&sandbox);
    fs::remove_file(sandbox.path("flag.png")).unwrap();
    fs::remove_file(sandbox.path("sign.toml")).unwrap();

    let _sign = start(&sandbox);
    sandbox.await_tiles(&["online", "online"]);
    sandbox.await_problems(&["file-unusable", "layout-refused"]);
    sandbox.write_picture("flag.png", FLAG);
    sandbox.await_leds(FLAG);
    sandbox.await_problems(&["layout-refused"]);
}

#[test]
fn a_sign_that_never_had_a_good_layout_says_so_and_waits_for_one() {
    let sandbox = Sandbox::new();
    sandbox.write("sign.toml", WALL.replace("rotate", "rotat"));
    let mut sign = start(&sandbox);
    sandbox.await_problems(&["layout-refused"]);
    assert_mentions(&sandbox.ok(&["status"]), &["no layout", "sign.toml:17"]);
    assert_mentions(&sandbox.fails(&["show", "text", "Hi"]), &["no layout"]);
    sign.signal(Signal::TERM);
    assert!(sign.ended().success());

    let _sign = start(&sandbox);
    sandbox.await_problems(&["layout-refused"]);
    sandbox.write_scenes(SHOW_FLAG);
    sandbox.await_problems(&[]);
    sandbox.await_leds(FLAG);
}

#[test]
fn an_empty_picture_and_missing_fonts_cost_only_themselves() {
    let sandbox = Sandbox::new();
    sandbox.write_scenes("[[scene]]\ntext = 'I'");
    let sign = sandbox.start_sign();
    let mut plain = String::new();
    eventually("the text shows, and stays", || {
        let before = std::mem::replace(&mut plain, sandbox.leds());
        plain.contains('#') && plain == before
    });
    drop(sign);
    sandbox.write("flag.png", "");
    sandbox.write_scenes(&format!(
        "[fonts]\nbrand = 'brand.bdf'\n{SHOW_FLAG}\
         [[scene]]\ntext = 'I'\nfont = 'brand'\n[[scene]]\ntext = 'I'\nfont = 'other.bdf'"
    ));
    assert_mentions(
        &sandbox.fails(&["run", "sign.toml", "--sim"]),
        &["brand.bdf"],
    );

    let _sign = start(&sandbox);
    sandbox.await_problems(&["file-unusable"; 3]);
    sandbox.await_leds(&plain);
    assert_mentions(
        &sandbox.ok(&["status"]),
        &["without flag.png", "without brand.bdf", "without other.bdf"],
    );
    sandbox.write_picture("flag.png", FLAG);
    sandbox.await_problems(&["file-unusable"; 2]);
    sandbox.await_leds(FLAG);
}

#[test]
fn a_missing_adapter_costs_only_its_tiles_and_is_taken_up_when_it_comes() {
    let sandbox = Sandbox::new();
    let wall = WALL.replace("bus = \"main\"\npullups = []", "bus = 'usb'\npullups = []");
    sandbox.write(
        "sign.toml",
        format!("{wall}[bus.usb]\ndevice = '/dev/i2c-11'\n{SHOW_FLAG}"),
    );
    let devices = devices(&sandbox);
    devices.fail_open(Device::I2c(11), Some(Errno::NOENT.raw_os_error()));
    let mut command = run(&sandbox, &devices);
    let _sign = Process::spawn(
        command
            .env("TILESIGN_UNATTENDED", "true")
            .stderr(Stdio::null()),
    );
    sandbox.await_tiles(&["online", "offline"]);
    let left_half = FLAG.lines().map(|row| format!("{:.<32}\n", &row[..16]));
    await_equal(&left_half.collect::<String>(), || {
        devices.picture().to_ascii()
    });
    assert_mentions(&sandbox.ok(&["status"]), &["cannot open /dev/i2c-11"]);

    devices.fail_open(Device::I2c(11), None);
    await_equal(FLAG, || devices.picture().to_ascii());
    sandbox.await_problems(&[]);
}

#[test]
fn a_mistyped_device_darkens_the_sign_neither_at_once_nor_after_a_reboot() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    for _boot in 0..2 {
        let mut command = run(&sandbox, &devices);
        let mut sign = Process::spawn(command.arg("--unattended").stderr(Stdio::null()));
        sandbox.await_tiles(&["online", "online"]);
        sandbox.write("sign.toml", WALL.replace("i2c-1", "i2c-11"));
        sandbox.await_problems(&["layout-refused"]);
        assert_mentions(&sandbox.ok(&["status"]), &["cannot open /dev/i2c-11"]);
        await_equal(FLAG, || devices.picture().to_ascii());
        sign.signal(Signal::TERM);
        assert!(sign.ended().success());
    }
}

#[test]
fn a_taken_port_costs_only_its_service_and_is_taken_up_when_it_is_free() {
    let sandbox = Sandbox::new();
    let (metrics, ddp) = (free_port(), free_port());
    let taken = UdpSocket::bind((Ipv4Addr::LOCALHOST, ddp)).unwrap();
    let also_taken = TcpListener::bind((Ipv4Addr::LOCALHOST, metrics)).unwrap();
    sandbox.write_scenes(&format!(
        "[metrics]\nlisten = '127.0.0.1:{metrics}'\n[ddp]\nlisten = '127.0.0.1:{ddp}'\n{SHOW_FLAG}"
    ));
    assert_mentions(
        &sandbox.fails(&["run", "sign.toml", "--sim"]),
        &["cannot listen"],
    );

    sandbox.write("empty.toml", "unattended = true");
    let _sign = sandbox.start_sign();
    sandbox.await_leds(FLAG);
    sandbox.await_problems(&["service-down"; 2]);
    drop(also_taken);
    sandbox.await_problems(&["service-down"]);
    assert!(TcpStream::connect((Ipv4Addr::LOCALHOST, metrics)).is_ok());
    drop(taken);
    sandbox.await_problems(&[]);
}

#[test]
fn the_packages_service_is_unattended_and_starts_after_its_drivers() {
    let unit = include_str!("../../../packaging/tilesign.service");
    let setting = |key: &str| {
        unit.lines()
            .find_map(|line| line.strip_prefix(key))
            .unwrap()
    };
    assert_mentions(setting("ExecStart="), &[" --unattended"]);
    for key in ["Wants=", "After="] {
        assert_mentions(
            setting(key),
            &["modprobe@i2c_dev.service", "modprobe@spidev.service"],
        );
    }
}
