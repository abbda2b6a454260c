//! Replication, presence and events, without a broker. `tui/tests/cli` uses a real one.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use serde_json::json;

use super::command_log::CommandLog;
use super::event_merger::EventMerger;
use super::peer_preview::PeerPreview;
use super::peers::Peers;
use super::wire::{self, HostReport};
use super::{Cluster, StampedCommand};
use crate::canvas::{Canvas, Size};
use crate::command::Command;
use crate::layout::Layout;
use crate::remote::SignControl;
use crate::remote::mock::MockSign;
use crate::status::{Event, Severity, Status, TileState};
use crate::time::Moment;

const WALL: &str = "
    [mqtt]\nbroker = '127.0.0.1'
    [bus.a]\ndevice = '/dev/i2c-1'\nhost = 'a'
    [bus.b]\ndevice = '/dev/i2c-1'\nhost = 'b'
    [[tile]]\nname = 'near'\nboard = 'xmega-16x8'\nbus = 'a'\naddress = 0x10
    [[tile]]\nname = 'far'\nboard = 'xmega-16x8'\nbus = 'b'\naddress = 0x10\nat = [16, 0]
";

fn layout(more: &str) -> Layout {
    Layout::parse(&format!("{WALL}{more}"), Path::new("sign.toml")).unwrap()
}

fn host_a() -> (Cluster, Arc<MockSign>) {
    let sign = Arc::new(MockSign::default());
    (Cluster::new(sign.clone(), &layout(""), Some("a")), sign)
}

fn command(json: serde_json::Value) -> Command {
    serde_json::from_value(json).unwrap()
}

fn brightness(percent: u8, tile: Option<&str>) -> Command {
    command(json!({"set": {"setting": {"brightness": percent}, "tile": tile}}))
}

fn message(text: &str, priority: u8, duration: Option<&str>) -> Command {
    let message = json!({"scene": {"text": text}, "priority": priority, "duration": duration});
    command(json!({"show": {"message": message}}))
}

fn value(name: &str, value: Option<&str>) -> Command {
    command(json!({"show": {"value": {"name": name, "value": value}}}))
}

/// Given at host b, `second` seconds after the epoch.
fn stamped(second: u64, command: Command) -> StampedCommand {
    StampedCommand {
        sequence: second,
        host: "b".into(),
        since_us: second * 1_000_000,
        command,
    }
}

fn event(id: u64, second: i64, message: &str) -> Event {
    Event {
        id,
        time: Timestamp::from_second(second).unwrap(),
        severity: Severity::Info,
        message: message.into(),
    }
}

fn kept(log: &CommandLog) -> Vec<u64> {
    log.commands().map(|stamped| stamped.sequence).collect()
}

#[test]
fn the_log_is_the_same_for_any_order_of_arrival_and_any_duplicates() {
    let commands = [
        message("ended by the playlist", 9, None),
        command(json!({"show": "playlist"})),
        message("replaced", 0, None),
        message("3: stays beneath", 0, None),
        message("4: passes", 5, Some("10s")),
        brightness(10, Some("near")),
        brightness(60, None),
        brightness(70, Some("far")),
        value("gate", Some("old")),
        value("gate", None),
        command(json!({"sleep": {}})),
        command(json!({"wake": {"tile": "near"}})),
    ];
    let commands: Vec<_> = (0..)
        .zip(commands)
        .map(|(at, command)| Arc::new(stamped(at, command)))
        .collect();
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..200 {
        let (mut log, mut arrivals) = (CommandLog::default(), [&commands[..], &commands].concat());
        random.shuffle(&mut arrivals);
        for stamped in &arrivals {
            log.insert(stamped, 100, Duration::ZERO);
        }
        assert_eq!(kept(&log), [1, 3, 4, 6, 7, 9, 10, 11]);
        log.remove_expired(Duration::from_secs(60));
        assert_eq!(kept(&log), [1, 3, 6, 7, 9, 10, 11]);
    }
}

