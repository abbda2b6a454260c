//! `check`

use std::fs::File;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, WALL, assert_mentions, fails};

#[test]
fn the_report_has_the_map_the_pull_ups_and_the_budget() {
    let map = "\
┌──────┬──────┐
│ 1  ↑ │ 2  ↓ │
│ 0x21 │ 0x39 │
└──────┴──────┘
";
    // Two bitmaps of 308 clocks take 1.54 ms at 400 kHz.
    assert_mentions(
        &Sandbox::new().ok(&["check", "sign.toml"]),
        &[
            map,
            "ADDR0 ADDR5\n",
            "turned 180  none\n",
            "1.5 ms",
            "32x8 LEDs, 2 tiles on 1 bus",
        ],
    );
}

#[test]
fn the_map_shows_gaps_and_turned_tiles() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sign.toml",
        WALL.replace("[16, 0]", "[20, 0]").replace("180", "90"),
    );
    let map = "\
┌──────┐┌──────┐
│ 1  ↑ ││ 2  → │
│ 0x21 ││ 0x39 │
└──────┘│      │
        └──────┘
";
    assert_mentions(&sandbox.ok(&["check", "sign.toml"]), &[map]);
}

#[test]
fn json_gives_addresses_as_numbers() {
    let report = Sandbox::new().ok(&["check", "sign.toml", "--json"]);
    let report: Value = serde_json::from_str(&report).unwrap();
    assert_eq!(report["valid"], true);
    assert_eq!(report["tiles"][0]["address"], 0x21);
    assert_eq!(report["tiles"][0]["pullups"], json!([0, 5]));
    assert_eq!(report["buses"][0]["full_frame_clocks"], 2 * 308);
}

#[test]
fn every_mistake_is_shown_with_its_line_as_text_and_as_json() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "bad.toml",
        WALL.replace("rotate", "rotat").replace("[]", "[0, 5]"),
    );
    for command in [
        &["check"][..],
        &["run", "--sim"],
        &["preview", "-o", "out.png"],
    ] {
        assert_mentions(
            &sandbox.fails(&[command, &["bad.toml"]].concat()),
            &[
                "bad.toml:15",
                "0x21",
                "bad.toml:17",
                "rotat = 180",
                "\"rotate\"",
                "2 errors",
            ],
        );
    }

    let output = sandbox
        .command(&["check", "bad.toml", "--json"])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    let verdict: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(verdict["valid"], false);
    assert_eq!(
        [&verdict["errors"][0]["line"], &verdict["errors"][1]["line"]],
        [15, 17]
    );
}

#[test]
fn a_crowded_bus_is_a_warning_and_no_failure() {
    let sandbox = Sandbox::new();
    let grid = "[[grid]]\nboard = 'xmega-16x8'\nbus = 'main'\ncolumns = 8\nrows = 4\nfirst_address = 0x40\nat = [0, 8]";
    sandbox.write_scenes(grid);
    let output = sandbox.command(&["check", "sign.toml"]).output().unwrap();
    assert!(output.status.success());
    assert_mentions(str::from_utf8(&output.stdout).unwrap(), &["1 warning"]);
    assert_mentions(str::from_utf8(&output.stderr).unwrap(), &["mux"]);
}

#[test]
fn a_closed_pipe_is_no_failure_but_a_full_disk_is() {
    let sandbox = Sandbox::new();
    for arguments in [
        &["check", "sign.toml"][..],
        &["check", "sign.toml", "--json"],
        &["--help"],
    ] {
        let (_, writer) = std::io::pipe().unwrap();
        let output = sandbox.command(arguments).stdout(writer).output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{output:?}"
        );
    }
    let full = File::options().write(true).open("/dev/full").unwrap();
    let complaint = fails(sandbox.command(&["check", "sign.toml"]).stdout(full));
    assert_mentions(&complaint, &["cannot write to standard output"]);
}
