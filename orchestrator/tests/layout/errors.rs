//! What is refused, and in which words.

use insta::assert_snapshot;
use serde_json::json;

use crate::{BUS, assert_refused, grid, refused, render, tile};

#[test]
fn mistakes_in_a_tile_are_reported() {
    for (keys, words) in [
        ("address = 0xE0", &[":6:11:", "8-bit", "0x70"][..]),
        ("address = 0x78", &["reserved", "0x3c"]),
        ("address = 3", &["0x03 is reserved"]),
        ("address = 0xFE", &["0xfe is reserved"]),
        ("address = 300", &["300 is not an I2C address"]),
        ("address = 56.7", &["not 56.7"]),
        ("address = true", &["not true"]),
        ("address = '3c'", &["unclear", "0x3c"]),
        ("address = '021'", &["unclear", "0x21"]),
        ("adress = 0x10", &[":6:1:", "did you mean \"address\""]),
        ("", &[":3:1:", "has no \"address\"", "pullups"]),
        ("pullups = [7]", &["0 to 6"]),
        ("pullups = [4, 4]", &[":6:15:", "ADDR4 is listed twice"]),
        ("pullups = [0, 1]", &["0x03", "reserved"]),
        ("pullups = [3, 4, 5, 6]", &["0x78", "reserved"]),
        ("pullups = [4]; address = 0x21", &["make 0x10", "[0, 5]"]),
        ("pullups = []; rotate = -90", &["write 270"]),
        ("pullups = []; rotate = 45", &["0, 90, 180 or 270"]),
        ("pullups = []; at = [1]", &["two numbers"]),
        ("pullups = []; at = [-1, 0]", &["not -1"]),
        ("pullups = []; mirror = 'yes'", &["true or false"]),
        ("pullups = []; name = ''", &["cannot be a name"]),
        (
            "pullups = []; protocol = 'bass'",
            &["did you mean \"base\""],
        ),
        ("pullups = []; position = 0", &["unknown key \"position\""]),
        ("pullups = []; mux = 0x70", &["mux = { address"]),
        (
            "pullups = []; mux = { address = 0x70 }",
            &["has no \"channel\""],
        ),
        (
            "pullups = []; mux = { address = 0x70, channel = 8 }",
            &["0 to 7"],
        ),
        (
            "pullups = []; mux = { address = 70, channel = 0 }",
            &["did you mean 0x70"],
        ),
        (
            "address = 0x70; mux = { address = 0x70, channel = 0 }",
            &["address of a mux"],
        ),
    ] {
        assert_refused(&[BUS, &tile(keys)], words);
    }
}

#[test]
fn mistakes_in_a_grid_are_reported() {
    let spread =
        |channels| format!("first_address = 8; mux = {{ address = 0x70, channels = {channels} }}");
    for (keys, words) in [
        ("first_address = 0x76", &["end at 0x77", "2 of 4"][..]),
        ("addresses = [8, 9, 10]", &["4 tiles, but 3 addresses"]),
        (
            "addresses = [8, 9, 10, 9]",
            &[":8:24:", "two tiles use 0x09"],
        ),
        ("addresses = [8]; first_address = 8", &["both"]),
        (
            "first_address = 8; start = 'topleft'",
            &["did you mean \"top-left\""],
        ),
        (
            "first_address = 8; upside_down_returns = true",
            &["serpentine = true"],
        ),
        ("first_address = 8; tiles_per_channel = 2", &["no mux"]),
        (
            "first_address = 0x6e; mux = { address = 0x70, channel = 0 }",
            &["address of a mux"],
        ),
        (&spread("[]"), &["at least one channel"]),
        (&spread("[1, 1]"), &["listed twice"]),
        (&spread("[0, 1, 2]"), &["evenly"]),
        (
            &(spread("[0, 1]") + "; tiles_per_channel = 1"),
            &["4 channels, not 2"],
        ),
    ] {
        assert_refused(
            &[BUS, &grid(&format!("columns = 2; rows = 2; {keys}"))],
            words,
        );
    }
}

