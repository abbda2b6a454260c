//! A real mosquitto on loopback, and a client that notes all that passes through it.

use std::collections::BTreeMap;
use std::fs;
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};

use rumqttc::{Client, Event, MqttOptions, Packet, QoS};
use serde_json::Value;

use crate::sandbox::{Process, Sandbox, comes_true, eventually, succeeds};

/// Below the range from which outgoing connections get theirs, so none can take it meanwhile.
pub(crate) fn free_port() -> u16 {
    static TAKEN: AtomicU16 = AtomicU16::new(0);
    let first = 20_000 + u16::try_from(std::process::id() % 100).unwrap() * 100;
    loop {
        let address = ("127.0.0.1", first + TAKEN.fetch_add(1, Ordering::Relaxed));
        if TcpListener::bind(address).is_ok() && UdpSocket::bind(address).is_ok() {
            return address.1;
        }
    }
}

pub(crate) struct Broker {
    process: Option<Process>,
    pub files: Sandbox,
    /// Open to anybody.
    pub port: u16,
}

impl Broker {
    pub(crate) fn start() -> Self {
        Self::with_listener(|_| String::new())
    }

    /// With more configuration, whose files `configure` makes.
    pub(crate) fn with_listener(configure: impl FnOnce(&Sandbox) -> String) -> Self {
        let (files, port) = (Sandbox::new(), free_port());
        // Started by root, it would otherwise become a user who cannot read the sandbox.
        let configuration = format!(
            "user root\nper_listener_settings true\n{}\n\
             listener {port} 127.0.0.1\nallow_anonymous true\n",
            configure(&files)
        );
        files.write("mosquitto.conf", configuration);
        let process = None;
        let mut broker = Self {
            process,
            files,
            port,
        };
        broker.revive();
        broker
    }

    pub(crate) fn kill(&mut self) {
        self.process = None;
    }

    /// It remembers nothing.
    pub(crate) fn revive(&mut self) {
        // Debian keeps it off an ordinary user's path.
        let debian = Some("/usr/sbin/mosquitto").filter(|path| Path::new(path).exists());
        let log = self.files.path("mosquitto.log");
        let mut process = Process::spawn(
            Command::new(debian.unwrap_or("mosquitto"))
                .args(["-c", "mosquitto.conf"])
                .current_dir(self.files.path(""))
                .stdout(Stdio::null())
                .stderr(fs::File::create(&log).unwrap()),
        );
        eventually("mosquitto runs", || {
            let log = fs::read_to_string(&log).unwrap();
            assert!(process.0.try_wait().unwrap().is_none(), "{log}");
            log.contains(" running") && TcpStream::connect(("127.0.0.1", self.port)).is_ok()
        });
        self.process = Some(process);
    }

    /// The table for a layout whose topics begin with `root`.
    pub(crate) fn table(&self, root: &str) -> String {
        format!(
            "[mqtt]\nbroker = '127.0.0.1:{}'\ntopic = '{root}'\n",
            self.port
        )
    }

    /// Returns once it has been sent all that is retained.
    pub(crate) fn spy(&self) -> Spy {
        static SPIES: AtomicU16 = AtomicU16::new(0);
        let name = format!("spy{}", SPIES.fetch_add(1, Ordering::Relaxed));
        let mut options = MqttOptions::new(&name, "127.0.0.1", self.port);
        options.set_max_packet_size(64 << 20, 64 << 20);
        let (client, mut connection) = Client::new(options, 64);
        let heard = Arc::new(Mutex::new(Vec::new()));
        let notes = Arc::clone(&heard);
        std::thread::spawn(move || {
            for event in connection.iter().map_while(Result::ok) {
                if let Event::Incoming(Packet::Publish(message)) = event {
                    let payload = String::from_utf8_lossy(&message.payload).into_owned();
                    notes.lock().unwrap().push((message.topic, payload));
                }
            }
        });
        client.subscribe("#", QoS::AtMostOnce).unwrap();
        let spy = Spy { client, heard };
        spy.send(&name, "here");
        spy.await_text(&name, "here");
        spy
    }
}

pub(crate) struct Spy {
    client: Client,
    heard: Arc<Mutex<Vec<(String, String)>>>,
}

impl Spy {
    pub(crate) fn send(&self, topic: &str, payload: impl Into<Vec<u8>>) {
        (self.client.publish(topic, QoS::AtMostOnce, false, payload)).unwrap();
    }

    pub(crate) fn retain(&self, topic: &str, payload: impl Into<Vec<u8>>) {
        (self.client.publish(topic, QoS::AtMostOnce, true, payload)).unwrap();
    }

    /// Every payload on a topic, oldest first.
    pub(crate) fn all(&self, topic: &str) -> Vec<String> {
        let heard = self.heard.lock().unwrap();
        let on_topic = heard.iter().filter(|(found, _)| found == topic);
        on_topic.map(|(_, payload)| payload.clone()).collect()
    }

    /// The last payload of each topic that begins with `prefix` and has not been cleared.
    pub(crate) fn standing(&self, prefix: &str) -> BTreeMap<String, String> {
        let heard = self.heard.lock().unwrap();
        let below = heard.iter().filter(|(topic, _)| topic.starts_with(prefix));
        let mut last: BTreeMap<_, _> = below.cloned().collect();
        last.retain(|_, payload| !payload.is_empty());
        last
    }

    #[track_caller]
    pub(crate) fn await_text(&self, topic: &str, phrase: &str) {
        let is_last = || {
            self.all(topic)
                .last()
                .is_some_and(|last| last.contains(phrase))
        };
        assert!(
            comes_true(is_last),
            "no {phrase:?} on {topic}: {:#?}",
            self.all(topic)
        );
    }

    #[track_caller]
    pub(crate) fn await_json(&self, topic: &str, holds: impl Fn(&Value) -> bool) -> Value {
        let last = || serde_json::from_str(&self.all(topic).pop()?).ok();
        assert!(
            comes_true(|| last().is_some_and(|json| holds(&json))),
            "{topic}: {:#?}",
            last()
        );
        last().unwrap()
    }
}

/// Makes `NAME.pem` and `NAME.key`: for 127.0.0.1 and signed by `authority`, or else an authority's.
pub(crate) fn make_certificate(files: &Sandbox, name: &str, authority: Option<&str>) {
    let mut arguments = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
         -subj /CN={name} -keyout {name}.key -out {name}.pem"
    );
    arguments.extend(authority.map(|authority| {
        format!(
            " -CA {authority}.pem -CAkey {authority}.key \
             -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
        )
    }));
    succeeds(
        Command::new("openssl")
            .args(arguments.split(' '))
            .current_dir(files.path("")),
    );
}

/// How many of a sign's events hold `phrase`.
pub(crate) fn count_events(sandbox: &Sandbox, phrase: &str) -> usize {
    let status = sandbox.status();
    let events = status["events"].as_array().unwrap().iter();
    events
        .filter(|event| event["message"].as_str().unwrap().contains(phrase))
        .count()
}

#[track_caller]
pub(crate) fn await_events(sandbox: &Sandbox, phrase: &str, count: usize) {
    let came = comes_true(|| count_events(sandbox, phrase) == count);
    assert!(
        came,
        "not {count} of {phrase:?} in {:#}",
        sandbox.status()["events"]
    );
}
