//! Messages and live pixels.

use std::time::Duration;

use serde_json::{Value, json};
use tilesign_orchestrator::canvas::{Canvas, Depth};
use tilesign_orchestrator::content::{Compositor, Cue, SceneSpec, TimeOrigin};
use tilesign_orchestrator::time::Moment;

use crate::sign::{TestSign, ms, programme, spec, surface};

const PLAYLIST: &str = "scene = [{ text = '[dim]L', font = 'tiny' }]";
const RESTING: &str = "+. ++";
const L: &str = "#. ##";
const I: &str = "#. #.";

fn message(text: &str, duration: Option<&str>, priority: u8) -> Value {
    json!({"message": {"scene": {"text": text, "font": "tiny"}, "duration": duration, "priority": priority}})
}

#[test]
fn a_message_shows_from_its_time_for_its_duration() {
    let mut sign = TestSign::playing(2, 2, PLAYLIST);
    sign.cue(message("I", Some("2s"), 0), ms(1000));
    let pictures = [999, 1000, 2999, 3000].map(|time| sign.picture(ms(time)));
    assert_eq!(pictures, [RESTING, I, I, RESTING]);
    assert_eq!(
        sign.compositor.describe(ms(1500)),
        "message \"I\", 2 s left"
    );
}

#[test]
fn the_highest_priority_shows_and_then_gives_way() {
    let mut sign = TestSign::playing(2, 2, PLAYLIST);
    sign.cue(message("I", Some("3s"), 9), ms(0));
    sign.cue(message("L", None, 1), ms(1000));
    sign.cue(json!("playlist"), ms(3500));
    let pictures = [2999, 3000, 3499, 3500].map(|time| sign.picture(ms(time)));
    assert_eq!(pictures, [I, L, L, RESTING]);
}

#[test]
fn among_equals_the_newest_shows_and_the_older_returns() {
    let mut sign = TestSign::playing(2, 2, PLAYLIST);
    sign.cue(message("L", None, 0), ms(0));
    sign.cue(message("I", Some("1s"), 0), ms(5000));
    assert_eq!(
        [4999, 5000, 6000].map(|time| sign.picture(ms(time))),
        [L, I, L]
    );
}

#[test]
fn a_restarted_host_rejoins_a_message_in_step() {
    let moment = |uptime, wall| Moment {
        uptime: Duration::from_millis(uptime),
        wall: Duration::from_millis(wall),
    };
    let picture = |time_origin, since, at| {
        let mut sign = TestSign::on(surface(16, 8, Depth::Mono), programme(""), time_origin);
        sign.apply(Cue::message(SceneSpec::text("Mind the gap, please")), since)
            .unwrap();
        sign.picture(at)
    };
    let steady = picture(
        TimeOrigin::Epoch,
        moment(7000, 90_000),
        moment(9000, 92_000),
    );
    assert!(steady.contains('#'));
    for time_origin in [TimeOrigin::Epoch, TimeOrigin::Start(moment(0, 91_500))] {
        assert_eq!(
            picture(time_origin, moment(0, 90_000), moment(500, 92_000)),
            steady
        );
    }
}

/// Killed for memory after two days.
#[test]
fn replaced_messages_are_dropped() {
    let mut sign = TestSign::playing(2, 2, PLAYLIST);
    let mut sizes = Vec::new();
    for count in 1000..3000 {
        sign.cue(message("I", (count % 2 == 0).then_some("1h"), 0), ms(count));
        let value = json!({"name": format!("v{count}"), "value": "x", "expires": "1ms"});
        sign.cue(json!({"value": value}), ms(count));
        if count % 512 == 0 {
            sizes.push(format!("{:?}", sign.compositor).len());
        }
    }
    assert!(
        sizes.iter().all(|&size| size < sizes[0] * 11 / 10),
        "{sizes:?}"
    );
}

#[test]
fn with_64_messages_waiting_only_one_of_a_higher_priority_is_taken() {
    let mut sign = TestSign::playing(2, 2, PLAYLIST);
    for index in 0..64 {
        sign.cue(message("L", Some(&format!("{}s", 100 - index)), 5), ms(0));
    }
    let equal = serde_json::from_value(message("I", Some("1s"), 5)).unwrap();
    let refusal = sign.apply(equal, ms(0)).unwrap_err().to_string();
    assert!(refusal.contains("64 messages"), "{refusal}");
    assert_eq!([0, 99_999].map(|time| sign.picture(ms(time))), [L, L]);

    sign.cue(message("I", Some("1s"), 255), ms(0));
    let pictures = [0, 98_999, 99_000].map(|time| sign.picture(ms(time)));
    assert_eq!(pictures, [I, L, RESTING]);
}

fn post(text: &str, mut keys: Value) -> Value {
    keys["scene"]["text"] = json!(text);
    keys["scene"]["font"] = json!("tiny");
    json!({"message": keys})
}