#[test]
fn mistakes_in_other_tables_are_reported() {
    let one = &tile("pullups = []");
    for (parts, words) in [
        (&[""][..], &["sign.toml: the layout has no tiles"][..]),
        (
            &["version = 2\nnovelty = 1\n", BUS, one],
            &[":1:11:", "newer"],
        ),
        (&["version = 0\n", BUS, one], &["version = 1"]),
        (&["brightness = 101\n", BUS, one], &["0 to 100"]),
        (
            &["[sync]\nblink_ms = 15\n", BUS, one],
            &[":2:12:", "at least 16"],
        ),
        (&["[sync]\nscan_us = 65000\n", BUS, one], &["at least 1040"]),
        (&["[sync]\nscan_us = 249\n", BUS, one], &["250 to 65535"]),
        (&["[sync]\nfps = 0\n", BUS, one], &["1 to 1000"]),
        (
            &["[canvas]\nheight = 7\n", BUS, one],
            &["off the canvas", "height to 8"],
        ),
        (&[BUS, "clock_hz = 400\n", one], &["400_000"]),
        (
            &[BUS, &BUS.replace("main", "b"), one],
            &[":4:10:", "both use /dev/i2c-1"],
        ),
        (&[&BUS.replace("i2c-1", "i2c1"), one], &["\"/dev/i2c-1\""]),
        (
            &[&BUS.replace("i2c-1", "spidev0.0"), one],
            &["is an I2C board"],
        ),
        (&[&BUS.replace(".main", ""), one], &["[bus.main]"]),
        (
            &[BUS, &one.replace("main", "mian")],
            &["did you mean \"main\""],
        ),
        (
            &[BUS, &one.replace("16x8", "8x16")],
            &["did you mean \"xmega-16x8\""],
        ),
        (
            &[BUS, &one.replace("[[tile]]", "[tile]")],
            &["double brackets"],
        ),
        (
            &[BUS, &one.replace("[[tile]]", "[[tiles]]")],
            &["did you mean \"tile\""],
        ),
        (&[BUS, one, "brightness = 50\n"], &["above the first table"]),
    ] {
        assert_refused(parts, words);
    }
}

#[test]
fn the_trunk_conflicts_with_a_channel_in_either_order() {
    let trunk = tile("address = 0x21");
    let channel = tile("address = 0x21; mux = { address = 0x70, channel = 3 }; at = [16, 0]");
    assert_refused(&[BUS, &trunk, &channel], &["0x21", "trunk"]);
    assert_refused(&[BUS, &channel, &trunk], &["0x21", "trunk"]);
}

#[test]
fn names_are_unique_whether_given_or_not() {
    let named = |name| tile(&format!("name = '{name}'; address = 0x20; at = [16, 0]"));
    let twice = ["two tiles are named"];
    assert_refused(
        &[BUS, &tile("name = 'a'; address = 0x10"), &named("a")],
        &twice,
    );
    assert_refused(&[BUS, &tile("address = 0x10"), &named("main/0x10")], &twice);
}

#[test]
fn a_misspelt_key_causes_no_false_conflict() {
    let first = tile("address = 0x10; mux = { address = 0x70, channel = 0 }");
    let no_mux = tile("address = 0x10; max = { address = 0x70, channel = 1 }; at = [16, 0]");
    assert_refused(&[BUS, &first, &no_mux], &["did you mean \"mux\""]);
    assert_refused(
        &[BUS, &first, &tile("address = 0x11; At = [16, 0]")],
        &["\"at\""],
    );
}

#[test]
fn one_pass_finds_mistakes_and_conflicts_alike() {
    let error = refused(&[
        "[sync]\nblink_sm = 500\nfps = \"60\"\n",
        BUS,
        &tile("name = \"left\"; address = 0x21"),
        &tile("name = \"right\"; pullups = [0, 5]; at = [16, 0]; mirorr = true"),
        &tile("name = \"door\"; address = 0xA0; at = [24, 4]"),
        &tile("address = 0x30; at = [0, 16]").replace("xmega", "xmgea"),
    ]);
    let lines: Vec<_> = error
        .problems()
        .iter()
        .filter_map(|problem| problem.line)
        .collect();
    assert_eq!(lines, [2, 3, 15, 17, 22, 23, 25]);
    assert_snapshot!(render(&error));
}

#[test]
fn two_grids_conflict_once_and_not_for_each_tile() {
    let row = |keys| grid(&format!("columns = 6; rows = 1; {keys}"));
    let (first, second) = (
        row("first_address = 0x10"),
        row("first_address = 0x13; at = [64, 0]"),
    );
    assert_snapshot!(render(&refused(&[BUS, &first, &second])));
}

#[test]
fn broken_toml_is_reported_line_by_line() {
    let keys = "name = “door”; address = 21h; mirror = True; at = [0, 0]; at = [1, 1]";
    assert_snapshot!(render(&refused(&[BUS, &tile(keys)])));
}

#[test]
fn a_problem_is_plain_data_too() {
    let error = refused(&[BUS, &tile("address = 0xE0")]);
    assert_eq!(
        serde_json::to_value(error.problems()).unwrap(),
        json!([{
            "severity": "error",
            "file": "sign.toml",
            "line": 6,
            "column": 11,
            "text": "0xE0",
            "message": "0xe0 is an 8-bit address, which includes the read/write bit",
            "help": "write the 7-bit address, 0x70",
        }])
    );
}

#[test]
fn control_characters_in_a_file_are_escaped() {
    for keys in [
        r#"pullups = []; name = "\u001b[2J""#,
        r#"pullups = []; "\u009b2J\n" = 1"#,
        "pullups = [] # \x1b]0;title\x07",
        "address = '\u{9b}2J\u{202e}'",
    ] {
        let error = refused(&[BUS, &tile(keys)]);
        let shown = render(&error).replace('\n', "") + &error.one_line();
        assert!(
            !shown.contains(|c: char| c.is_control() || c == '\u{202e}'),
            "{shown:?}"
        );
    }
}
