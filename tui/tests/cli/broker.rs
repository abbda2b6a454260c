//! A real mosquitto on loopback, and a client that records everything that passes through it.

use std::collections::BTreeMap;
use std::fs;
use std::net::TcpStream;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};

use rumqttc::{Client, Event, MqttOptions, Packet, QoS};
use serde_json::Value;

use crate::port::free_port;
use crate::sandbox::{Process, Sandbox, comes_true, eventually, succeeds};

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
        // Without `user root`, a mosquitto started by root becomes a user who cannot read the
        // sandbox. The queue is unlimited so that a client that is short of CPU loses nothing.
        let configuration = format!(
            "user root\nper_listener_settings true\nmax_queued_messages 0\n{}\n\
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
        broker.restart();
        broker
    }

    pub(crate) fn kill(&mut self) {
        self.process = None;
    }

    /// Starts the broker with no retained topics.
    pub(crate) fn restart(&mut self) {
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
    pub(crate) fn observer(&self) -> Observer {
        static OBSERVERS: AtomicU16 = AtomicU16::new(0);
        let name = format!("observer{}", OBSERVERS.fetch_add(1, Ordering::Relaxed));
        let mut options = MqttOptions::new(&name, "127.0.0.1", self.port);
        options.set_max_packet_size(64 << 20, 64 << 20);
        let (client, mut connection) = Client::new(options, 64);
        let received = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::clone(&received);
        std::thread::spawn(move || {
            for event in connection.iter().map_while(Result::ok) {
                if let Event::Incoming(Packet::Publish(message)) = event {
                    let payload = String::from_utf8_lossy(&message.payload).into_owned();
                    shared.lock().unwrap().push((message.topic, payload));
                }
            }
        });
        client.subscribe("#", QoS::AtMostOnce).unwrap();
        let observer = Observer { client, received };
        observer.send(&name, "here");
        observer.await_text(&name, "here");
        observer
    }
}

pub(crate) struct Observer {
    client: Client,
    received: Arc<Mutex<Vec<(String, String)>>>,
}

impl Observer {
    pub(crate) fn send(&self, topic: &str, payload: impl Into<Vec<u8>>) {
        (self.client.publish(topic, QoS::AtMostOnce, false, payload)).unwrap();
    }

    pub(crate) fn retain(&self, topic: &str, payload: impl Into<Vec<u8>>) {
        (self.client.publish(topic, QoS::AtMostOnce, true, payload)).unwrap();
    }

    /// Every payload on a topic, oldest first.
    pub(crate) fn all(&self, topic: &str) -> Vec<String> {
        let received = self.received.lock().unwrap();
        let on_topic = received.iter().filter(|(found, _)| found == topic);
        on_topic.map(|(_, payload)| payload.clone()).collect()
    }

    /// The last payload of each topic that begins with `prefix` and has not been cleared.
    pub(crate) fn latest(&self, prefix: &str) -> BTreeMap<String, String> {
        let received = self.received.lock().unwrap();
        let below = received
            .iter()
            .filter(|(topic, _)| topic.starts_with(prefix));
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
    let events = sandbox.events();
    events.iter().filter(|event| event.contains(phrase)).count()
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
