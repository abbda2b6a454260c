//! Messages and live pixels.

use std::time::Duration;

use serde_json::{Value, json};
use tilesign_orchestrator::canvas::{Canvas, Depth};
use tilesign_orchestrator::content::{Compositor, Cue, SceneSpec, TimeOrigin};
use tilesign_orchestrator::time::Moment;

use crate::stage::{Stage, ms, programme, spec, surface};

const PLAYLIST: &str = "scene = [{ text = '[dim]L', font = 'tiny' }]";
const RESTING: &str = "+. ++";
const L: &str = "#. ##";
const I: &str = "#. #.";

fn message(text: &str, duration: Option<&str>, priority: u8) -> Value {
    json!({"message": {"scene": {"text": text, "font": "tiny"}, "duration": duration, "priority": priority}})
}

#[test]
fn a_message_shows_from_its_time_for_its_duration() {
    let mut stage = Stage::playing(2, 2, PLAYLIST);
    stage.cue(message("I", Some("2s"), 0), ms(1000));
    let pictures = [999, 1000, 2999, 3000].map(|time| stage.picture(ms(time)));
    assert_eq!(pictures, [RESTING, I, I, RESTING]);
    assert_eq!(
        stage.compositor.describe(ms(1500)),
        "message \"I\", 2 s left"
    );
}

#[test]
fn the_highest_priority_shows_and_then_gives_way() {
    let mut stage = Stage::playing(2, 2, PLAYLIST);
    stage.cue(message("I", Some("3s"), 9), ms(0));
    stage.cue(message("L", None, 1), ms(1000));
    stage.cue(json!("playlist"), ms(3500));
    let pictures = [2999, 3000, 3499, 3500].map(|time| stage.picture(ms(time)));
    assert_eq!(pictures, [I, L, L, RESTING]);
}

#[test]
fn among_equals_the_newest_shows_and_the_older_returns() {
    let mut stage = Stage::playing(2, 2, PLAYLIST);
    stage.cue(message("L", None, 0), ms(0));
    stage.cue(message("I", Some("1s"), 0), ms(5000));
    assert_eq!(
        [4999, 5000, 6000].map(|time| stage.picture(ms(time))),
        [L, I, L]
    );
}

#[test]
fn a_restarted_host_rejoins_a_message_in_step() {
    let moment = |uptime, wall| Moment {
        uptime: Duration::from_millis(uptime),
        wall: Duration::from_millis(wall),
    };
    let picture = |anchor, since, at| {
        let mut stage = Stage::on(surface(16, 8, Depth::Mono), programme(""), anchor);
        stage
            .apply(Cue::message(SceneSpec::text("Mind the gap, please")), since)
            .unwrap();
        stage.picture(at)
    };
    let steady = picture(
        TimeOrigin::Epoch,
        moment(7000, 90_000),
        moment(9000, 92_000),
    );
    assert!(steady.contains('#'));
    for anchor in [TimeOrigin::Epoch, TimeOrigin::Start(moment(0, 91_500))] {
        assert_eq!(
            picture(anchor, moment(0, 90_000), moment(500, 92_000)),
            steady
        );
    }
}

/// Killed for memory after two days.
#[test]
fn updates_without_end_leave_nothing_behind() {
    let mut stage = Stage::playing(2, 2, PLAYLIST);
    let mut sizes = Vec::new();
    for count in 1000..3000 {
        stage.cue(message("I", (count % 2 == 0).then_some("1h"), 0), ms(count));
        let value = json!({"name": format!("v{count}"), "value": "x", "expires": "1ms"});
        stage.cue(json!({"value": value}), ms(count));
        if count % 512 == 0 {
            sizes.push(format!("{:?}", stage.compositor).len());
        }
    }
    assert!(
        sizes.iter().all(|&size| size < sizes[0] * 11 / 10),
        "{sizes:?}"
    );
}

#[test]
fn one_message_too_many_is_refused_and_the_others_stay() {
    let mut stage = Stage::playing(2, 2, PLAYLIST);
    for priority in 0..64 {
        stage.cue(
            message("L", Some(&format!("{}s", 100 - priority)), priority),
            ms(0),
        );
    }
    let extra = serde_json::from_value(message("I", Some("1s"), 99)).unwrap();
    assert!(
        stage
            .apply(extra, ms(0))
            .unwrap_err()
            .to_string()
            .contains("64 messages")
    );
    assert_eq!([0, 99_999].map(|time| stage.picture(ms(time))), [L, L]);
}

#[test]
fn live_pixels_override_all_until_silence_or_the_playlist() {
    let mut stage = Stage::playing(2, 2, PLAYLIST);
    stage.cue(message("I", None, 255), ms(0));
    stage
        .compositor
        .show_frame(Canvas::from_ascii(".#+"), ms(1000));
    assert_eq!(
        [3499, 3500].map(|time| stage.picture(ms(time))),
        [".# ..", I]
    );
    stage
        .compositor
        .show_frame(Canvas::from_ascii("## ##"), ms(4000));
    stage.cue(json!("playlist"), ms(4100));
    assert_eq!(stage.picture(ms(4100)), RESTING);
}

#[test]
fn a_new_layout_keeps_messages_and_values() {
    let mut stage = Stage::playing(2, 2, PLAYLIST);
    stage.set("v", "L", ms(0));
    stage.cue(message("{v}", Some("1s"), 0), ms(0));
    stage.surface = surface(4, 2, Depth::Mono);
    let programme = programme("scene = [{ text = '{v}I', font = 'tiny' }]");
    stage.compositor.reload(programme, stage.surface.clone());
    assert_eq!(
        [0, 1000].map(|time| stage.picture(ms(time))),
        [".#.. .##.", "#..# ##.#"]
    );
}

#[test]
fn a_description_holds_nothing_that_a_terminal_would_obey() {
    let stage = Stage::showing(8, 8, SceneSpec::text("a\u{1B}[2J\nb\u{202E}c"));
    assert_eq!(stage.compositor.describe(ms(0)), "message \"a [2J b c\"");
}

#[test]
fn a_cue_cannot_name_a_file() {
    assert!(serde_json::from_value::<SceneSpec>(json!({"image": "logo.png"})).is_err());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.bdf");
    std::fs::write(&path, crate::stage::TINY_BDF).unwrap();
    for key in ["font", "time_zone", "zone"] {
        let scene = spec(json!({"text": "L", key: path}));
        let refusal = Stage::playing(2, 2, "").apply(Cue::message(scene), ms(0));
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
fn a_director_can_move_to_another_thread() {
    let compositor: Compositor = Stage::playing(2, 2, PLAYLIST).compositor;
    let words = std::thread::spawn(move || compositor.describe(ms(0)));
    assert_eq!(words.join().unwrap(), "playlist \"L\"");
}
