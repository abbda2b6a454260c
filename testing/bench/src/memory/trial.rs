//! Gives one workload to the real program, with a broker of its own on loopback.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::{Value, json};

use super::cases::Workload;
use crate::host::memory_kib;

/// The kernel refuses allocations beyond this. It counts memory that is never touched, such as most
/// of each thread's stack, so it is above the target. It is half of a Pi Zero 2.
pub(super) const CAP_BYTES: usize = 256 << 20;
/// How long the sign plays after the last input, for clocks to tick and the state to be saved.
const PLAY_ON: Duration = Duration::from_secs(5);
const TIMEOUT: Duration = Duration::from_secs(300);
const POLL_PERIOD: Duration = Duration::from_millis(200);

/// 48 tiles, with a ticker that moves a pixel in every frame.
const WALL: &str = "
[bus.main]
device = '/dev/i2c-1'
[[grid]]
board = 'xmega-16x8'
bus = 'main'
columns = 8
rows = 6
first_address = 0x10
[zone.main]
size = [128, 40]
[zone.ticker]
at = [0, 40]
[[scene]]
zone = 'ticker'
text = 'Sphinx of black quartz, judge my vow.'
speed = 60
";

pub(super) struct Measurement {
    pub peak_bytes: u64,
    pub missed_frames: u64,
    /// How many commands and reloads the sign refused.
    pub refusals: usize,
}

/// Ends its process when it is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub(super) fn run(program: &Path, load: &Workload) -> Result<Measurement> {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
    let _broker = start_broker(port, &path("mosquitto.conf"))?;
    let mut publisher = Publisher::connect(port)?;
    for (topic, payload) in &load.retained {
        publisher.publish(topic, payload, true)?;
    }
    for (name, first, _) in &load.files {
        fs::write(path(name), first)?;
    }
    let mqtt = format!("[mqtt]\nbroker = '127.0.0.1:{port}'\ntopic = 'sign'\n");
    fs::write(path("sign.toml"), mqtt + WALL + &load.scenes)?;

    let process = Command::new("/usr/bin/prlimit")
        .arg(format!("--data={CAP_BYTES}"))
        .arg(program)
        .args(["run", "--headless", "--sim", "--socket"])
        .args([path("socket"), path("sign.toml")])
        .env_clear()
        .env("TILESIGN_CONFIG", "/dev/null")
        .env("TILESIGN_STATE_DIR", folder.path())
        .stderr(File::create(path("log"))?)
        .spawn();
    let sign = RunningSign {
        process: Process(process.context("cannot run prlimit")?),
        folder: folder.path().to_owned(),
    };
    let measured = sign.measure(load, publisher);
    measured.with_context(|| sign.log().lines().last().unwrap_or_default().to_owned())
}

struct RunningSign {
    process: Process,
    folder: PathBuf,
}

impl RunningSign {
    fn measure(&self, load: &Workload, mut publisher: Publisher) -> Result<Measurement> {
        wait_until("the sign to start", || {
            self.peak_bytes().map(|_| self.status().is_ok())
        })?;
        self.await_mqtt(&mut publisher, 99)?;
        let missed_before = self.missed_frames()?;
        let refusals = thread::scope(|scope| {
            let senders = (load.socket.iter()).map(|list| scope.spawn(|| self.send(list)));
            let senders: Vec<_> = senders.chain([scope.spawn(|| self.reload(load))]).collect();
            for (topic, payload) in &load.published {
                publisher.publish(topic, payload, false)?;
            }
            self.await_mqtt(&mut publisher, 98)?;
            let counts = senders.into_iter().map(thread::ScopedJoinHandle::join);
            (counts.map(|count| count.map_err(|_| anyhow!("a sender panicked"))?))
                .sum::<Result<usize>>()
        })?;
        thread::sleep(PLAY_ON);
        Ok(Measurement {
            missed_frames: self.missed_frames()? - missed_before,
            peak_bytes: self.peak_bytes()?,
            refusals: refusals + self.log().matches("refused on").count(),
        })
    }

    fn peak_bytes(&self) -> Result<u64> {
        Ok(1024 * memory_kib(&self.process.0.id().to_string(), "VmHWM")?)
    }

