//! The ways in which hosts could come to differ, one at a time.

use std::collections::BTreeMap;

use serde_json::json;

use super::rig::{Rig, Skew, brightness, layout, message, value};
use crate::remote::SignControl;

const TICKER: &str =
    "[[scene]]\ntext = 'The next train is for {to} and calls everywhere'\nspeed = 5";
const LONG: &str = "A message too long to stand still";

fn rig() -> Rig {
    Rig::new(&layout("", TICKER))
}

fn cut_all_power(rig: &mut Rig, broker_saved: BTreeMap<String, Vec<u8>>) {
    (0..3).for_each(|index| rig.crash(index));
    rig.restart_broker(broker_saved);
}

fn brightnesses(rig: &Rig) -> [u8; 3] {
    (rig.statuses()).map(|status| status.tiles[0].brightness.percent())
}

fn problems(rig: &Rig, index: usize) -> Vec<String> {
    let problems = rig.process(index).cluster.full_status().problems;
    problems.into_iter().map(|it| it.message).collect()
}

#[test]
fn a_message_withdrawn_after_the_brokers_last_save_stays_withdrawn() {
    let dismiss = json!({"show": {"dismiss": {"id": "m"}}});
    for withdrawal in [json!({"show": "playlist"}), dismiss] {
        let mut rig = rig();
        rig.command(0, message(LONG, json!({"id": "m"})));
        rig.run(1);
        let stale = rig.retained.clone();
        rig.command(1, withdrawal);
        rig.run(1);
        cut_all_power(&mut rig, stale);
        rig.heal();
        rig.assert_showing("playlist");
    }
}

#[test]
fn a_host_that_missed_a_command_catches_up_on_an_empty_broker() {
    let mut rig = rig();
    rig.crash(2);
    rig.command(0, message(LONG, json!({})));
    rig.command(1, brightness(40, None));
    rig.run(1);
    cut_all_power(&mut rig, BTreeMap::new());
    rig.heal();
    rig.assert_showing("A message");
    assert_eq!(brightnesses(&rig), [40; 3]);
}

#[test]
fn an_edited_brightness_ends_the_command_on_a_host_that_restarts_too() {
    let mut rig = rig();
    rig.command(0, brightness(40, None));
    rig.run(1);
    (0..3).for_each(|index| rig.reload(index, &layout("brightness = 70", TICKER)));
    rig.wipe(1);
    rig.heal();
    assert_eq!(brightnesses(&rig), [70; 3]);
    (0..3).for_each(|index| rig.reload(index, &layout("", TICKER)));
    rig.run(1);
    assert_eq!(brightnesses(&rig), [100; 3]);
}

#[test]
fn different_scenes_and_an_absent_host_are_problems_until_they_are_mended() {
    let mut rig = rig();
    rig.reload(1, &layout("", &TICKER.replace("train", "tram")));
    rig.crash(2);
    rig.run(2);
    let expected = [
        "host c is offline",
        "host a has a different layout",
        "host b has a different layout",
    ];
    let mut listed = problems(&rig, 0);
    listed[1..].sort();
    assert_eq!(listed, expected);
    rig.reload(1, &layout("", TICKER));
    rig.heal();
    assert_eq!(problems(&rig, 0), [""; 0]);
}

#[test]
fn a_wrong_clock_is_a_problem_and_timed_messages_still_show_everywhere() {
    for skew in [Skew::Seconds(-3600), Skew::Seconds(3600), Skew::Unset] {
        for sender in [0, 1] {
            let mut rig = rig();
            rig.set_skew(1, skew);
            rig.run(2);
            let listed = problems(&rig, 0);
            assert!(
                listed
                    .iter()
                    .any(|it| it.starts_with("the clock of host b")),
                "{listed:?}"
            );
            rig.command(sender, message(LONG, json!({"duration": "10s"})));
            rig.assert_showing("9 s left");
            // NTP sets the clock while the message shows.
            rig.set_skew(1, Skew::Seconds(0));
            rig.run(2);
            rig.assert_showing("5 s left");
            rig.run(4);
            rig.assert_showing("playlist");
            assert_eq!(problems(&rig, 0), [""; 0]);
        }
    }
}