#[test]
fn the_log_stays_within_its_limits() {
    let mut log = CommandLog::default();
    for at in 0..2000 {
        let stamped = Arc::new(stamped(
            at,
            value(&format!("v{at}"), (at == 0).then_some("x")),
        ));
        log.insert(&stamped, 100, Duration::from_secs(at));
    }
    assert_eq!((kept(&log).len(), kept(&log)[0]), (900, 0));
    for (at, priority) in [(3000, 2), (3001, 1)] {
        let picture = Arc::new(stamped(at, message("", priority, None)));
        log.insert(&picture, 20 << 20, Duration::from_secs(at));
    }
    assert!(kept(&log).ends_with(&[1999, 3001]));
}

#[test]
fn a_command_that_arrives_late_does_not_undo_later_ones() {
    let (cluster, sign) = host_a();
    let (wall, tile) = (brightness(60, None), brightness(10, Some("near")));
    cluster
        .replica()
        .unwrap()
        .handle_command(stamped(2, tile.clone()), 0);
    cluster
        .replica()
        .unwrap()
        .handle_command(stamped(1, wall.clone()), 0);
    assert_eq!(*sign.commands.lock(), [tile.clone(), wall, tile]);
}

#[test]
fn a_command_from_a_host_with_a_fast_clock_can_be_overridden() {
    let (cluster, _) = host_a();
    let mut from_the_future = stamped(0, brightness(1, None));
    from_the_future.sequence = u64::MAX / 2;
    cluster
        .replica()
        .unwrap()
        .handle_command(from_the_future, 0);
    cluster.command(brightness(2, None)).unwrap();
    let commands = cluster.replica().unwrap().poll_commands();
    assert_eq!(
        (commands.len(), &commands[0].command),
        (1, &brightness(2, None))
    );
}

#[test]
fn a_command_for_another_hosts_tile_is_validated_but_not_applied() {
    let (cluster, sign) = host_a();
    cluster.command(brightness(5, Some("far"))).unwrap();
    let refusal = |json| cluster.command(command(json)).unwrap_err().to_string();
    assert!(refusal(json!({"wake": {"tile": "fur"}})).contains("\"far\""));
    assert!(refusal(json!({"sleep": {"tile": "far", "keep": {"row": 8}}})).contains("no row 8"));
    assert!(
        refusal(json!({"set": {"tile": "far", "setting": {"sync": true}}}))
            .contains("name no tile")
    );
    assert_eq!(*sign.commands.lock(), []);
    assert_eq!(cluster.replica().unwrap().poll_commands().len(), 1);
}

#[test]
fn a_daytime_brightness_is_deferred_during_the_night_schedule() {
    let night = "[[schedule]]\nwhen = '22:00-06:00'\nbrightness = 10";
    let source = format!("[clock]\ntime_zone = 'UTC'\n{WALL}{night}");
    let peer_preview = PeerPreview::new(&Layout::parse(&source, Path::new("sign.toml")).unwrap());
    let hours = |count: u64| Duration::from_secs(count * 3600);
    let overruled = |(given, now)| {
        let (uptime, wall) = (Duration::ZERO, hours(now));
        peer_preview.is_overruled(&brightness(80, None), hours(given), Moment { uptime, wall })
    };
    let cases = [(12, 13), (12, 23), (23, 26), (23, 47), (12, 31)];
    assert_eq!(cases.map(overruled), [false, true, false, true, false]);
}

#[test]
fn the_first_online_host_leads_and_a_timeout_is_announced_once() {
    let mut peers = Peers::new("b", &BTreeSet::from(["a", "b", "c"]));
    let second = Duration::from_secs;
    assert_eq!(peers.leader(), None);
    for host in ["b", "a", "0 stranger"] {
        peers.handle_presence(host, true, second(0));
    }
    assert_eq!(
        (peers.expire(second(9)), peers.leader()),
        (vec![], Some("a"))
    );
    assert_eq!(
        peers.expire(second(10)),
        [(Severity::Error, "host a is offline".into())]
    );
    assert_eq!(peers.handle_presence("a", false, second(15)), None);
    assert_eq!(peers.leader(), Some("b"));
}

