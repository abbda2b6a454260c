//! MQTT topics in both directions, Home Assistant's discovery, metrics and DDP.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream, UdpSocket};
use std::path::Path;
use std::process::{self, Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, thread};

use rumqttc::{Client, Event, MqttOptions, Packet, QoS};
use serde_json::Value;
use tempfile::TempDir;

use crate::facts::{self, Facts};
use crate::frozen::frozen_path;
use crate::script;
use crate::sign::{PATIENCE, Process, Sign, retry};
use crate::socket::cause_faults;

/// On a loopback address made from this process's id, which no other test run can be using.
pub(crate) fn unused_address() -> SocketAddr {
    static NEXT_PORT: AtomicU16 = AtomicU16::new(19_000);
    let [_, high, middle, low] = process::id().to_be_bytes();
    let port = NEXT_PORT.fetch_add(1, Ordering::Relaxed);
    ([127, high + 1, middle, low], port).into()
}

/// A mosquitto, and a client that turns all that it hears into facts.
struct Broker {
    address: SocketAddr,
    client: Client,
    heard: Arc<Mutex<Facts>>,
    _process: Process,
    _folder: TempDir,
}

impl Broker {
    fn start() -> Self {
        let (address, folder) = (unused_address(), tempfile::tempdir().unwrap());
        let (host, port) = (address.ip().to_string(), address.port());
        let file = folder.path().join("mosquitto.conf");
        fs::write(
            &file,
            format!("listener {port} {host}\nallow_anonymous true\n"),
        )
        .unwrap();
        // Debian keeps it off an ordinary user's path.
        let debian = Some("/usr/sbin/mosquitto").filter(|path| Path::new(path).exists());
        let mut command = Command::new(debian.unwrap_or("mosquitto"));
        let process = Process(
            command
                .arg("-c")
                .arg(file)
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        retry(PATIENCE, || TcpStream::connect(address)).unwrap();

        let mut options = MqttOptions::new("test", host, port);
        options.set_max_packet_size(1 << 20, 1 << 20);
        let (client, mut connection) = Client::new(options, 64);
        client.subscribe("#", QoS::AtMostOnce).unwrap();
        let is_subscribed = |event| matches!(event, Event::Incoming(Packet::SubAck(_)));
        assert!(connection.iter().map(Result::unwrap).any(is_subscribed));
        let heard = Arc::new(Mutex::new(Facts::new()));
        let notes = Arc::clone(&heard);
        thread::spawn(move || {
            for event in connection.iter().map_while(Result::ok) {
                if let Event::Incoming(Packet::Publish(it)) = event {
                    let facts = message_facts(&it.topic, &it.payload, it.retain);
                    notes.lock().unwrap().extend(facts);
                }
            }
        });
        Self {
            address,
            client,
            heard,
            _process: process,
            _folder: folder,
        }
    }

    fn table(&self) -> String {
        format!("[mqtt]\nbroker = '{}'\n", self.address)
    }

    /// `topic` is below the sign's own.
    fn send(&self, topic: &str, payload: impl Into<Vec<u8>>) {
        let topic = format!("tilesign/sign/{topic}");
        (self.client.publish(topic, QoS::AtLeastOnce, false, payload)).unwrap();
    }

    fn facts(&self) -> Facts {
        // The broker answers each subscription with what it has retained.
        self.client.subscribe("#", QoS::AtMostOnce).unwrap();
        thread::sleep(Duration::from_millis(200));
        self.heard.lock().unwrap().clone()
    }

    fn await_fact(&self, fact: &str) {
        retry(PATIENCE, || facts::compare(fact, &self.facts())).unwrap();
    }
}

fn message_facts(topic: &str, payload: &[u8], is_retained: bool) -> Facts {
    let topic =
        (topic.split_once("/order/")).map_or(topic.into(), |(it, _)| format!("{it}/order/ID"));
    let path = format!("{topic} ");
    let mut facts = match serde_json::from_slice::<Value>(payload) {
        // What hosts tell each other may change between versions.
        _ if ["/ID", "/report", "/frame"]
            .iter()
            .any(|it| topic.ends_with(it)) =>
        {
            [format!("{topic} is used")].into()
        }
        // Home Assistant knows an entity by its id, and acts on its topics and templates.
        Ok(json) if topic.ends_with("/config") => facts::values(&path, &json),
        Ok(json) => facts::types(&path, &json),
        Err(_) => [format!("{topic} = {}", String::from_utf8_lossy(payload))].into(),
    };
    facts.retain(|fact| !fact.contains("version = "));
    facts.extend(is_retained.then(|| format!("{topic} is retained")));
    facts
}

#[test]
#[ignore = "needs mosquitto"]
fn every_command_topic_works() {
    let broker = Broker::start();
    let sign = Sign::scripted(&broker.table());
    // The sign has subscribed once it refuses what it is sent.
    retry(PATIENCE, || {
        broker.send("set/nonsense", "1");
        facts::compare("tilesign/sign/refused .reason: string", &broker.facts())
    })
    .unwrap();
    script::assert_plays("mqtt", &sign, &|line| {
        match line.split_once(' ').unwrap_or((line, "")) {
            (topic, "icon.png") => {
                broker.send(topic, fs::read(frozen_path("layouts/icon.png")).unwrap());
            }
            (topic, payload) => broker.send(topic, payload),
        }
        Ok(())
    });
}

#[test]
#[ignore = "needs mosquitto"]
fn a_sign_publishes_its_topics_and_its_discovery() {
    let broker = Broker::start();
    let sign = Sign::scripted(&(broker.table() + "home_assistant = true"));
    cause_faults(&sign);
    facts::assert_come_to_hold("mqtt", || {
        broker.send("set/nonsense", "1");
        let mut facts = broker.facts();
        facts.retain(|fact| !fact.contains("/set/nonsense "));
        facts
    });
    drop(sign);
    broker.await_fact("tilesign/sign/availability = offline");
}

#[test]
#[ignore = "needs mosquitto"]
fn hosts_publish_their_topics_and_name_themselves() {
    let broker = Broker::start();
    let metrics = unused_address();
    let tables = format!(
        "{}[metrics]\nlisten = {{ east = '{metrics}' }}",
        broker.table()
    );
    let [east, west] = ["east", "west"]
        .map(|host| Sign::new("scripts/hosts.toml", &tables).start(&["--host", host]));
    let frame = format!(
        r#"{{"frame": {{"width": 32, "height": 8, "rgb": "{}"}}}}"#,
        "/".repeat(1024)
    );
    let command = r#"{"command": {"set": {"setting": {"brightness": 40}}}}"#;
    facts::assert_come_to_hold("hosts", || {
        for sign in [&east, &west] {
            assert_eq!([sign.ask(&frame), sign.ask(command)], ["done"; 2]);
        }
        let mut facts = broker.facts();
        facts.extend(facts::types(
            "status --json ",
            &east.json(&["status", "--json"]),
        ));
        facts.extend(metric_facts(metrics));
        // The other tests have the rest.
        facts.retain(|fact| fact.contains("host") || fact.contains("/order/"));
        facts
    });
    drop(west);
    broker.await_fact("tilesign/sign/host/west/availability = offline");
}

/// The type of each metric, and each of its labels.
fn metric_facts(address: SocketAddr) -> Facts {
    let mut stream = retry(PATIENCE, || TcpStream::connect(address)).unwrap();
    stream.write_all(b"GET /metrics HTTP/1.0\r\n\r\n").unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    page_facts(&response)
}

fn page_facts(page: &str) -> Facts {
    let mut types = BTreeMap::new();
    let mut facts = Facts::new();
    for line in page.lines() {
        types.extend(
            line.strip_prefix("# TYPE ")
                .and_then(|it| it.split_once(' ')),
        );
        let mut words = line.split(['{', ',', ' ']);
        if let Some((name, kind)) = words.next().and_then(|name| types.get_key_value(name)) {
            facts.insert(format!("{name} is a {kind}"));
            let labels = words.filter_map(|word| word.split_once('='));
            facts.extend(labels.map(|(label, _)| format!("{name} has the label {label}")));
        }
    }
    facts
}

#[test]
fn metrics_keep_their_names_types_and_labels() {
    let address = unused_address();
    let _sign = Sign::scripted(&format!("[metrics]\nlisten = '{address}'"));
    facts::assert_come_to_hold("metrics", || metric_facts(address));
}

#[test]
fn a_changed_metric_is_noticed() {
    let page = "# TYPE up gauge\nup{tile=\"a\",bus=\"b\"} 1";
    let released = "up is a gauge\nup has the label bus";
    let outcome = |old, new| facts::compare(released, &page_facts(&page.replace(old, new)));
    assert_eq!(outcome("tile", "host=\"c\",tile"), Ok(()));
    for (old, new) in [("up", "online"), ("gauge", "counter"), ("bus", "wire")] {
        assert!(outcome(old, new).is_err(), "{new}");
    }
}

#[test]
fn ddp_draws_from_its_start_channel_and_answers_for_the_status() {
    let address = unused_address();
    let sign = Sign::scripted(&format!("[ddp]\nlisten = '{address}'\nstart_channel = 4"));
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    sender
        .set_read_timeout(Some(Duration::from_secs(1)))
        .unwrap();
    let one_white_pixel = [0x41, 0, 0x0B, 1, 0, 0, 0, 3, 0, 3, 255, 255, 255];
    retry(PATIENCE, || {
        sender.send_to(&one_white_pixel, address).unwrap();
        let rgb = sign.observe()["rgb"].as_str().unwrap().to_owned();
        rgb.starts_with("////AAAA").then_some(()).ok_or(rgb)
    })
    .unwrap();

    let mut answer = [0; 1500];
    let length = retry(PATIENCE, || {
        sender.send_to(&[0x42, 0, 0, 251, 0, 0, 0, 0, 0, 0], address)?;
        sender.recv(&mut answer)
    });
    let json = serde_json::from_slice(&answer[10..length.unwrap()]).unwrap();
    facts::assert_hold("ddp", &facts::types("", &json));
}
