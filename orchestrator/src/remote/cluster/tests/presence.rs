//! Presence, events, reports and live frames, and a sign that keeps its engine to itself.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use serde_json::json;

use super::rig::{brightness, message};
use crate::canvas::Canvas;
use crate::command::Command;
use crate::layout::Layout;
use crate::remote::SignControl;
use crate::remote::cluster::event_merger::EventMerger;
use crate::remote::cluster::peers::{Peers, PresenceChange};
use crate::remote::cluster::{Cluster, wire};
use crate::remote::mock::MockSign;
use crate::state::Record;
use crate::status::{Event, Severity};

const WALL: &str = "
    [mqtt]\nbroker = '127.0.0.1'
    [bus.a]\ndevice = '/dev/i2c-1'\nhost = 'a'
    [bus.b]\ndevice = '/dev/i2c-1'\nhost = 'b'
    [[tile]]\nname = 'near'\nboard = 'xmega-16x8'\nbus = 'a'\naddress = 0x10
    [[tile]]\nname = 'far'\nboard = 'xmega-16x8'\nbus = 'b'\naddress = 0x10\nat = [16, 0]
";

fn host_a() -> (Cluster, Arc<MockSign>) {
    let sign = Arc::new(MockSign::default());
    let layout = Layout::parse(WALL, Path::new("sign.toml")).unwrap();
    (Cluster::new(sign.clone(), &layout, Some("a")), sign)
}

fn command(json: serde_json::Value) -> Command {
    serde_json::from_value(json).unwrap()
}

fn event(id: u64, second: i64, message: &str) -> Event {
    Event {
        id,
        time: Timestamp::from_second(second).unwrap(),
        severity: Severity::Info,
        message: message.into(),
    }
}

#[test]
fn a_sign_without_an_engine_is_given_commands_and_a_late_one_undoes_no_later_one() {
    let (earlier, _) = host_a();
    let [wall, tile, text] = [
        brightness(60, None),
        brightness(10, Some("near")),
        message("Hi", json!({})),
    ]
    .map(command);
    earlier.command(wall.clone()).unwrap();
    let (cluster, sign) = host_a();
    cluster.command(tile.clone()).unwrap();
    let late = Record::clone(&earlier.replica().unwrap().records()[0]);
    cluster.replica().unwrap().merge(late);
    cluster.command(text.clone()).unwrap();
    assert_eq!(*sign.commands.lock(), [tile.clone(), wall, tile, text]);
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
    let offline = |host: &str, is_first| PresenceChange {
        host: host.into(),
        is_online: false,
        is_first,
    };
    // Host c has never been heard of.
    assert_eq!(
        peers.expire(second(10)),
        [offline("a", false), offline("c", true)]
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