    fn log(&self) -> String {
        fs::read_to_string(self.folder.join("log")).unwrap_or_default()
    }

    fn ask(&self, request: &Value) -> Result<Value> {
        let mut stream = UnixStream::connect(self.folder.join("socket"))?;
        // A sign that is too busy answers before it has read the whole line.
        let _ = stream.write_all(format!("{request}\n").as_bytes());
        let mut reply = String::new();
        BufReader::new(stream).read_line(&mut reply)?;
        Ok(serde_json::from_str(&reply)?)
    }

    fn status(&self) -> Result<Value> {
        Ok(self.ask(&json!("status"))?["status"].take())
    }

    fn missed_frames(&self) -> Result<u64> {
        let missed = self.status()?["missed_frames"].as_u64();
        missed.context("the status has no missed_frames")
    }

    /// Returns how many were refused.
    fn send(&self, commands: &[Value]) -> Result<usize> {
        let replies = (commands.iter()).map(|command| self.ask(&json!({"command": command})));
        (replies.map(|reply| Ok(usize::from(reply?.get("refused").is_some())))).sum()
    }

    /// Replaces the layout's files. Returns 1 if the sign refused the result.
    fn reload(&self, load: &Workload) -> Result<usize> {
        for (name, _, second) in &load.files {
            fs::write(self.folder.join(name), second)?;
        }
        let is_refusal = |line: &str| line.contains("sign.toml:") && line.contains("limit");
        let is_refused = || self.log().lines().any(is_refusal);
        wait_until("the reload", || {
            self.peak_bytes()?;
            Ok(load.files.is_empty() || is_refused() || self.log().contains("layout reloaded"))
        })?;
        Ok(is_refused().into())
    }

    /// Commands are obeyed in order, so all earlier ones are done once the brightness has changed.
    fn await_mqtt(&self, publisher: &mut Publisher, brightness: u8) -> Result<()> {
        wait_until("a command by MQTT", || {
            publisher.publish("set/brightness", brightness.to_string().as_bytes(), false)?;
            Ok(self.status()?["brightness"] == brightness)
        })
    }
}

fn wait_until(what: &str, mut is_done: impl FnMut() -> Result<bool>) -> Result<()> {
    let began = Instant::now();
    while !is_done()? {
        ensure!(began.elapsed() < TIMEOUT, "gave up waiting for {what}");
        thread::sleep(POLL_PERIOD);
    }
    Ok(())
}

fn start_broker(port: u16, configuration: &Path) -> Result<Process> {
    fs::write(
        configuration,
        format!("listener {port} 127.0.0.1\nallow_anonymous true\n"),
    )?;
    // Debian keeps it off an ordinary user's path.
    let debian = Some("/usr/sbin/mosquitto").filter(|path| Path::new(path).exists());
    let broker = Command::new(debian.unwrap_or("mosquitto"))
        .arg("-c")
        .arg(configuration)
        .stderr(Stdio::null())
        .spawn();
    let broker = Process(broker.context("cannot run mosquitto, which this section needs")?);
    wait_until("mosquitto", || {
        Ok(TcpStream::connect(("127.0.0.1", port)).is_ok())
    })?;
    Ok(broker)
}

/// Enough of MQTT 3.1.1 to publish, with no event loop to run.
struct Publisher(TcpStream);

impl Publisher {
    fn connect(port: u16) -> Result<Self> {
        let mut stream = TcpStream::connect(("127.0.0.1", port))?;
        // A clean session with no keep-alive and no name.
        stream.write_all(b"\x10\x0C\0\x04MQTT\x04\x02\0\0\0\0")?;
        stream.read_exact(&mut [0; 4])?;
        Ok(Self(stream))
    }

    fn publish(&mut self, topic: &str, payload: &[u8], retain: bool) -> Result<()> {
        let topic = format!("sign/{topic}");
        let mut header = vec![0x30 | u8::from(retain)];
        let mut length = 2 + topic.len() + payload.len();
        while length > 0 {
            header.push(u8::try_from(length % 128)? | u8::from(length >= 128) << 7);
            length /= 128;
        }
        header.extend(u16::try_from(topic.len())?.to_be_bytes());
        header.extend(topic.bytes());
        self.0.write_all(&header)?;
        Ok(self.0.write_all(payload)?)
    }
}
