//! Scrolling, playlists, zones and transitions.

use std::time::Duration;

use serde_json::json;
use tilesign_orchestrator::canvas::{Canvas, Depth};
use tilesign_orchestrator::content::{Cue, TimeOrigin};
use tilesign_orchestrator::time::Moment;

use crate::sign::{TestSign, ms, programme, spec, surface};

const TWO_SCENES: &str = "scene = [
    { text = 'L', font = 'tiny', duration = '2s', align = 'left' },
    { text = 'I', font = 'tiny', duration = '3s', align = 'left', transition = 'cut' },
]";

fn frame(number: u64) -> Moment {
    Moment::default() + Duration::from_nanos((number * 1_000_000_000).div_ceil(60))
}

#[test]
fn text_scrolls_in_four_directions_and_comes_round() {
    for (scroll, expected) in [
        ("left", [".# .#", "#. ##", ".. #.", ".. ..", ".# .#"]),
        ("right", [".. #.", "#. ##", ".# .#", ".. ..", ".. #."]),
        ("up", [".. #.", "#. ##", "## ..", ".. ..", ".. #."]),
        ("down", ["## ..", "#. ##", ".. #.", ".. ..", "## .."]),
    ] {
        let scene = json!({"text": "L", "font": "tiny", "scroll": scroll, "speed": 1});
        let mut sign = TestSign::showing(2, 2, spec(scene));
        assert_eq!(
            [0, 1, 2, 3, 4].map(|s| sign.picture(ms(s * 1000))),
            expected,
            "{scroll}"
        );
    }
}

/// Long text that stutters, or whose speed depends on the Pi.
#[test]
fn each_frame_moves_one_pixel_however_long_the_text_or_the_run() {
    let text = "The quick brown fox. ".repeat(300);
    let scene = format!("[[scene]]\ntext = '{text}'\nspeed = 60\n");
    let mut message = TestSign::playing(16, 8, "");
    message
        .apply(
            Cue::message(spec(json!({"text": text, "speed": 60}))),
            frame(1),
        )
        .unwrap();
    let mut signs = [
        TestSign::playing(16, 8, &scene),
        TestSign::playing(16, 8, &scene.repeat(2)),
        message,
    ];
    for (sign, first) in [
        (0, 0),
        (0, 60 * 86_400 * 365),
        (1, 30_000),
        (1, 60_000),
        (2, 1),
    ] {
        let canvases = (first..first + 90).map(|number| signs[sign].canvas(frame(number)));
        let canvases: Vec<Canvas> = canvases.collect();
        assert_ne!(canvases[0], canvases[50]);
        for pair in canvases.windows(2) {
            assert!(
                (0..8).all(|y| pair[0].row(y)[1..] == pair[1].row(y)[..15]),
                "{sign} {first}"
            );
        }
    }
}

#[test]
fn a_pixel_is_not_moved_a_nanosecond_early() {
    let mut sign = TestSign::playing(2, 2, "scene = [{ text = 'LL', font = 'tiny', speed = 60 }]");
    let at = |nanos| Moment::default() + Duration::from_nanos(nanos);
    assert_eq!(sign.picture(at(16_666_666)), ".# .#");
    assert_eq!(sign.picture(at(16_666_667)), "#. ##");
}

#[test]
fn lines_that_do_not_fit_roll_up_or_run_on() {
    let lines = |text| {
        TestSign::showing(
            2,
            2,
            spec(json!({"text": text, "font": "tiny", "speed": 1})),
        )
    };
    assert_eq!(lines("L\nI").picture(ms(2000)), "## #.");
    assert_eq!(lines("LL\nI").picture(ms(7000)), ".# .#");
}

#[test]
fn scenes_loop_and_can_be_drawn_in_any_order() {
    let mut sign = TestSign::playing(2, 2, TWO_SCENES);
    let (l, i) = ("#. ##", "#. #.");
    let times = [5000, 1999, 7000, 0, 4999, 2000];
    assert_eq!(times.map(|time| sign.picture(ms(time))), [l, l, i, l, i, i]);
    assert_eq!(sign.compositor.describe(ms(2000)), "playlist 2/2 \"I\"");
}

#[test]
fn a_scene_with_no_duration_gets_one_pass_or_five_seconds() {
    let scenes =
        "scene = [{ text = 'LL', font = 'tiny', speed = 1 }, { text = 'I', font = 'tiny' }]";
    let mut sign = TestSign::playing(2, 2, scenes);
    let pictures = [6999, 7000, 11_999, 12_000].map(|time| sign.picture(ms(time)));
    assert_eq!(pictures, [".. ..", "#. #.", "#. #.", ".# .#"]);
}

#[test]
fn one_host_goes_by_uptime_and_several_by_the_wall_clock() {
    let at = Moment {
        uptime: Duration::from_secs(1),
        wall: Duration::from_secs(1_800_000_003),
    };
    let picture = |time_origin| {
        TestSign::on(
            surface(2, 2, Depth::Mono),
            programme(TWO_SCENES),
            time_origin,
        )
        .picture(at)
    };
    assert_eq!(picture(TimeOrigin::Start(ms(0))), "#. ##");
    assert_eq!(picture(TimeOrigin::Epoch), "#. #.");
}

#[test]
fn transitions_are_half_done_after_a_quarter_second() {
    for (transition, half_way) in [
        ("cut", "#. #."),
        ("wipe", "#. ##"),
        ("wipe-down", "#. ##"),
        ("slide", ".# ##"),
        ("slide-up", "## #."),
    ] {
        let mut sign = TestSign::playing(2, 2, &TWO_SCENES.replace("cut", transition));
        assert_eq!(sign.picture(ms(2250)), half_way, "{transition}");
        assert_eq!(sign.picture(ms(2500)), "#. #.", "{transition}");
    }
}

#[test]
fn a_message_wipes_over_the_playlist() {
    let mut sign = TestSign::playing(4, 2, "scene = [{ text = 'LI', font = 'tiny' }]");
    let scene = json!({"text": "", "background": "grey", "transition": "wipe"});
    sign.cue(json!({"message": {"scene": scene}}), ms(1000));
    let pictures = [1000, 1250, 1500].map(|time| sign.picture(ms(time)));
    assert_eq!(pictures, ["#..# ##.#", "++.# ++.#", "++++ ++++"]);
}

#[test]
fn each_zone_has_its_own_playlist_and_keeps_inside() {
    let content = "
        zone.logo = { size = [2, 2] }
        zone.ticker = { at = [3, 0], size = [2, 2] }
        scene = [
            { zone = 'logo', text = 'L', font = 'tiny', duration = '2s' },
            { zone = 'ticker', text = '[dim]IIII', font = 'tiny', speed = 1 },
            { zone = 'logo', text = 'I', font = 'tiny' },
        ]";
    let mut sign = TestSign::playing(6, 2, content);
    assert_eq!(sign.picture(ms(1000)), "#..+.. ##.+..");
    assert_eq!(sign.picture(ms(4000)), "#...+. #...+.");

    let scene = json!({"text": "L", "font": "tiny", "zone": "ticker"});
    sign.cue(json!({"message": {"scene": scene}}), ms(4000));
    assert_eq!(sign.picture(ms(4000)), "#..#.. #..##.");
}
