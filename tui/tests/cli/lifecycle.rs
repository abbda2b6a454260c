//! How a headless sign starts and stops.

use std::io::Write;
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::process::Stdio;
use std::time::Duration;

use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::Signal;

use crate::sandbox::{BINARY, FLAG, Process, Sandbox, assert_mentions, eventually, every_row};

#[test]
fn the_demo_needs_no_file_and_all_its_chips_answer() {
    let sandbox = Sandbox::new();
    let _demo = Process::spawn(sandbox.command(&["demo"]).stderr(Stdio::null()));
    sandbox.await_tiles(&["online"; 48]);
    eventually("an LED is lit", || sandbox.leds().contains('#'));
}

#[test]
fn a_duration_ends_it_and_logs_stay_off_standard_output() {
    let sandbox = Sandbox::new();
    let output = sandbox
        .command(&["demo", "--sim", "--duration", "200ms"])
        .output()
        .unwrap();
    assert!(
        output.status.success() && output.stdout.is_empty(),
        "{output:?}"
    );
    let log = String::from_utf8(output.stderr).unwrap();
    assert_mentions(&log, &["simulated", "sign.sock", "stopped"]);
    assert!(!log.contains('\x1b'));
}

#[test]
fn sigterm_and_sigint_stop_it_cleanly_and_sighup_does_not() {
    let sandbox = Sandbox::new();
    for signal in [Signal::TERM, Signal::INT] {
        let mut sign = sandbox.start_sign();
        sign.signal(Signal::HUP);
        sandbox.await_leds(FLAG);
        sign.signal(signal);
        assert!(sign.ended().success());
        assert!(!sandbox.path("sign.sock").exists());
    }
}

#[test]
fn a_second_sign_is_refused_but_a_killed_one_is_no_obstacle() {
    let sandbox = Sandbox::new();
    let first = sandbox.start_sign();
    assert_mentions(
        &sandbox.fails(&["demo"]),
        &["another sign is running", "--socket"],
    );
    sandbox.await_leds(FLAG);

    drop(first);
    assert!(sandbox.path("sign.sock").exists());
    assert_mentions(&sandbox.fails(&["status"]), &["no sign is running"]);
    sandbox.start_sign();
}

#[test]
fn a_socket_that_cannot_be_made_is_explained() {
    let sandbox = Sandbox::new();
    for (path, phrase) in [
        ("flag.png", "not a socket"),
        ("nowhere/sign.sock", "a directory that exists"),
        (&"long".repeat(30), "107 bytes"),
    ] {
        assert_mentions(&sandbox.fails(&["demo", "--socket", path]), &[path, phrase]);
    }
    assert!(sandbox.path("flag.png").is_file());
}

#[test]
fn a_blocked_or_closed_standard_error_stalls_nothing() {
    let (_unread, mut blocked) = std::io::pipe().unwrap();
    fcntl_setfl(&blocked, OFlags::NONBLOCK).unwrap();
    while blocked.write(&[0]).is_ok() {}
    fcntl_setfl(&blocked, OFlags::empty()).unwrap();
    let (_, closed) = std::io::pipe().unwrap();

    for log in [blocked, closed] {
        let sandbox = Sandbox::new();
        let mut sign = Process::spawn(sandbox.command(&["run", "sign.toml", "--sim"]).stderr(log));
        sandbox.await_tiles(&["online", "online"]);
        sandbox.ok(&["sleep"]);
        sandbox.await_leds(&every_row("."));
        sandbox.ok(&["wake"]);
        sandbox.await_leds(FLAG);
        sign.signal(Signal::TERM);
        assert!(sign.ended().success());
    }
}

#[test]
fn stalled_clients_touch_neither_the_leds_nor_the_stop() {
    let sandbox = Sandbox::new();
    let mut sign = sandbox.start_sign();
    let never_reads = "\"status\"\n".repeat(2000);
    let _stalled = ["\"watch\"\n", "{\"command\":", &never_reads].map(|bytes| {
        let mut client = UnixStream::connect(sandbox.path("sign.sock")).unwrap();
        client.write_all(bytes.as_bytes()).unwrap();
        client
    });
    sandbox.write_picture("bars.png", &every_row("#+.."));
    sandbox.ok(&["show", "image", "bars.png"]);
    sandbox.await_leds(&every_row("#+.."));
    sign.signal(Signal::TERM);
    assert!(sign.ended().success());
}

#[test]
fn systemd_hears_that_it_is_ready_alive_and_stopping() {
    let sandbox = Sandbox::new();
    let systemd = UnixDatagram::bind(sandbox.path("notify")).unwrap();
    systemd
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    let next = || {
        let mut message = [0; 64];
        let length = systemd.recv(&mut message).unwrap();
        String::from_utf8_lossy(&message[..length])
            .trim()
            .to_owned()
    };
    // Only a shell can tell the program its own process number before it starts.
    let mut command = std::process::Command::new("/bin/sh");
    command.args([
        "-c",
        r#"WATCHDOG_PID=$$ exec "$0" run sign.toml --sim"#,
        BINARY,
    ]);
    command
        .current_dir(sandbox.path(""))
        .env_clear()
        .envs(sandbox.environment());
    command
        .env("NOTIFY_SOCKET", sandbox.path("notify"))
        .env("WATCHDOG_USEC", "300000");
    let mut sign = Process::spawn(command.stdin(Stdio::null()).stderr(Stdio::null()));

    assert_eq!(next(), "READY=1");
    assert!(sandbox.listens("sign.sock"));
    assert_eq!([next(), next(), next()], ["WATCHDOG=1"; 3]);
    sign.signal(Signal::TERM);
    let last = std::iter::repeat_with(next).find(|message| message != "WATCHDOG=1");
    assert_eq!(last.unwrap(), "STOPPING=1");
    assert!(sign.ended().success());
}
