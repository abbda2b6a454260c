//! Three processes and a real broker as one sign, beside one process that drives it all.

use std::collections::HashSet;
use std::fmt::Write;
use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::broker::{Broker, Observer, await_events};
use crate::sandbox::{Process, Sandbox, assert_mentions, comes_true, eventually, succeeds};

/// Slow, so that even a loaded machine can look at four signs within one frame.
const FRAME: Duration = Duration::from_millis(200);
const PART_WIDTH: usize = 16;

/// A tile for each of three buses, in a row. The text moves a pixel a frame.
fn layout(mqtt: &str, hosts: [&str; 3]) -> String {
    let mut source = format!("[sync]\nfps = 5\n{mqtt}");
    for (index, host) in hosts.iter().enumerate() {
        let _ = write!(
            source,
            "[bus.b{index}]\nhost = '{host}'\ndevice = '/dev/i2c-{index}'\nclock_hz = 400_000\n\
             [[tile]]\nname = 't{index}'\nboard = 'xmega-16x8'\nbus = 'b{index}'\n\
             address = 0x10\nat = [{}, 0]\n",
            index * PART_WIDTH
        );
    }
    let text = "Sphinx of [blink]black[/] quartz, judge my vow. ".repeat(9);
    source + &format!("[[scene]]\ntext = '{text}'\nspeed = 5\n")
}

struct Host {
    process: Process,
    sandbox: Sandbox,
}

impl Host {
    /// With no files of an earlier run.
    fn start(layout: &str, name: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("sign.toml", layout);
        let mut run = sandbox.command(&["run", "sign.toml", "--sim", "--host", name]);
        let process = Process::spawn(run.stderr(Stdio::null()));
        sandbox.status();
        Self { process, sandbox }
    }
}

struct Sign {
    hosts: Vec<Host>,
    layout: String,
    observer: Observer,
    broker: Broker,
}

const NAMES: [&str; 3] = ["a", "b", "c #3"];

impl Sign {
    fn start() -> Self {
        let broker = Broker::start();
        let layout = layout(&broker.table("s"), NAMES);
        let sign = Self {
            hosts: NAMES.map(|name| Host::start(&layout, name)).into(),
            layout,
            observer: broker.observer(),
            broker,
        };
        sign.await_tiles(&["online"; 3]);
        sign
    }

    fn host(&self, index: usize) -> &Sandbox {
        &self.hosts[index].sandbox
    }

    #[track_caller]
    fn await_tiles(&self, states: &[&str]) {
        for host in &self.hosts {
            host.sandbox.await_tiles(states);
        }
    }

    #[track_caller]
    fn await_all(&self, holds: impl Fn(&Value) -> bool) {
        for Host { sandbox, .. } in &self.hosts {
            assert!(
                comes_true(|| holds(&sandbox.status())),
                "{:#}",
                sandbox.status()
            );
        }
    }

    /// Each host's own simulated LEDs, side by side; none if one of them is dark.
    fn stitched(&self) -> Option<String> {
        let mut rows = vec![String::new(); 8];
        for (index, host) in self.hosts.iter().enumerate() {
            let leds = host.sandbox.leds();
            let part = || {
                leds.lines()
                    .map(|row| &row[index * PART_WIDTH..][..PART_WIDTH])
            };
            part().find(|row| row.contains('#'))?;
            rows.iter_mut()
                .zip(part())
                .for_each(|(row, part)| *row += part);
        }
        Some(rows.join("\n") + "\n")
    }

