//! The commands that talk to a running sign, judged by its simulated LEDs.

use std::io::Write;
use std::process::Stdio;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::sandbox::{
    FLAG, Process, Sandbox, assert_mentions, eventually, every_row, fails, image_of, succeeds,
};

/// The LEDs of a sign whose layout has this scene, by way of `preview`.
fn as_in_a_layout(scene: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write_scenes(&format!("[[scene]]\n{scene}"));
    sandbox.ok(&["preview", "sign.toml", "-o", "out.png", "--scale", "1"]);
    let picture = image::open(sandbox.path("out.png")).unwrap().into_luma8();
    let symbol = |level: &u8| match level {
        0 => '.',
        255 => '#',
        _ => '+',
    };
    let rows = picture.chunks(32);
    let ascii: String = rows
        .flat_map(|row| row.iter().map(symbol).chain(['\n']))
        .collect();
    assert_ne!(ascii, every_row("."));
    ascii
}

#[test]
fn status_gives_every_tile_and_bus() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    let measured = |key| sandbox.status()["tiles"][0][key].is_number();
    eventually("readings arrive", || {
        measured("supply_mv") && measured("phase_error_us")
    });

    let status = sandbox.status();
    let (tile, bus) = (&status["tiles"][0], &status["buses"][0]);
    assert_eq!(
        json!([tile["name"], tile["bus"], tile["address"]]),
        json!(["door", "main", 0x21])
    );
    assert!((3000..3600).contains(&tile["supply_mv"].as_i64().unwrap()));
    assert!(tile["temperature_c"].is_number() && bus["fps"].is_number());
    assert!((0.0..=1.0).contains(&bus["load"].as_f64().unwrap()));
    assert_eq!(status["simulated"], true);
    assert_mentions(
        &sandbox.ok(&["status"]),
        &[
            "door",
            "main/0x39",
            " °C",
            " V",
            "PHASE",
            "2 tiles: 2 online",
            "(simulated)",
        ],
    );
}

#[test]
fn a_picture_replaces_the_playlist_until_show_playlist() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    sandbox.await_leds(FLAG);
    sandbox.write_picture("bars.bmp", &every_row("#+.."));
    sandbox.ok(&["show", "image", "bars.bmp"]);
    sandbox.await_leds(&every_row("#+.."));
    sandbox.ok(&["show", "playlist"]);
    sandbox.await_leds(FLAG);
}

#[test]
fn flags_mean_what_a_layouts_keys_do() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    sandbox.ok(&["show", "text", "-5°", "--align", "right", "--color", "grey"]);
    sandbox.await_leds(&as_in_a_layout(
        "text = '-5°'\nalign = 'right'\ncolor = 'grey'",
    ));
}

#[test]
fn a_higher_priority_holds_the_sign_for_its_time_and_gives_way() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    sandbox.write_picture("low.png", &every_row("#..."));
    let began = Instant::now();
    sandbox.ok(&["show", "text", "Fire", "--priority", "9", "--for", "1s"]);
    sandbox.ok(&["show", "image", "low.png"]);
    sandbox.await_leds(&every_row("#..."));
    assert!(began.elapsed() >= Duration::from_millis(900));
}

#[test]
fn a_value_shows_until_it_is_cleared_or_expires() {
    let sandbox = Sandbox::new();
    sandbox.write_scenes("[[scene]]\ntext = 'G{gate}'");
    let _sign = sandbox.start_sign();
    let (unset, set) = (
        as_in_a_layout("text = 'G{gate}'"),
        as_in_a_layout("text = 'G12'"),
    );
    for ending in [&["--clear"][..], &["12", "--expires", "100ms"]] {
        sandbox.ok(&["value", "gate", "12"]);
        sandbox.await_leds(&set);
        sandbox.ok(&[&["value", "gate"], ending].concat());
        sandbox.await_leds(&unset);
    }
}

#[test]
fn frames_come_from_standard_input() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    let mut player = Process::spawn(sandbox.command(&["show", "frames"]).stdin(Stdio::piped()));
    let mut input = player.0.stdin.take().unwrap();
    for picture in [every_row("#+.."), every_row("..+#")] {
        eventually("the frame shows", || {
            input.write_all(&image_of(&picture)).unwrap();
            sandbox.leds() == picture
        });
    }
    drop(input);
    assert!(player.ended().success());
    sandbox.await_leds(FLAG);
}

