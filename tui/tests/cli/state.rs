//! What was set at run time, after a restart or a power cut.

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use rustix::process::Signal;

use crate::sandbox::{FLAG, Process, Sandbox, assert_mentions, eventually, every_row};

const FOLDER: &str = ".local/state/tilesign";

fn files(sandbox: &Sandbox) -> Vec<PathBuf> {
    let entries = fs::read_dir(sandbox.path(FOLDER)).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn stop(mut sign: Process) {
    sign.signal(Signal::TERM);
    assert!(sign.ended().success());
}

/// The path of the file that a run of `sign.toml` leaves.
fn leave_state(sandbox: &Sandbox) -> PathBuf {
    let sign = sandbox.start_sign();
    sandbox.ok(&["set", "brightness", "37"]);
    stop(sign);
    files(sandbox).pop().unwrap()
}

fn restart(sandbox: &Sandbox, flags: &[&str]) -> Process {
    let mut run = sandbox.command(&["run", "sign.toml", "--sim"]);
    Process::spawn(run.args(flags).stderr(Stdio::null()))
}

#[test]
fn messages_values_brightness_and_sleep_outlast_a_power_cut() {
    let sandbox = Sandbox::new();
    let sign = sandbox.start_sign();
    sandbox.write_picture("bars.png", &every_row("#+.."));
    sandbox.ok(&["show", "image", "bars.png"]);
    sandbox.ok(&["show", "text", "Gate {gate}", "--for", "1h", "--id", "gate"]);
    sandbox.ok(&["value", "gate", "12"]);
    sandbox.ok(&["set", "brightness", "37"]);
    sandbox.ok(&["sleep", "--tile", "door"]);
    eventually("it is saved", || {
        let text = files(&sandbox).first().map(fs::read_to_string);
        text.is_some_and(|text| text.is_ok_and(|text| text.contains("asleep")))
    });
    eventually("the drafts have become the files", || {
        let files = files(&sandbox);
        let kinds = files.iter().map(|path| path.extension().unwrap());
        kinds.eq(["json", "pictures", "values"])
    });
    drop(sign);

    fs::remove_file(sandbox.path("bars.png")).unwrap();
    let _sign = restart(&sandbox, &[]);
    sandbox.await_tiles(&["asleep", "online"]);
    assert_eq!(sandbox.status()["brightness"], 37);
    assert_eq!(sandbox.status()["messages"][0]["summary"], "\"Gate 12\"");
    sandbox.ok(&["wake"]);
    sandbox.ok(&["dismiss", "gate"]);
    assert!(
        sandbox
            .fails(&["dismiss", "gate"])
            .contains("no message has the id")
    );
    sandbox.await_leds(&every_row("#+.."));
}

#[test]
fn nothing_is_written_while_nothing_lasting_is_set() {
    let sandbox = Sandbox::new();
    let sign = sandbox.start_sign();
    sandbox.ok(&["set", "sync", "off"]);
    sandbox.ok(&["value", "gate", "--clear"]);
    sandbox.ok(&["pattern", "all"]);
    stop(sign);
    assert_eq!(files(&sandbox), [] as [PathBuf; 0]);
}

#[test]
fn another_layout_and_a_fresh_start_restore_nothing() {
    let sandbox = Sandbox::new();
    leave_state(&sandbox);
    let layout = fs::read(sandbox.path("sign.toml")).unwrap();
    sandbox.write("other/sign.toml", layout);
    sandbox.write_picture("other/flag.png", FLAG);
    for (arguments, brightness) in [
        (&["other/sign.toml"][..], 100),
        (&["other/../sign.toml"], 37),
        (&["sign.toml", "--fresh"], 100),
        (&["sign.toml"], 100),
    ] {
        let mut run = sandbox.command(&["run", "--sim"]);
        let sign = Process::spawn(run.args(arguments).stderr(Stdio::null()));
        assert_eq!(sandbox.status()["brightness"], brightness, "{arguments:?}");
        stop(sign);
    }
}

/// Every later release must open this very file.
#[test]
fn a_file_of_version_1_opens_whole() {
    let sandbox = Sandbox::new();
    let file = leave_state(&sandbox);
    fs::write(file, include_str!("fixtures/state-1.json")).unwrap();
    let _sign = restart(&sandbox, &[]);
    sandbox.await_tiles(&["asleep", "online"]);

    let status = sandbox.status();
    let [door, other] = [0, 1].map(|index| &status["tiles"][index]);
    assert_eq!([&status["scan_us"], &status["blink_ms"]], [500, 800]);
    assert_eq!([&door["brightness"], &other["brightness"]], [20, 60]);
    assert_eq!([&door["adc"], &other["adc"]], [true, false]);
    assert!(status["showing"].as_str().unwrap().contains("Closed"));
    // The door hangs upright, so its kept row is the wall's third.
    eventually("the row is lit", || {
        let leds = sandbox.leds();
        leds.lines().nth(2).unwrap().starts_with(&"#".repeat(16))
    });
}

#[test]
fn a_damaged_or_newer_file_is_set_aside_whole() {
    let sandbox = Sandbox::new();
    let file = leave_state(&sandbox);
    let good = fs::read_to_string(&file).unwrap();
    let cases = [
        ("", "EOF"),
        (&good[..good.len() / 2], "EOF"),
        ("\0\0\0\0", "line 1"),
        (&good.replace(": 37,", ": 137,"), "137"),
        (r#"{"version": 3, "more": true}"#, "version 3"),
    ];
    for ((contents, reason), number) in cases.into_iter().zip(1..) {
        fs::write(&file, contents).unwrap();
        let sign = sandbox.start_sign();
        sandbox.await_event(&["set aside", reason]);
        assert_eq!(sandbox.status()["brightness"], 100);
        stop(sign);
        let aside = file.with_extension(format!("unusable-{number}"));
        assert_eq!(fs::read_to_string(aside).unwrap(), contents);
    }
}

#[test]
fn a_folder_that_cannot_be_written_is_one_problem() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.toml", "state_dir = 'flag.png/state'");
    let _sign = sandbox.start_sign();
    sandbox.ok(&["set", "brightness", "37"]);
    sandbox.await_event(&["cannot save", "flag.png/state"]);
    sandbox.ok(&["sleep"]);
    sandbox.await_tiles(&["asleep", "asleep"]);
    sandbox.await_problems(&["state-unsaved"]);
    let events = sandbox.events();
    assert_eq!(events.iter().filter(|it| it.contains("cannot")).count(), 1);
}

#[test]
fn brightness_takes_fractions_and_steps() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    for (word, percent) in [
        ("80", 80),
        ("+10", 90),
        ("+20", 100),
        ("-30", 70),
        ("37.5", 38),
        ("0.2", 1),
    ] {
        sandbox.ok(&["set", "brightness", word]);
        assert_eq!(sandbox.status()["brightness"], percent, "{word}");
    }
    sandbox.ok(&["set", "brightness", "+5", "--tile", "door"]);
    sandbox.ok(&["set", "brightness", "+5", "--tile", "door"]);
    assert_eq!(sandbox.status()["tiles"][0]["brightness"], 11);
}

#[test]
fn values_and_waiting_messages_are_listed() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    sandbox.ok(&["value", "gate", "twelve\u{1B}", "--expires", "2h"]);
    let listed = sandbox.ok(&["value", "--list"]);
    assert_mentions(&listed, &["EXPIRES IN", "gate", "twelve"]);
    assert!(!listed.contains('\u{1B}'));

    sandbox.ok(&["show", "text", "First", "--queue", "--for", "1h"]);
    sandbox.ok(&["show", "text", "Second", "--queue", "--repeat", "100"]);
    let messages = sandbox.status()["messages"].clone();
    assert_eq!(messages[0]["hidden_by"], "queue");
    sandbox.ok(&["dismiss", messages[1]["id"].as_str().unwrap()]);
    assert_mentions(sandbox.status()["showing"].as_str().unwrap(), &["Second"]);
}
