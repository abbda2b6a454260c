//! Payloads, topics and back-off. `tui/tests/cli` uses a real broker.

use std::time::Duration;

use serde_json::{Value, json};

use super::topics::{self, TopicKind, Topics};
use super::{ReconnectBackoff, parse};
use crate::canvas::{Depth, Point, Rect, Size};
use crate::command::Command;
use crate::content::{Programme, Surface};
use crate::layout::{Broker, Mqtt};

#[track_caller]
fn assert_reads(topic: &str, payload: &str, expected: Value) {
    let expected: Command = serde_json::from_value(expected).unwrap();
    assert_eq!(
        parse::command(topic, payload.as_bytes(), false),
        Ok(expected)
    );
}

#[test]
fn a_message_is_text_or_a_scenes_keys() {
    let message = |keys| json!({"show": {"message": keys}});
    assert_reads("message", "Hi\n", message(json!({"scene": {"text": "Hi"}})));
    assert_reads(
        "message",
        "{time}",
        message(json!({"scene": {"text": "{time}"}})),
    );
    assert_reads(
        "message",
        r#" { "text": "Hi", "colour": "red", "duration": 5, "priority": 2}"#,
        message(json!({"scene": {"text": "Hi", "color": "red", "duration": "5s"}, "priority": 2})),
    );
    assert_reads("message", "", json!({"show": "playlist"}));
    assert_reads("image", "GIF", message(json!({"scene": {"image": "R0lG"}})));
}

#[test]
fn values_and_settings_come_as_people_send_them() {
    let value = |keys| json!({"show": {"value": keys}});
    assert_reads(
        "value/gate",
        "12",
        value(json!({"name": "gate", "value": "12"})),
    );
    assert_reads("value/gate", "", value(json!({"name": "gate"})));
    assert_reads(
        "value/t%C3%BCr",
        r#"{"value": 21.5, "expires": "3m"}"#,
        value(json!({"name": "tür", "value": "21.5", "expires": "3m"})),
    );
    for payload in ["40", "40.0", " 40 %", "39.5"] {
        assert_reads(
            "set/brightness",
            payload,
            json!({"set": {"setting": {"brightness": 40}}}),
        );
    }
    let step = json!({"set": {"setting": {"brightness-step": -10}}});
    assert_reads("set/brightness", "-10", step);
    assert_reads(
        "dismiss",
        "special\n",
        json!({"show": {"dismiss": {"id": "special"}}}),
    );
    let queued =
        json!({"scene": {"text": "Hi"}, "id": "a", "queue": true, "repeat": 2, "urgent": true});
    assert_reads(
        "message",
        r#"{"text": "Hi", "id": "a", "queue": true, "repeat": 2, "urgent": true}"#,
        json!({"show": {"message": queued}}),
    );
    for topic in ["set/power/main/0x21", "set/power/main%2F0x21"] {
        assert_reads(topic, "OFF", json!({"sleep": {"tile": "main/0x21"}}));
    }
    assert_reads(
        "set/scan_us",
        "500",
        json!({"set": {"setting": {"scan-us": 500}}}),
    );
}

#[test]
fn refusals_say_why() {
    for (topic, payload, is_retained, phrase) in [
        ("message", &br#"{"txet": "Hi"}"#[..], false, "txet"),
        ("message", br#"{"text": "Hi""#, false, "not the JSON"),
        ("message", br#"{"image": "logo.png"}"#, false, "not a path"),
        ("message", b"\xFF", false, "UTF-8"),
        ("set/brightness", b"101", false, "0 to 100"),
        ("set/power", b"maybe", false, "on or off"),
        ("set/volume", b"11", false, "no such setting"),
        ("message", b"Hi", true, "retained"),
        (
            "value/a",
            br#"{"value": 1, "expires": 9}"#,
            true,
            "retained",
        ),
    ] {
        let reason = parse::command(topic, payload, is_retained).unwrap_err();
        assert!(reason.contains(phrase), "{topic}: {reason}");
    }
    assert!(parse::command("value/a", b"1", true).is_ok());
}

fn topics_of(sign: &str, host: Option<&str>) -> Topics {
    let (port, tls) = (1883, false);
    let table = Mqtt {
        broker: Broker {
            host: "127.0.0.1".into(),
            port,
            tls,
        },
        topic: None,
        discovery: Some("homeassistant".into()),
    };
    Topics::new(&table, sign, host)
}

#[test]
fn names_stay_one_level_of_a_topic() {
    let topics = topics_of("shop #1", Some("a/+"));
    assert_eq!(topics.tile("ü/#"), "tilesign/shop%20%231/tile/%C3%BC%2F%23");
    let presence = TopicKind::Presence(Some("a/+".into()));
    assert_eq!(topics.kind(&topics.availability()), Some(presence));
    assert_eq!(
        ["a/b", "a_2fb"].map(topics::identifier),
        ["a_2fb", "a_5f2fb"]
    );
}

#[test]
fn waits_double_to_half_a_minute_until_a_connection_lasts() {
    let mut backoff = ReconnectBackoff::default();
    let waits = [0; 8].map(|jitter| backoff.next_wait(jitter).as_millis());
    assert_eq!(waits, [500, 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000]);
    backoff.record_session(Duration::from_secs(1));
    assert_eq!(backoff.next_wait(100).as_millis(), 27_000);
    backoff.record_session(Duration::from_secs(10));
    assert_eq!(backoff.next_wait(0).as_millis(), 500);
}

#[test]
fn garbage_is_accepted_or_refused_without_a_panic() {
    let valid = [
        (
            "message",
            r#"{"text": "[red]a{b}", "speed": 9, "font": "5x7", "priority": 1}"#,
        ),
        ("message", "[dim]{time:%H}[/] é"),
        ("image", "GIF89a\x01\0\x01\0\0\0\0;"),
        ("command", r#"{"sleep": {"keep": {"row": 1}, "tile": "a"}}"#),
        ("value/a%41", r#"{"value": 1e3, "expires": "1h 3m"}"#),
        ("set/brightness/a", "50"),
        ("host/a/report", ""),
    ];
    let size = Size::new(16, 8);
    let surface = Surface::new(
        size,
        vec![(Rect::new(Point::default(), size), Depth::ThreeLevels)],
    );
    let (programme, topics) = (Programme::default(), topics_of("s", None));
    let (mut random, mut accepted, mut refused) = (fastrand::Rng::with_seed(1883), 0, 0);
    for _ in 0..5000 {
        let (topic, payload) = valid[random.usize(..valid.len())];
        let mut parts = [topic, payload].map(|part| part.as_bytes().to_vec());
        for _ in 0..random.usize(..4) {
            let part = &mut parts[random.usize(..5).min(1)];
            let start = random.usize(..=part.len());
            let end = (start + random.usize(..3)).min(part.len());
            let symbols = b"{}[]\"\\/%:,-.09e\0\xFF";
            let symbol = symbols[random.usize(..symbols.len())];
            part.splice(
                start..end,
                vec![symbol; 1 << random.usize(..9).saturating_sub(4)],
            );
        }
        let topic = topics.below(&String::from_utf8_lossy(&parts[0]));
        if let Some(TopicKind::Command(topic)) = topics.kind(&topic) {
            match parse::command(topic, &parts[1], random.u8(..10) == 0) {
                Ok(Command::Show(cue)) => {
                    accepted += usize::from(programme.prepare(cue, &surface).is_ok());
                }
                Ok(_) => accepted += 1,
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > 500 && refused > 500, "{accepted}, {refused}");
}