#[test]
fn equal_events_are_merged_and_a_restarted_hosts_events_are_new() {
    let mut event_merger = EventMerger::default();
    let of_b = [event(0, 10, "sleep"), event(1, 11, "far is hot")];
    for (host, events) in [
        ("b", &of_b[..]),
        ("b", &of_b),
        ("a", &[event(0, 11, "sleep")]),
        ("b", &[event(0, 50, "started")]),
    ] {
        event_merger.merge(host, events, Timestamp::MIN);
    }
    let messages: Vec<_> = (event_merger
        .events("a")
        .into_iter()
        .map(|event| event.message))
    .collect();
    assert_eq!(messages, ["sleep", "b: far is hot", "b: started"]);
}

#[test]
fn one_broker_outage_is_one_event_whatever_each_host_gives_as_the_reason() {
    let closed = "lost the broker at pi:1883: it closed the connection";
    let reset = "lost the broker at pi:1883: Connection reset by peer (os error 104)";
    let silent = "lost the broker at pi:1883: it does not answer";
    let mut merger = EventMerger::default();
    // Host b alone loses the broker again, ten minutes later.
    merger.merge(
        "b",
        &[event(0, 10, reset), event(1, 610, closed)],
        Timestamp::MIN,
    );
    merger.merge("a", &[event(0, 10, closed)], Timestamp::MIN);
    merger.merge("c", &[event(0, 25, silent)], Timestamp::MIN);

    let seen_by = |host| -> Vec<_> {
        let events = merger.events(host).into_iter();
        events.map(|event| event.message).collect()
    };
    let second = format!("b: {closed}");
    assert_eq!(seen_by("a"), [closed, &second]);
    assert_eq!(seen_by("b"), [reset, closed]);
    assert_eq!(seen_by("c"), [silent, &second]);
}

#[test]
fn a_host_with_another_layout_or_a_wrong_clock_is_warned_of_once() {
    let (cluster, sign) = host_a();
    assert_eq!(cluster.status().tiles[1].state, TileState::Offline);
    let mut status = cluster.status();
    status.canvas = Size::new(32, 8);
    let report = |status: Status| {
        HostReport {
            time: Timestamp::UNIX_EPOCH,
            status: status.into(),
        }
        .pack()
    };
    cluster.handle_report("b", &report(status.clone()));
    cluster.handle_report("b", &report(status.clone()));
    let said = sign.announcements.lock().clone();
    assert!(
        said.len() == 2 && said[1].contains("different layout"),
        "{said:?}"
    );

    let (cluster, sign) = host_a();
    status.tiles.remove(0);
    cluster.handle_report("b", &report(status));
    assert!(sign.announcements.lock()[1].contains("check NTP"));
}

#[test]
fn damaged_reports_and_frames_are_ignored() {
    let (cluster, sign) = host_a();
    let frame = Canvas::from_ascii("#+. ..#");
    *sign.picture.lock() = Canvas::new(frame.size());
    let (replica, mut random) = (cluster.replica().unwrap(), fastrand::Rng::with_seed(7));
    for _ in 0..200 {
        for mut packed in [replica.report(), wire::pack_frame(&frame)] {
            // Past the header, some of whose bytes mean nothing, and short of the padding.
            let index = random.usize(10..12);
            packed[index] = !packed[index];
            packed.truncate(random.usize(..300));
            replica.handle_report("b", &packed);
            replica.handle_frame(&packed);
        }
    }
    replica.handle_frame(&wire::pack_frame(&Canvas::from_ascii("#######")));
    assert_eq!(sign.picture().to_ascii(), "...\n...\n");
    assert!(sign.announcements.lock().is_empty());
    replica.handle_frame(&wire::pack_frame(&frame));
    assert_eq!(sign.picture(), frame);
}
