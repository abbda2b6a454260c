//! A layout that is edited under a running sign.

use std::fs;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::Stdio;

use rustix::process::Signal;

use crate::devices::{devices, run};
use crate::port::free_port;
use crate::sandbox::{FLAG, Process, Sandbox, WALL, await_equal, every_row};

const SHOW_FLAG: &str = "[[scene]]\nimage = 'flag.png'\n";
const THIRD_TILE: &str =
    "[[tile]]\nboard = 'xmega-16x8'\nbus = 'main'\naddress = 0x10\nat = [32, 0]\n";

#[test]
fn saving_the_layout_or_a_picture_takes_effect() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    sandbox.write_picture("flag.png", &every_row("#..."));
    sandbox.await_leds(&every_row("#..."));

    // As editors do it: a new file takes the old one's name.
    sandbox.write_picture("bars.png", &every_row("#+"));
    sandbox.write("draft", format!("{WALL}[[scene]]\nimage = 'bars.png'"));
    fs::rename(sandbox.path("draft"), sandbox.path("sign.toml")).unwrap();
    sandbox.await_leds(&every_row("#+"));

    sandbox.write_scenes(THIRD_TILE);
    sandbox.await_tiles(&["online"; 3]);
}

#[test]
fn a_broken_or_missing_layout_is_reported_and_the_old_one_plays_on() {
    let sandbox = Sandbox::new();
    let sign = sandbox.start_sign();
    sandbox.write("sign.toml", WALL.replace("rotate", "rotat"));
    sandbox.await_event(&["not reloaded", "sign.toml:17", "rotate"]);
    fs::remove_file(sandbox.path("sign.toml")).unwrap();
    sign.signal(Signal::HUP);
    sandbox.await_event(&["not reloaded", "no such file"]);
    sandbox.await_leds(FLAG);

    sandbox.write_scenes("[[scene]]\nimage = 'late.png'");
    sandbox.await_event(&["not reloaded", "late.png"]);
    sandbox.write_picture("late.png", &every_row("+"));
    sandbox.await_leds(&every_row("+"));
}

#[test]
fn a_reload_sends_no_pixels_to_tiles_that_did_not_change() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    let sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    await_equal(FLAG, || devices.picture().to_ascii());
    sandbox.await_tiles(&["online", "online"]);
    devices.wall().log_transfers(true);

    sign.signal(Signal::HUP);
    sandbox.await_event(&["layout reloaded"]);
    sandbox.write_scenes(&format!("{SHOW_FLAG}[sync]\nblink_ms = 600"));
    await_equal("600", || sandbox.status()["blink_ms"].to_string());
    for transfer in devices.wall().take_transfers("main").unwrap() {
        let is_pixels = matches!(
            transfer.written[..],
            [0x00..=0x0F | 0x60..=0x67 | 0x80..=0xDF, _, ..]
        );
        assert!(!is_pixels, "{transfer:?}");
    }
}

#[test]
fn a_layout_whose_bus_or_port_cannot_be_had_changes_nothing() {
    let sandbox = Sandbox::new();
    let (free, taken) = (free_port(), free_port());
    let _taken = TcpListener::bind((Ipv4Addr::LOCALHOST, taken)).unwrap();
    let with_metrics = |port| format!("[metrics]\nlisten = '127.0.0.1:{port}'\n");
    let devices = devices(&sandbox);
    let _sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    sandbox.await_tiles(&["online", "online"]);
    sandbox.write_scenes(&(with_metrics(free) + SHOW_FLAG));
    sandbox.await_event(&["layout reloaded"]);

    sandbox.write_scenes(&with_metrics(taken));
    sandbox.await_event(&["not reloaded", "cannot listen"]);
    sandbox.write("sign.toml", WALL.replace("i2c-1", "i2c-4"));
    sandbox.await_event(&["not reloaded", "cannot open /dev/i2c-4"]);
    assert!(TcpStream::connect((Ipv4Addr::LOCALHOST, free)).is_ok());
    await_equal(FLAG, || devices.picture().to_ascii());
}
