//! Times, dates and countdowns, on a sign in Berlin.

use serde_json::{Value, json};

use crate::sign::{TestSign, plain, spec, wall};

#[track_caller]
fn assert_reads(scene: &Value, readings: &[(&str, &str)]) {
    let mut sign = TestSign::showing(160, 8, spec(scene.clone()));
    for (utc, expected) in readings {
        let at = wall(utc);
        assert!(
            sign.picture(at) == plain(expected),
            "{}, not {expected}",
            sign.compositor.describe(at)
        );
    }
}

#[test]
fn the_clock_follows_daylight_saving() {
    let readings = [
        ("2026-03-29T00:59:59Z", "2026-03-29 01:59"),
        ("2026-03-29T01:00:00Z", "2026-03-29 03:00"),
    ];
    assert_reads(&json!({"text": "{date} {time}"}), &readings);
}

#[test]
fn a_scene_can_have_its_own_format_and_time_zone() {
    let scene = json!({"text": "{time:%a %-d %b %-I:%M:%S %p}", "time_zone": "Asia/Tokyo"});
    assert_reads(&scene, &[("2026-12-31T15:04:05Z", "Fri 1 Jan 12:04:05 AM")]);
}

#[test]
fn a_countdown_drops_leading_units_and_stops_at_zero() {
    let readings = [
        ("2026-12-29T21:59:59Z", "2d 01:00:01"),
        ("2026-12-31T22:00:00Z", "01:00:00"),
        ("2026-12-31T22:59:59.9Z", "00:01"),
        ("2027-06-01T00:00:00Z", "00:00"),
    ];
    assert_reads(&json!({"countdown": "2027-01-01 00:00"}), &readings);
}

#[test]
fn a_countdown_rounds_up_and_can_end_in_words() {
    let scene = json!({"text": "{countdown:%-M min|Go}", "countdown": "2027-01-01T00:00:00Z"});
    let readings = [
        ("2026-12-31T22:30:00Z", "90 min"),
        ("2026-12-31T23:59:59Z", "1 min"),
        ("2027-01-01T00:00:00Z", "Go"),
    ];
    assert_reads(&scene, &readings);
}

#[test]
fn a_daily_countdown_restarts_and_follows_daylight_saving() {
    let readings = [
        ("2026-03-28T16:29:00Z", "01:00"),
        ("2026-03-28T17:30:00Z", "22:00:00"),
    ];
    assert_reads(&json!({"countdown": "17:30"}), &readings);
}

#[test]
fn a_clock_keeps_still_as_its_digits_change() {
    for font in ["4x6", "5x8", "6x10", "7x14", "9x15-bold", "10x20"] {
        let scene = json!({"text": "[dim]I[/]{time:%S}", "font": font, "align": "right"});
        let mut sign = TestSign::showing(48, 20, spec(scene));
        let mut marker = |second| {
            let picture = sign.picture(wall(&format!("2026-12-20T12:00:{second:02}Z")));
            picture.find('+').unwrap()
        };
        let place = marker(0);
        assert!((1..12).all(|second| marker(second) == place), "{font}");
    }
}