    /// Waits for several different pictures that all four showed within one frame's time.
    /// A host that was a frame out would never give one.
    #[track_caller]
    fn assert_in_step_with(&self, whole: &Host) {
        let (mut agreed, mut last) = (HashSet::new(), Default::default());
        let enough = comes_true(|| {
            let began = Instant::now();
            last = (self.stitched(), Some(whole.sandbox.leds()));
            if began.elapsed() < FRAME && last.0 == last.1 {
                agreed.insert(last.0.clone());
            }
            agreed.len() == 5
        });
        assert!(
            enough,
            "{}\n{}",
            last.0.unwrap_or_default(),
            last.1.unwrap_or_default()
        );
    }
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn three_hosts_show_what_one_would_through_a_message_a_restart_and_the_brokers_loss() {
    let mut sign = Sign::start();
    let whole = Host::start(&layout(&sign.broker.table("one"), ["all"; 3]), "all");
    sign.assert_in_step_with(&whole);

    sign.observer.send("s/value/gate", "twelve");
    sign.host(2).ok(&["set", "brightness", "60"]);
    sign.host(0)
        .ok(&["set", "brightness", "30", "--tile", "t1"]);
    let text = "Gate {gate} is closing now. ".repeat(20);
    sign.host(1).ok(&["show", "text", &text, "--speed", "5"]);
    // The one host is given the same message and value, with the same times.
    // A ticker's position has a record too, if the value came while the ticker was showing.
    let commands = |observer: &Observer| {
        let records = observer.latest("s/order/").into_keys();
        records.filter(|topic| !topic.contains("position")).count()
    };
    eventually("four records stand", || commands(&sign.observer) == 4);
    for (topic, order) in sign.observer.latest("s/order/") {
        sign.observer
            .retain(&topic.replacen("s/", "one/", 1), order);
    }
    let is_up_to_date = |status: &Value| {
        let brightness = [0, 1, 2].map(|index| &status["tiles"][index]["brightness"]);
        status["showing"].as_str().unwrap().contains("Gate twelve") && brightness == [60, 30, 60]
    };
    sign.await_all(is_up_to_date);
    sign.assert_in_step_with(&whole);

    drop(sign.hosts.remove(1));
    sign.await_tiles(&["online", "offline", "online"]);
    sign.hosts.insert(1, Host::start(&sign.layout, "b"));
    sign.await_tiles(&["online"; 3]);
    sign.await_all(is_up_to_date);
    sign.assert_in_step_with(&whole);
    // Host c's report of this has a prefix if it came too late to be merged, and is not counted.
    let mut events = sign.host(0).events();
    events.retain(|event| event == "host b is offline");
    assert_eq!(events.len(), 1);

    sign.broker.kill();
    sign.host(0).await_tiles(&["online", "offline", "offline"]);
    sign.assert_in_step_with(&whole);
    sign.host(0).ok(&["sleep"]);
    sign.host(0).await_tiles(&["asleep", "offline", "offline"]);
    sign.broker.restart();
    sign.await_tiles(&["asleep"; 3]);
    await_events(sign.host(0), "lost the broker", 1);
    let observer = sign.broker.observer();
    eventually("the broker has the records again", || {
        commands(&observer) == 5
    });
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn any_host_shows_the_whole_wall_and_passes_on_live_frames() {
    let sign = Sign::start();
    let picture = ("#..".repeat(16) + "\n").repeat(8);
    sign.host(2).write_picture("bars.png", &picture);
    sign.host(2).ok(&["show", "image", "bars.png"]);
    (0..3).for_each(|index| sign.host(index).await_leds(&picture));
    assert_mentions(&sign.host(0).ok(&["status"]), &["HOST", "c #3", "3 online"]);
    assert_mentions(&sign.host(0).fails(&["wake", "--tile", "t22"]), &["\"t2\""]);

    sign.host(0).ok(&["set", "scan", "off", "--tile", "t2"]);
    let without_third = (picture[..32].to_owned() + &".".repeat(16) + "\n").repeat(8);
    (0..3).for_each(|index| sign.host(index).await_leds(&without_third));

    sign.host(0).write("white.rgb", [0xFF; 48 * 8 * 3]);
    let white = ("#".repeat(32) + &".".repeat(16) + "\n").repeat(8);
    eventually("the frame reaches another host", || {
        let frame = fs::File::open(sign.host(0).path("white.rgb")).unwrap();
        succeeds(sign.host(0).command(&["show", "frames"]).stdin(frame));
        sign.host(1).leds() == white
    });

    // Only what is in force stays on the broker.
    sign.host(1).ok(&["show", "playlist"]);
    eventually("the picture's order is cleared", || {
        let orders = sign.observer.latest("s/order/");
        orders.len() == 2 && !orders.values().any(|order| order.contains("picture"))
    });
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn one_host_takes_each_mqtt_command_and_the_next_takes_over() {
    let mut sign = Sign::start();
    let hosts = |a| json!({"a": a, "b": true, "c #3": true});
    sign.observer
        .await_json("s/status", |status| status["hosts"] == hosts(true));
    sign.observer.send("s/set/volume", "11");
    sign.observer.send("s/set/brightness", "15");
    sign.await_all(|status| status["brightness"] == 15);
    eventually("the order is heard", || {
        !sign.observer.latest("s/order/").is_empty()
    });
    assert_eq!(sign.observer.all("s/refused").len(), 1);
    assert!(
        sign.observer
            .latest("s/order/")
            .values()
            .all(|record| record.contains(r#""host":"a""#))
    );

    // While it is stopped, the leader executes no command and the broker still thinks it is
    // connected.
    sign.hosts[0].process.signal(rustix::process::Signal::STOP);
    sign.observer.send("s/set/brightness", "25");
    sign.observer.await_text("s/set/brightness", "25");
    drop(sign.hosts.remove(0));
    sign.await_all(|status| status["brightness"] == 25 && status["buses"][0]["state"] != "running");
    let status = sign
        .observer
        .await_json("s/status", |status| status["hosts"] == hosts(false));
    assert_eq!(status["faults"][0], "host a is offline");
}

#[test]
fn a_machine_must_say_which_host_it_is() {
    let sandbox = Sandbox::new();
    let refusal = sandbox.fails(&["run", "sign.toml", "--sim", "--host", "a"]);
    assert_mentions(&refusal, &["leave out --host"]);
    sandbox.write("sign.toml", layout("", ["left", "left", "right"]));
    assert_mentions(
        &sandbox.fails(&["run", "sign.toml", "--sim"]),
        &["--host", "right"],
    );

    let mut run = sandbox.command(&["run", "sign.toml", "--sim"]);
    let _sign = Process::spawn(run.env("TILESIGN_HOST", "right").stderr(Stdio::null()));
    sandbox.await_tiles(&["online"]);
}