#[test]
fn frames_are_paced_and_one_of_the_wrong_size_is_explained() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    let play = |bytes| {
        sandbox.write("video", vec![0; bytes]);
        let mut command = sandbox.command(&["show", "frames", "--fps", "20"]);
        command.stdin(std::fs::File::open(sandbox.path("video")).unwrap());
        command
    };
    let began = Instant::now();
    succeeds(&mut play(11 * 32 * 8 * 3));
    assert!(began.elapsed() >= Duration::from_millis(500));
    assert_mentions(
        &fails(&mut play(1000)),
        &["232 bytes into a 32x8 frame", "scale=32:8"],
    );
    assert_mentions(&fails(&mut play(0)), &["no frame"]);
}

#[test]
fn set_changes_the_wall_or_one_tile() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    for [name, value] in [
        ["scan-us", "500"],
        ["blink-ms", "400"],
        ["brightness", "60%"],
        ["sync", "off"],
    ] {
        sandbox.ok(&["set", name, value]);
    }
    sandbox.ok(&["set", "adc", "off", "--tile", "door"]);
    let status = sandbox.status();
    let wall = ["scan_us", "blink_ms", "brightness", "sync"].map(|key| &status[key]);
    assert_eq!(json!(wall), json!([500, 400, 60, false]));
    assert_eq!(
        [&status["tiles"][0]["adc"], &status["tiles"][1]["adc"]],
        [false, true]
    );
    sandbox.ok(&["set", "scan", "off"]);
    sandbox.await_leds(&every_row("."));
}

#[test]
fn sleep_leaves_a_line_lit_and_wake_brings_the_picture_back() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    sandbox.ok(&["sleep", "--keep-column", "1"]);
    sandbox.await_leds(&every_row(".#............................#."));
    sandbox.ok(&["wake", "--tile", "door"]);
    sandbox.await_tiles(&["online", "asleep"]);
    sandbox.ok(&["sleep", "--keep-row", "0"]);
    let (lit, dark) = ("#".repeat(16), ".".repeat(16));
    let between = format!("{dark}{dark}\n").repeat(6);
    sandbox.await_leds(&format!("{lit}{dark}\n{between}{dark}{lit}\n"));
    sandbox.ok(&["wake"]);
    sandbox.await_leds(FLAG);
}

#[test]
fn what_is_refused_is_explained_and_changes_nothing() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    sandbox.write("huge.png", vec![0; (16 << 20) + 1]);
    for (arguments, phrase) in [
        (&["set", "blink-ms", "15"][..], "at least 16 ms"),
        (&["set", "scan-us", "70000"], "to 65535"),
        (&["set", "brightness", "-101"], "0 to 100"),
        (&["set", "scan", "maybe"], "on or off"),
        (&["set", "scan-us", "500", "--tile", "door"], "every tile"),
        (&["wake", "--tile", "dor"], "\"door\""),
        (&["sleep", "--keep-row", "8"], "0 to 7"),
        (
            &["sleep", "--keep-row", "1", "--keep-column", "1"],
            "cannot be used with",
        ),
        (&["show", "image", "absent.png"], "cannot read absent.png"),
        (&["show", "image", "sign.toml"], "sign.toml"),
        (&["show", "image", "huge.png"], "16 MiB"),
        (&["show", "text", "Hi", "--for", "ever"], "such as 10s"),
        (&["show", "text", "Hi", "--zone", "attic"], "attic"),
        (&["value", "no good", "1"], "no good"),
    ] {
        assert_mentions(&sandbox.fails(arguments), &[phrase]);
    }
    sandbox.await_leds(FLAG);
    assert_eq!(sandbox.status()["blink_ms"], 1000);
}

#[test]
fn users_text_never_comes_back_raw() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    let word = "a\x1b[2J\u{9b}\x7fb";
    sandbox.ok(&["show", "text", word, "--literal"]);
    let answers = [
        sandbox.ok(&["status"]),
        sandbox.ok(&["status", "--json"]),
        sandbox.fails(&["wake", "--tile", word]),
    ];
    for answer in answers {
        assert!(
            !answer.replace('\n', "").contains(char::is_control),
            "{answer:?}"
        );
    }
}

#[test]
fn without_a_sign_each_command_says_how_to_start_one() {
    let sandbox = Sandbox::new();
    for arguments in [
        &["status"][..],
        &["dashboard"],
        &["show", "playlist"],
        &["set", "adc", "on"],
        &["sleep"],
        &["wake"],
    ] {
        assert_mentions(
            &sandbox.fails(arguments),
            &["no sign is running", "sign.sock", "tilesign run"],
        );
    }
}