#[test]
fn a_timed_message_from_a_host_that_was_alone_and_behind_keeps_its_time() {
    let mut rig = rig();
    rig.set_skew(1, Skew::Seconds(-3600));
    rig.crash(1);
    rig.start(1);
    rig.command(1, message(LONG, json!({"duration": "20s"})));
    rig.heal();
    rig.assert_showing("16 s left");
}

#[test]
fn hosts_that_all_start_in_1970_go_on_with_a_timed_message() {
    let mut rig = rig();
    rig.command(0, message(LONG, json!({"duration": "100s"})));
    rig.run(10);
    for index in 0..3 {
        rig.save(index);
        rig.crash(index);
        rig.set_skew(index, Skew::Unset);
    }
    rig.run(30);
    rig.heal();
    rig.assert_showing("86 s left");
    (0..3).for_each(|index| rig.set_skew(index, Skew::Seconds(0)));
    rig.run(2);
    rig.assert_showing("52 s left");
}

#[test]
fn a_ticker_carries_on_when_a_value_changes_length_even_for_a_host_that_starts_later() {
    let ticker = layout(
        "",
        "[[scene]]\ntext = 'Next train, calling at all stations: {to|}'\nspeed = 5\nscroll = 'left'",
    );
    let [mut changed, mut steady] = [(); 2].map(|()| Rig::new(&ticker));
    // Until the start of the text has just come in, so that the value is far out of view.
    let is_dark = |rig: &Rig| rig.frames()[0].lines().all(|row| !row[..40].contains('#'));
    while !is_dark(&steady) {
        changed.step();
        steady.step();
    }
    for rig in [&mut changed, &mut steady] {
        rig.run(5);
    }
    changed.command(0, value("to", Some("Leeds")));
    for second in 0..8 {
        if second == 2 {
            changed.wipe(2);
            changed.start(2);
            changed.connect(2);
        }
        changed.run(1);
        steady.run(1);
        assert!(steady.frames()[0].contains('#'));
        assert_eq!(changed.frames(), steady.frames());
    }
}

#[test]
fn deletions_are_bounded_and_still_keep_out_what_a_returning_host_brings() {
    let mut rig = rig();
    rig.command(0, value("kept", Some("old")));
    rig.command(0, value("to", Some("Withdrawn")));
    rig.run(1);
    rig.disconnect(2);
    rig.command(2, value("away", Some("set while apart")));
    rig.command(0, value("to", None));
    for number in 0..100 {
        rig.command(0, value(&format!("v{number}"), Some("x")));
        rig.command(0, value(&format!("v{number}"), None));
        rig.step();
    }
    assert!(rig.retained.len() < 16, "{:?}", rig.retained.keys());
    rig.heal();
    rig.assert_showing("for -- and");
    assert!(rig.retained.contains_key("value.kept") && rig.retained.contains_key("value.away"));
}

#[test]
fn records_that_the_broker_dropped_on_the_way_are_sent_again() {
    let mut rig = rig();
    rig.command(0, message(LONG, json!({})));
    rig.run(1);
    rig.wipe(2);
    rig.start(2);
    rig.connect(2);
    rig.drop_waiting_records(2);
    rig.run(5);
    rig.assert_showing("A message");
}

#[test]
fn a_command_for_another_hosts_tile_is_checked_here_and_obeyed_there() {
    let mut rig = rig();
    rig.command(0, brightness(5, Some("b")));
    let refusal = |json| rig.try_command(0, json).unwrap_err().to_string();
    assert!(refusal(json!({"wake": {"tile": "bb"}})).contains("\"b\""));
    assert!(refusal(json!({"sleep": {"tile": "b", "keep": {"row": 8}}})).contains("no row 8"));
    let sync = json!({"set": {"tile": "b", "setting": {"sync": true}}});
    assert!(refusal(sync).contains("name no tile"));
    rig.run(1);
    assert_eq!(brightnesses(&rig), [100, 5, 100]);
    assert_eq!(rig.retained.keys().collect::<Vec<_>>(), ["brightness.b"]);
}

#[test]
fn the_topics_of_version_0_1_are_cleared() {
    let mut rig = rig();
    rig.restart_broker([("1797832901496811-a".into(), b"{}".into())].into());
    rig.heal();
    assert!(rig.retained.is_empty());
}
