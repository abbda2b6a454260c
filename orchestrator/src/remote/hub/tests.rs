//! Orders, presence and events, with no broker. The command's own tests use a real one.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use serde_json::json;

use super::journal::Journal;
use super::ledger::Ledger;
use super::peers::Peers;
use super::understudy::Understudy;
use super::wire::{self, Report};
use super::{Cluster, Order};
use crate::canvas::{Canvas, Size};
use crate::command::Command;
use crate::layout::Layout;
use crate::remote::SignControl;
use crate::remote::notebook::Notebook;
use crate::status::{Event, Severity, TileState};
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

fn host_a() -> (Cluster, Arc<Notebook>) {
    let sign = Arc::new(Notebook::default());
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
fn order(second: u64, command: Command) -> Order {
    Order {
        sequence: second,
        host: "b".into(),
        since_us: second * 1_000_000,
        command,
    }
}

fn kept(ledger: &Ledger) -> Vec<u64> {
    ledger.orders().map(|order| order.sequence).collect()
}

#[test]
fn the_same_orders_are_kept_in_whatever_order_and_however_often_they_come() {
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
    let orders: Vec<_> = (0..)
        .zip(commands)
        .map(|(at, command)| Arc::new(order(at, command)))
        .collect();
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..200 {
        let (mut ledger, mut arrivals) = (Ledger::default(), [&orders[..], &orders].concat());
        random.shuffle(&mut arrivals);
        for order in &arrivals {
            ledger.enter(order, 100, Duration::ZERO);
        }
        assert_eq!(kept(&ledger), [1, 3, 4, 6, 7, 9, 10, 11]);
        ledger.forget_spent(Duration::from_secs(60));
        assert_eq!(kept(&ledger), [1, 3, 6, 7, 9, 10, 11]);
    }
}

#[test]
fn the_ledger_keeps_to_its_limits() {
    let mut ledger = Ledger::default();
    for at in 0..2000 {
        let order = Arc::new(order(
            at,
            value(&format!("v{at}"), (at == 0).then_some("x")),
        ));
        ledger.enter(&order, 100, Duration::from_secs(at));
    }
    assert_eq!((kept(&ledger).len(), kept(&ledger)[0]), (900, 0));
    for (at, priority) in [(3000, 2), (3001, 1)] {
        let picture = Arc::new(order(at, message("", priority, None)));
        ledger.enter(&picture, 20 << 20, Duration::from_secs(at));
    }
    assert!(kept(&ledger).ends_with(&[1999, 3001]));
}

#[test]
fn an_order_that_comes_late_does_not_undo_later_ones() {
    let (hub, sign) = host_a();
    let (wall, tile) = (brightness(60, None), brightness(10, Some("near")));
    hub.team().unwrap().handle_order(order(2, tile.clone()), 0);
    hub.team().unwrap().handle_order(order(1, wall.clone()), 0);
    assert_eq!(*sign.commands.lock(), [tile.clone(), wall, tile]);
}

#[test]
fn a_host_whose_clock_runs_ahead_does_not_have_the_last_word_for_ever() {
    let (hub, _) = host_a();
    let mut from_the_future = order(0, brightness(1, None));
    from_the_future.sequence = u64::MAX / 2;
    hub.team().unwrap().handle_order(from_the_future, 0);
    hub.command(brightness(2, None)).unwrap();
    let orders = hub.team().unwrap().review_orders();
    assert_eq!(
        (orders.len(), &orders[0].command),
        (1, &brightness(2, None))
    );
}

#[test]
fn another_hosts_tile_is_checked_here_and_obeyed_there() {
    let (hub, sign) = host_a();
    hub.command(brightness(5, Some("far"))).unwrap();
    let refusal = |json| hub.command(command(json)).unwrap_err().to_string();
    assert!(refusal(json!({"wake": {"tile": "fur"}})).contains("\"far\""));
    assert!(refusal(json!({"sleep": {"tile": "far", "keep": {"row": 8}}})).contains("no row 8"));
    assert!(
        refusal(json!({"set": {"tile": "far", "setting": {"sync": true}}}))
            .contains("name no tile")
    );
    assert_eq!(*sign.commands.lock(), []);
    assert_eq!(hub.team().unwrap().review_orders().len(), 1);
}

#[test]
fn the_days_brightness_waits_while_the_nights_schedule_rules() {
    let night = "[[schedule]]\nwhen = '22:00-06:00'\nbrightness = 10";
    let source = format!("[clock]\ntime_zone = 'UTC'\n{WALL}{night}");
    let understudy = Understudy::new(&Layout::parse(&source, Path::new("sign.toml")).unwrap());
    let hours = |count: u64| Duration::from_secs(count * 3600);
    let overruled = |(given, now)| {
        let (uptime, wall) = (Duration::ZERO, hours(now));
        understudy.is_overruled(&brightness(80, None), hours(given), Moment { uptime, wall })
    };
    let cases = [(12, 13), (12, 23), (23, 26), (23, 47), (12, 31)];
    assert_eq!(cases.map(overruled), [false, true, false, true, false]);
}

#[test]
fn the_first_host_present_speaks_and_a_silent_one_is_given_up_once() {
    let mut peers = Peers::new("b", &BTreeSet::from(["a", "b", "c"]));
    let second = Duration::from_secs;
    assert_eq!(peers.speaker(), None);
    for host in ["b", "a", "0 stranger"] {
        peers.handle_presence(host, true, second(0));
    }
    assert_eq!(
        (peers.expire(second(9)), peers.speaker()),
        (vec![], Some("a"))
    );
    assert_eq!(
        peers.expire(second(10)),
        [(Severity::Error, "host a is offline".into())]
    );
    assert_eq!(peers.handle_presence("a", false, second(15)), None);
    assert_eq!(peers.speaker(), Some("b"));
}

#[test]
fn what_all_hosts_say_is_one_event_and_a_restarted_host_is_heard_again() {
    let event = |id, second, message: &str| Event {
        id,
        time: Timestamp::from_second(second).unwrap(),
        severity: Severity::Info,
        message: message.into(),
    };
    let mut journal = Journal::default();
    let of_b = [event(0, 10, "sleep"), event(1, 11, "far is hot")];
    for (host, events) in [
        ("b", &of_b[..]),
        ("b", &of_b),
        ("a", &[event(0, 11, "sleep")]),
        ("b", &[event(0, 50, "started")]),
    ] {
        journal.take(host, events, Timestamp::MIN);
    }
    let messages: Vec<_> = (journal.events("a").into_iter().map(|event| event.message)).collect();
    assert_eq!(messages, ["sleep", "b: far is hot", "b: started"]);
}

#[test]
fn a_host_with_another_layout_or_a_wrong_clock_is_warned_of_once() {
    let (hub, sign) = host_a();
    assert_eq!(hub.status().tiles[1].state, TileState::Offline);
    let mut status = hub.status();
    status.canvas = Size::new(32, 8);
    let report = |status| {
        Report {
            time: Timestamp::UNIX_EPOCH,
            status,
        }
        .pack()
    };
    hub.handle_report("b", &report(status.clone()));
    hub.handle_report("b", &report(status.clone()));
    let said = sign.announcements.lock().clone();
    assert!(
        said.len() == 2 && said[1].contains("different layout"),
        "{said:?}"
    );

    let (hub, sign) = host_a();
    status.tiles.remove(0);
    hub.handle_report("b", &report(status));
    assert!(sign.announcements.lock()[1].contains("check NTP"));
}

#[test]
fn damaged_reports_and_frames_are_passed_over() {
    let (hub, sign) = host_a();
    let frame = Canvas::from_ascii("#+. ..#");
    *sign.picture.lock() = Canvas::new(frame.size());
    let (team, mut random) = (hub.team().unwrap(), fastrand::Rng::with_seed(7));
    for _ in 0..200 {
        for mut packed in [team.report(), wire::pack_frame(&frame)] {
            // Past the header, some of whose bytes mean nothing, and short of the padding.
            let place = random.usize(10..12);
            packed[place] = !packed[place];
            packed.truncate(random.usize(..300));
            team.handle_report("b", &packed);
            team.handle_frame(&packed);
        }
    }
    team.handle_frame(&wire::pack_frame(&Canvas::from_ascii("#######")));
    assert_eq!(sign.picture().to_ascii(), "...\n...\n");
    assert!(sign.announcements.lock().is_empty());
    team.handle_frame(&wire::pack_frame(&frame));
    assert_eq!(sign.picture(), frame);
}