#[test]
fn a_named_message_is_replaced_or_dismissed_alone() {
    let mut sign = TestSign::playing(2, 2, PLAYLIST);
    sign.cue(post("L", json!({})), ms(0));
    sign.cue(post("L", json!({"id": "a", "priority": 9})), ms(1000));
    sign.cue(post("I", json!({"id": "a"})), ms(5000));
    assert_eq!(sign.picture(ms(5000)), I);
    sign.cue(json!({"dismiss": {"id": "a"}}), ms(9000));
    assert_eq!([8999, 9000].map(|time| sign.picture(ms(time))), [I, L]);

    for (cue, reason) in [
        (json!({"dismiss": {"id": "a"}}), "no message has the id"),
        (post("I", json!({"id": "a b"})), "cannot be a message's id"),
        (
            post("I", json!({"repeat": 1, "duration": "1s"})),
            "not for both",
        ),
    ] {
        let refusal = sign.apply(serde_json::from_value(cue).unwrap(), ms(9000));
        assert!(
            refusal.unwrap_err().to_string().contains(reason),
            "{reason}"
        );
    }
}

#[test]
fn messages_sent_together_take_turns_if_they_queue() {
    let mut sign = TestSign::playing(2, 2, PLAYLIST);
    sign.cue(post("I", json!({"queue": true, "duration": "2s"})), ms(0));
    sign.cue(post("L", json!({"queue": true})), ms(0));
    let pictures = [1999, 2000, 6999, 7000].map(|time| sign.picture(ms(time)));
    assert_eq!(pictures, [I, L, L, RESTING]);
}

#[test]
fn a_repeated_message_ends_after_whole_passes() {
    let mut sign = TestSign::playing(2, 2, PLAYLIST);
    // The letter is 2 pixels wide and so is the sign, which makes a pass 4 seconds.
    let keys = json!({"repeat": 3, "scene": {"scroll": "left", "speed": 1}});
    sign.cue(post("L", keys), ms(0));
    let pictures = [9000, 11_999, 12_000].map(|time| sign.picture(ms(time)));
    assert_eq!(pictures, [L, ".. ..", RESTING]);
}

#[test]
fn live_pixels_override_all_until_silence_or_the_playlist() {
    let mut sign = TestSign::playing(2, 2, PLAYLIST);
    sign.cue(message("I", None, 255), ms(0));
    sign.compositor
        .show_frame(Canvas::from_ascii(".#+"), ms(1000));
    assert_eq!(
        [3499, 3500].map(|time| sign.picture(ms(time))),
        [".# ..", I]
    );
    sign.compositor
        .show_frame(Canvas::from_ascii("## ##"), ms(4000));
    sign.cue(json!("playlist"), ms(4100));
    assert_eq!(sign.picture(ms(4100)), RESTING);
}

#[test]
fn a_new_layout_keeps_messages_and_values() {
    let mut sign = TestSign::playing(2, 2, PLAYLIST);
    sign.set("v", "L", ms(0));
    sign.cue(message("{v}", Some("1s"), 0), ms(0));
    sign.surface = surface(4, 2, Depth::Mono);
    let programme = programme("scene = [{ text = '{v}I', font = 'tiny' }]");
    sign.compositor.reload(programme, sign.surface.clone());
    assert_eq!(
        [0, 1000].map(|time| sign.picture(ms(time))),
        [".#.. .##.", "#..# ##.#"]
    );
}

#[test]
fn a_description_has_no_control_characters() {
    let sign = TestSign::showing(8, 8, SceneSpec::text("a\u{1B}[2J\nb\u{202E}c"));
    assert_eq!(sign.compositor.describe(ms(0)), "message \"a [2J b c\"");
}

#[test]
fn a_cue_cannot_name_a_file() {
    assert!(serde_json::from_value::<SceneSpec>(json!({"image": "logo.png"})).is_err());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.bdf");
    std::fs::write(&path, crate::sign::TINY_BDF).unwrap();
    for key in ["font", "time_zone", "zone"] {
        let scene = spec(json!({"text": "L", key: path}));
        let refusal = TestSign::playing(2, 2, "").apply(Cue::message(scene), ms(0));
        assert!(
            refusal.unwrap_err().to_string().starts_with("there is no"),
            "{key}"
        );
    }
}

#[test]
fn a_cue_survives_json_and_unknown_keys_do_not() {
    let scene = spec(json!({
        "text": "x", "image": "AAEC", "scroll": "up", "speed": 12.5, "duration": "1d 30m",
        "colour": "amber", "countdown": "17:30", "transition": "slide-up", "wrap": false,
    }));
    let cue = Cue::message(scene);
    assert_eq!(
        serde_json::from_str::<Cue>(&serde_json::to_string(&cue).unwrap()).unwrap(),
        cue
    );
    assert!(serde_json::from_value::<SceneSpec>(json!({"txt": "x"})).is_err());
}

#[test]
fn a_compositor_can_move_to_another_thread() {
    let compositor: Compositor = TestSign::playing(2, 2, PLAYLIST).compositor;
    let words = std::thread::spawn(move || compositor.describe(ms(0)));
    assert_eq!(words.join().unwrap(), "playlist \"L\"");
}
