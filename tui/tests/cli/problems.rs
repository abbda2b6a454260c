//! What is wrong now stays listed until it is mended, and a hung bus is noticed.

use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::net::UnixDatagram;
use std::process::{Command, Stdio};

use rustix::io::Errno;
use rustix::process::Signal;
use tilesign_fake_devices::FakeDevices;
use tilesign_orchestrator::bus::Device;

use crate::broker::{Broker, await_events, count_events};
use crate::devices::{devices, run};
use crate::port::free_port;
use crate::sandbox::{
    BINARY, FLAG, Process, Sandbox, WALL, assert_mentions, await_equal, eventually,
};

const SHOW_FLAG: &str = "[[scene]]\nimage = 'flag.png'\n";

#[test]
fn a_refused_layout_is_listed_whatever_happens_next_until_it_is_mended() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    sandbox.await_problems(&[]);
    sandbox.write("sign.toml", WALL.replace("rotate", "rotat"));
    sandbox.await_problems(&["layout-refused"]);
    for percent in ["10", "20", "30", "40", "50", "60"] {
        sandbox.ok(&["set", "brightness", percent]);
    }
    assert_mentions(
        &sandbox.ok(&["status"]),
        &["error: not reloaded", "sign.toml:17", "hint: correct it"],
    );
    assert_eq!(count_events(&sandbox, "not reloaded"), 1);

    sandbox.write_scenes(SHOW_FLAG);
    sandbox.await_problems(&[]);
    assert!(!sandbox.ok(&["status"]).contains("hint:"));
}

#[test]
fn a_layout_that_was_refused_for_an_adapter_or_a_port_plays_once_it_can() {
    let sandbox = Sandbox::new();
    let port = free_port();
    let larger = format!(
        "{WALL}[bus.usb]\ndevice = '/dev/i2c-11'\n[metrics]\nlisten = '127.0.0.1:{port}'\n\
         [[tile]]\nboard = 'xmega-16x8'\nbus = 'usb'\npullups = []\nat = [32, 0]"
    );
    sandbox.write("sign.toml", &larger);
    let devices = devices(&sandbox);
    devices.fail_open(Device::I2c(11), Some(Errno::NOENT.raw_os_error()));
    let taken = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).unwrap();
    sandbox.write_scenes(SHOW_FLAG);
    let _sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    sandbox.await_tiles(&["online"; 2]);

    sandbox.write("sign.toml", &larger);
    let await_reason = |reason: &str| {
        eventually(reason, || {
            sandbox.status()["problems"].to_string().contains(reason)
        });
    };
    await_reason("cannot listen");
    drop(taken);
    await_reason("cannot open /dev/i2c-11");
    devices.fail_open(Device::I2c(11), None);
    sandbox.await_tiles(&["online"; 3]);
    sandbox.await_problems(&[]);
}

