//! Commands against schedules, restarts and a clock that is wrong.

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::status::HiddenBy;
use tilesign_orchestrator::time::Moment;
use tilesign_simulator::Conditions;

use crate::rig::{Rig, START, grid, layout};

const HOUR: Duration = Duration::from_secs(3600);

/// The rig starts at 08:00 UTC.
fn source(content: &str) -> String {
    grid(4, 1, "") + "[sync]\nfps = 5\n[clock]\ntime_zone = 'UTC'\n" + content
}

fn start(content: &str) -> Rig {
    let mut rig = Rig::cold(&source(content), Conditions::default());
    rig.run(1000);
    rig
}

fn send(rig: &mut Rig, command: Value) {
    rig.command(serde_json::from_value(command).expect("a command"));
    rig.run(1000);
}

fn show(rig: &mut Rig, text: &str, mut keys: Value) {
    keys["scene"] = json!({"text": text});
    send(rig, json!({"show": {"message": keys}}));
}

/// Starts again from the state's JSON, with the wall clock reading `wall`.
fn restart(mut rig: Rig, content: &str, wall: Duration) -> Rig {
    let saved =
        serde_json::from_value(json!(rig.sign.handle().saved_state())).expect("its own JSON");
    let uptime = rig.sign.stop().uptime;
    let (layout, now) = (layout(&source(content)), Moment { uptime, wall });
    rig.sign =
        SteppedSign::resume(layout, Arc::new(rig.wall.clone()), saved, now).expect("it opens");
    rig.run(1000);
    rig
}

fn set_wall(rig: &mut Rig, wall: Duration) {
    rig.sign.set_wall(wall);
    rig.run(1000);
}

/// How bright the first tile is, unless it is asleep.
fn light(rig: &Rig) -> Option<u8> {
    let view = rig.view("t-1");
    (!view.asleep).then_some(view.light)
}

fn ends_in_minutes(rig: &Rig) -> Vec<u64> {
    let messages = rig.sign.handle().full_status().messages;
    let ends = messages.iter().filter_map(|message| message.ends_in_s);
    ends.map(|seconds| seconds.div_ceil(60)).collect()
}

#[test]
fn a_command_holds_through_a_reload_and_a_restart_until_the_schedules_next_edge() {
    let night = "[[schedule]]\nwhen = '07:00-09:00'\nsleep = true\nbrightness = 20";
    let mut rig = start(night);
    assert_eq!(light(&rig), None);
    send(&mut rig, json!({"wake": {}}));
    assert_eq!(light(&rig), Some(51));
    send(&mut rig, json!({"set": {"setting": {"brightness": 60}}}));
    rig.sign.reload(layout(&source(night))).expect("it opens");
    rig.run(1000);
    assert_eq!(light(&rig), Some(153));
    let mut rig = restart(rig, night, START + HOUR / 2);
    assert_eq!(light(&rig), Some(153));
    // The next day's schedule begins after the commands, and so overrules them.
    rig = restart(rig, night, START + 24 * HOUR);
    assert_eq!(light(&rig), None);
    rig = restart(rig, night, START + 26 * HOUR);
    assert_eq!(light(&rig), Some(153));
}

#[test]
fn timed_messages_and_values_come_back_with_the_time_that_they_have_left() {
    let board = "[[scene]]\ntext = '{status|on time}'";
    let mut rig = start(board);
    let value = json!({"name": "status", "value": "cancelled", "expires": "10h"});
    send(&mut rig, json!({"show": {"value": value}}));
    show(&mut rig, "Closed", json!({"duration": "8h"}));
    let leds = rig.leds();

    let rig = restart(rig, board, START + 3 * HOUR + HOUR / 120);
    assert_eq!((rig.leds(), ends_in_minutes(&rig)), (leds, vec![300]));
    let rig = restart(rig, board, START + 9 * HOUR);
    assert_eq!(rig.status().showing, "playlist \"cancelled\"");
    let rig = restart(rig, board, START + 11 * HOUR);
    assert_eq!(rig.status().showing, "playlist \"on time\"");
}