/// Runs the sign as systemd would, and returns the socket on which it feeds the watchdog.
fn run_with_watchdog(sandbox: &Sandbox, devices: &FakeDevices) -> (Process, UnixDatagram) {
    let systemd = UnixDatagram::bind(sandbox.path("notify")).unwrap();
    systemd.set_nonblocking(true).unwrap();
    // Only a shell can tell the program its own process number before it starts.
    let mut command = Command::new("/bin/sh");
    command
        .args(["-c", r#"WATCHDOG_PID=$$ exec "$0" run sign.toml"#, BINARY])
        .current_dir(sandbox.path(""))
        .env_clear()
        .envs(sandbox.environment())
        .envs(devices.env())
        .env("NOTIFY_SOCKET", sandbox.path("notify"))
        .env("WATCHDOG_USEC", "3000000");
    let sign = Process::spawn(command.stdin(Stdio::null()).stderr(Stdio::null()));
    (sign, systemd)
}

#[test]
fn a_hung_transfer_is_reported_and_starves_the_watchdog_until_it_returns() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    let (_sign, systemd) = run_with_watchdog(&sandbox, &devices);
    // It also empties the socket, which holds only a few messages.
    let was_fed = || std::iter::from_fn(|| systemd.recv(&mut [0; 64]).ok()).count() > 0;
    sandbox.await_tiles(&["online"; 2]);

    devices.hang_transfers(Device::I2c(1), true);
    await_equal("bus-hung", || {
        was_fed();
        let kind = &sandbox.status()["problems"][0]["kind"];
        kind.as_str().unwrap_or_default().to_owned()
    });
    was_fed();
    sandbox.await_tiles(&["offline"; 2]);
    let status = sandbox.status();
    assert_eq!(status["buses"][0]["state"], "stuck");
    assert_eq!(status["buses"][0]["fps"], 0.0);
    let later = status["uptime_s"].as_u64().map(|uptime| uptime + 3);
    eventually("time passes", || {
        sandbox.status()["uptime_s"].as_u64() >= later
    });
    assert!(!was_fed());

    devices.hang_transfers(Device::I2c(1), false);
    eventually("the watchdog is fed", was_fed);
    sandbox.await_problems(&[]);
    sandbox.await_tiles(&["online"; 2]);
}

#[test]
fn sigterm_ends_a_sign_whose_bus_has_hung_and_what_was_set_is_saved() {
    let sandbox = Sandbox::new();
    let devices = devices(&sandbox);
    let mut sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    await_equal(FLAG, || devices.picture().to_ascii());
    devices.hang_transfers(Device::I2c(1), true);
    sandbox.ok(&["set", "brightness", "40"]);
    sign.signal(Signal::TERM);
    assert!(sign.ended().success());

    devices.hang_transfers(Device::I2c(1), false);
    let _sign = Process::spawn(run(&sandbox, &devices).stderr(Stdio::null()));
    assert_eq!(sandbox.status()["brightness"], 40);
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn problems_reach_the_broker_and_a_lost_broker_is_one() {
    let mut broker = Broker::start();
    let (sandbox, observer) = (Sandbox::new(), broker.observer());
    sandbox.write_scenes(&broker.table("s"));
    let _sign = sandbox.start_sign();
    sandbox.write("sign.toml", "[[tile");
    let status = observer.await_json("s/status", |status| {
        status["problems"][0]["kind"] == "layout-refused"
    });
    // Home Assistant's fault sensor is on while there are `faults`, and shows them.
    assert_mentions(
        status["faults"][0].as_str().unwrap(),
        &["not reloaded", "tilesign check"],
    );

    broker.kill();
    sandbox.await_problems(&["broker-down", "layout-refused"]);
    broker.restart();
    sandbox.await_problems(&["layout-refused"]);
    broker.kill();
    await_events(&sandbox, "lost the broker", 2);
    sandbox.write_scenes(SHOW_FLAG);
    sandbox.await_problems(&[]);
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn two_signs_with_the_default_topic_both_name_the_cause() {
    let broker = Broker::start();
    let signs = [Sandbox::new(), Sandbox::new()].map(|sandbox| {
        sandbox.write_scenes(&format!("[mqtt]\nbroker = '127.0.0.1:{}'", broker.port));
        (sandbox.start_sign(), sandbox)
    });
    for (_, sandbox) in &signs {
        sandbox.await_event(&["another sign", "topic, tilesign/sign"]);
        assert_mentions(&sandbox.ok(&["status"]), &["its own topic"]);
    }
}

/// Standard error of a command that must succeed.
fn warnings(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let output = sandbox.command(arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_command_that_sleep_hides_says_so_and_so_does_the_status() {
    let sandbox = Sandbox::new();
    sandbox.write_scenes("[[schedule]]\nwhen = 'mon-sun'\nsleep = true");
    let mut command = sandbox.command(&["run", "sign.toml", "--sim"]);
    let _sign = Process::spawn(command.stderr(Stdio::null()));
    sandbox.await_tiles(&["asleep"; 2]);
    let asleep = ["the sign is asleep by the schedule", "tilesign wake"];
    for command in [
        &["show", "text", "Fire"][..],
        &["set", "brightness", "50"],
        &["identify"],
    ] {
        let warnings = warnings(&sandbox, command);
        assert_mentions(&warnings, &["but hidden"]);
        assert_mentions(&warnings, &asleep);
    }
    assert_mentions(&sandbox.ok(&["status"]), &asleep);
    assert_eq!(sandbox.status()["dimmed"][0]["cause"], "scheduled-sleep");

    for command in [
        &["wake"][..],
        &["pattern", "off"],
        &["show", "text", "Fire"],
    ] {
        assert_eq!(warnings(&sandbox, command), "");
    }
    assert_eq!(warnings(&sandbox, &["sleep", "--tile", "door"]), "");
    assert_mentions(
        &warnings(&sandbox, &["show", "text", "Fire"]),
        &["partly hidden: door is asleep by a command"],
    );
    let other_tile = ["set", "brightness", "70", "--tile", "main/0x39"];
    assert_eq!(warnings(&sandbox, &other_tile), "");
}

#[test]
fn a_command_that_other_content_hides_says_so_and_so_does_the_status() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    let say = |command: &str| warnings(&sandbox, &command.split(' ').collect::<Vec<_>>());
    assert_eq!(say("show text First --priority 9 --for 1h"), "");
    assert_mentions(&say("show text Second"), &["hidden: a stronger message"]);
    assert_mentions(&say("show text Third --priority 9 --queue"), &["waiting"]);
    assert_eq!(say("identify"), "");
    assert_mentions(
        &say("value gate 4"),
        &["hidden: a test pattern", "pattern off"],
    );
    assert_eq!(say("show playlist"), "");

    let mut frames = sandbox.command(&["show", "frames"]);
    let zeros = std::fs::File::open("/dev/zero").unwrap();
    let _frames = Process::spawn(frames.stdin(zeros).stderr(Stdio::null()));
    eventually("live pixels hide the message", || {
        say("show text Fire --id fire").contains("hidden: live pixels")
    });
    eventually("the status says so", || {
        let status = sandbox.ok(&["status"]);
        (status.lines()).any(|line| line.starts_with("fire") && line.contains("live pixels"))
    });

    assert_eq!(say("sleep"), "");
    assert_eq!(say("show text Fire --urgent"), "");
    for command in ["sleep", "set brightness 5"] {
        assert_mentions(&say(command), &["hidden: an urgent message"]);
    }
}