#[test]
fn a_restart_in_1970_goes_on_with_a_timed_message_until_the_clock_says_more() {
    let mut rig = start("");
    show(&mut rig, "Closed", json!({"duration": "8h"}));
    let mut rig = restart(rig, "", HOUR);
    assert_eq!(ends_in_minutes(&rig), [480]);
    show(&mut rig, "Hurry", json!({"duration": "10m"}));
    // NTP shows that the power was off for three hours. The newer message was timed since then.
    set_wall(&mut rig, START + 3 * HOUR + HOUR / 120);
    assert_eq!(ends_in_minutes(&rig), [10, 300]);
}

#[test]
fn a_time_that_cannot_be_right_is_neither_shown_nor_obeyed() {
    let content = "[[scene]]\ntext = '{time}'\n[[scene]]\ntext = 'Night'\nwhen = '22:00-06:00'\n\
        [[schedule]]\nwhen = '22:00-06:00'\nsleep = true";
    let problems = |rig: &Rig| -> Vec<_> {
        let problems = rig.sign.handle().full_status().problems;
        problems.into_iter().map(|problem| problem.kind).collect()
    };
    let mut rig = restart(start(content), content, Duration::from_secs(10));
    let dashes = start("[[scene]]\ntext = '--:--'").leds();
    for _ in 0..10 {
        assert_eq!(rig.leds(), dashes);
        rig.run(1000);
    }
    assert_eq!(problems(&rig), ["clock-unset"]);
    set_wall(&mut rig, START + 15 * HOUR);
    assert_eq!((light(&rig), problems(&rig)), (None, vec![]));
}

#[test]
fn an_urgent_message_shows_over_sleep_and_live_pixels_while_it_lasts() {
    let mut plain = start("");
    show(&mut plain, "Fire", json!({}));

    let mut rig = start("[[schedule]]\nwhen = '07:00-09:00'\nsleep = true\nbrightness = 20");
    rig.hold(Canvas::new(rig.size));
    show(&mut rig, "Sale", json!({"priority": 255}));
    let hidden_by = |rig: &Rig| rig.sign.handle().full_status().hidden_by;
    assert_eq!(
        (light(&rig), hidden_by(&rig)),
        (None, Some(HiddenBy::LivePixels))
    );
    show(&mut rig, "Fire", json!({"urgent": true, "duration": "3s"}));
    assert_eq!(
        (light(&rig), rig.leds(), hidden_by(&rig)),
        (Some(255), plain.leds(), None)
    );
    rig.run(3000);
    assert_eq!(light(&rig), None);
}

#[test]
fn queued_messages_move_up_when_one_is_dismissed_and_keep_their_turns_over_a_restart() {
    let mut rig = start("");
    for text in ["One", "Two", "Three"] {
        show(
            &mut rig,
            text,
            json!({"id": text, "queue": true, "duration": "10m"}),
        );
    }
    assert_eq!(
        rig.sign.handle().full_status().hidden_by,
        Some(HiddenBy::Queue)
    );
    assert_eq!(ends_in_minutes(&rig), [30, 20, 10]);
    send(&mut rig, json!({"show": {"dismiss": {"id": "One"}}}));
    assert!(rig.status().showing.starts_with("message \"Two\""));
    let rig = restart(rig, "", START + HOUR / 4 + HOUR / 120);
    assert!(rig.status().showing.starts_with("message \"Three\""));
    assert_eq!(ends_in_minutes(&rig), [5]);
}

#[test]
fn a_message_that_can_never_show_again_is_let_go() {
    let mut rig = start("");
    show(&mut rig, "Named", json!({"id": "named"}));
    for priority in 0..10 {
        show(
            &mut rig,
            &format!("Level {priority}"),
            json!({"priority": priority}),
        );
    }
    rig.run(1000);
    let saved = json!(rig.sign.handle().saved_state());
    let texts = [0, 1, 2].map(|index| &saved["messages"][index]["cue"]["message"]["scene"]["text"]);
    assert_eq!(texts, [&json!("Named"), &json!("Level 9"), &Value::Null]);
}
