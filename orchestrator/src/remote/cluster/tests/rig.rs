//! Three hosts and a broker. Each host runs the real engine, cluster and state file, with no buses.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::canvas::Canvas;
use crate::command::Command;
use crate::engine::{CommandError, SignHandle};
use crate::layout::Layout;
use crate::remote::cluster::{Cluster, Replica, RetainedState, pack_record};
use crate::remote::{About, SignControl};
use crate::state::{StateFile, StateWriter};
use crate::status::{FullStatus, Problem, Severity, Status};
use crate::time::{Clock, ManualClock};

pub(super) const NAMES: [&str; 3] = ["a", "b", "c"];
/// 08:00 UTC.
const START: Duration = Duration::from_secs(1_800_000_000);
const FRAME: Duration = Duration::from_millis(200);

/// A tile for each host, named after it. `top` holds the layout's own keys, and `more` its tables.
pub(super) fn layout(top: &str, more: &str) -> Layout {
    let tiles = NAMES.iter().enumerate().map(|(index, name)| {
        format!(
            "[bus.{name}]\ndevice = '/dev/i2c-1'\nhost = '{name}'\n[[tile]]\nname = '{name}'\n\
             board = 'xmega-16x8'\nbus = '{name}'\naddress = 0x10\nat = [{}, 0]\n",
            16 * index
        )
    });
    let source = format!(
        "{top}\n[mqtt]\nbroker = '127.0.0.1'\n[sync]\nfps = 5\n[clock]\ntime_zone = 'UTC'\n{}{more}",
        tiles.collect::<Vec<_>>().concat()
    );
    Layout::parse(&source, Path::new("sign.toml")).unwrap()
}

pub(super) fn message(text: &str, mut keys: Value) -> Value {
    keys["scene"] = json!({"text": text});
    json!({"show": {"message": keys}})
}

pub(super) fn value(name: &str, text: Option<&str>) -> Value {
    json!({"show": {"value": {"name": name, "value": text}}})
}

pub(super) fn brightness(percent: u8, tile: Option<&str>) -> Value {
    json!({"set": {"setting": {"brightness": percent}, "tile": tile}})
}

struct LocalSign(SignHandle);

impl SignControl for LocalSign {
    fn about(&self) -> About {
        About::default()
    }

    fn status(&self) -> Status {
        self.0.status()
    }

    fn full_status(&self) -> FullStatus {
        self.0.full_status()
    }

    fn picture(&self) -> Canvas {
        self.0.picture()
    }

    fn command(&self, command: Command) -> Result<(), CommandError> {
        self.0.command(command)
    }

    fn command_since(&self, command: Command, since: Duration) -> Result<(), CommandError> {
        self.0.command_since(command, since)
    }

    fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        self.0.show_frame(frame)
    }

    fn announce(&self, severity: Severity, message: String) {
        self.0.announce(severity, message);
    }

    fn raise(&self, problem: Problem) {
        self.0.raise(problem);
    }

    fn clear(&self, kind: &str, subject: &str, message: &str) {
        self.0.clear(kind, subject, message);
    }

    fn engine(&self) -> Option<SignHandle> {
        Some(self.0.clone())
    }
}

#[derive(Clone)]
enum Packet {
    Presence(&'static str, bool),
    Report(&'static str, Vec<u8>),
    Record(String, Vec<u8>),
}

#[derive(Default)]
struct Connection {
    inbox: VecDeque<Packet>,
    retained: RetainedState,
}

pub(super) struct Process {
    pub engine: SignHandle,
    pub cluster: Cluster,
    clock: Arc<ManualClock>,
    writer: StateWriter,
    connection: Option<Connection>,
}

impl Process {
    fn replica(&self) -> &Replica {
        self.cluster.replica().unwrap()
    }
}

/// How wrong a host's clock is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Skew {
    Seconds(i64),
    /// It reads 1970.
    Unset,
}

/// In memory where that is possible, since every save waits for the disk.
fn new_disk() -> TempDir {
    let in_memory = TempDir::new_in("/dev/shm");
    in_memory.or_else(|_| TempDir::new()).unwrap()
}

pub(super) struct Host {
    pub layout: Layout,
    pub process: Option<Process>,
    /// While set, what the broker sends waits on the way.
    pub is_stalled: bool,
    skew: Skew,
    disk: TempDir,
}

pub(super) struct Rig {
    pub hosts: [Host; 3],
    /// The records that the broker retains.
    pub retained: BTreeMap<String, Vec<u8>>,
    /// How many records have been published.
    pub published: usize,
    elapsed: Duration,
}

impl Rig {
    /// All three, connected and in step.
    pub(super) fn new(layout: &Layout) -> Self {
        let mut rig = Self {
            hosts: NAMES.map(|_| Host {
                layout: layout.clone(),
                process: None,
                is_stalled: false,
                skew: Skew::Seconds(0),
                disk: new_disk(),
            }),
            retained: BTreeMap::new(),
            published: 0,
            elapsed: Duration::ZERO,
        };
        rig.heal();
        rig
    }

    /// Starts and connects every host, and gives them time to agree.
    pub(super) fn heal(&mut self) {
        for index in 0..3 {
            self.hosts[index].is_stalled = false;
            self.start(index);
            self.connect(index);
        }
        self.run(3);
    }

    pub(super) fn process(&self, index: usize) -> &Process {
        self.hosts[index].process.as_ref().unwrap()
    }

    pub(super) fn start(&mut self, index: usize) {
        let (host, clock) = (&self.hosts[index], Arc::new(ManualClock::default()));
        if host.process.is_some() {
            return;
        }
        self.set_clock(&clock, host.skew);
        let file = StateFile(host.disk.path().join("state.json"));
        let (state, events) = file.load();
        assert!(events.iter().all(|it| it.0 == Severity::Info), "{events:?}");
        let writer = StateWriter::new(file, Some(&state));
        let part = host.layout.clone().for_host(Some(NAMES[index])).unwrap();
        let engine = SignHandle::new(part, |device| device, state, clock.clone());
        let local = Arc::new(LocalSign(engine.clone()));
        self.hosts[index].process = Some(Process {
            cluster: Cluster::new(local, &host.layout, Some(NAMES[index])),
            engine,
            clock,
            writer,
            connection: None,
        });
    }

    /// A power cut, with no last save.
    pub(super) fn crash(&mut self, index: usize) {
        self.disconnect(index);
        self.hosts[index].process = None;
    }

    pub(super) fn save(&mut self, index: usize) {
        if let Some(process) = &mut self.hosts[index].process {
            process.writer.finish(process.engine.snapshot()).unwrap();
        }
    }

    /// The host gets a new card.
    pub(super) fn wipe(&mut self, index: usize) {
        self.crash(index);
        self.hosts[index].disk = new_disk();
    }

    pub(super) fn reload(&mut self, index: usize, layout: &Layout) {
        self.hosts[index].layout = layout.clone();
        if let Some(process) = &self.hosts[index].process {
            let part = layout.clone().for_host(Some(NAMES[index])).unwrap();
            process.engine.reload(part, |device| device);
            process.cluster.reload(layout);
        }
    }

    pub(super) fn set_skew(&mut self, index: usize, skew: Skew) {
        self.hosts[index].skew = skew;
        if let Some(process) = &self.hosts[index].process {
            self.set_clock(&process.clock, skew);
        }
    }

    fn set_clock(&self, clock: &ManualClock, skew: Skew) {
        let right = (START + self.elapsed).saturating_sub(clock.now().uptime);
        clock.set_wall_at_start(match skew {
            Skew::Unset => Duration::ZERO,
            Skew::Seconds(ahead @ 0..) => right + Duration::from_secs(ahead.unsigned_abs()),
            Skew::Seconds(ahead) => right.saturating_sub(Duration::from_secs(ahead.unsigned_abs())),
        });
    }

    fn connection(&mut self, index: usize) -> Option<&mut Connection> {
        self.hosts[index].process.as_mut()?.connection.as_mut()
    }

    pub(super) fn connect(&mut self, index: usize) {
        if self.hosts[index].process.is_none() || self.connection(index).is_some() {
            return;
        }
        let mut connection = Connection::default();
        for other in (0..3).filter(|&other| other != index) {
            let presence = Packet::Presence(NAMES[other], self.connection(other).is_some());
            connection.inbox.push_back(presence);
        }
        let records = self.retained.clone().into_iter();
        (connection.inbox).extend(records.map(|(name, payload)| Packet::Record(name, payload)));
        self.hosts[index].process.as_mut().unwrap().connection = Some(connection);
        self.publish(&Packet::Presence(NAMES[index], true));
    }

    pub(super) fn disconnect(&mut self, index: usize) {
        if let Some(process) = &mut self.hosts[index].process
            && process.connection.take().is_some()
        {
            process.replica().handle_disconnection();
            self.publish(&Packet::Presence(NAMES[index], false));
        }
    }

    /// The broker starts again with what it had last saved.
    pub(super) fn restart_broker(&mut self, saved: BTreeMap<String, Vec<u8>>) {
        (0..3).for_each(|index| self.disconnect(index));
        self.retained = saved;
    }

    /// The broker's queue for a host overflows.
    pub(super) fn drop_waiting_records(&mut self, index: usize) {
        let inbox = &mut self.connection(index).unwrap().inbox;
        inbox.retain(|packet| !matches!(packet, Packet::Record(..)));
    }

    fn publish(&mut self, packet: &Packet) {
        if let Packet::Record(name, payload) = packet {
            self.published += 1;
            self.retained.insert(name.clone(), payload.clone());
            self.retained.retain(|_, payload| !payload.is_empty());
        }
        for index in 0..3 {
            if let Some(connection) = self.connection(index) {
                connection.inbox.push_back(packet.clone());
            }
        }
    }

    /// A host takes in what is waiting, and publishes what the broker lacks.
    fn exchange(&mut self, index: usize) {
        let host = &mut self.hosts[index];
        let Some(process) = &mut host.process else {
            return;
        };
        let replica = process.cluster.replica().unwrap();
        let Some(Connection { inbox, retained }) = &mut process.connection else {
            return;
        };
        while !host.is_stalled
            && let Some(packet) = inbox.pop_front()
        {
            match packet {
                Packet::Presence(host, online) => replica.handle_presence(host, online),
                Packet::Report(host, report) => replica.handle_report(host, &report),
                Packet::Record(name, payload) => {
                    retained.receive(replica, &name, &payload).unwrap();
                }
            }
        }
        if replica.has_joined() {
            for (name, record) in retained.poll(replica) {
                let payload = record.as_deref().map(pack_record).unwrap_or_default();
                self.publish(&Packet::Record(name, payload));
            }
        }
    }

    /// Advances by one frame.
    pub(super) fn step(&mut self) {
        (0..3).for_each(|index| self.exchange(index));
        (0..3).for_each(|index| self.exchange(index));
        self.elapsed += FRAME;
        for process in self.hosts.iter_mut().flat_map(|host| &mut host.process) {
            let uptime = process.clock.now().uptime + FRAME;
            process.clock.sleep_until(uptime);
            process.engine.render();
            process
                .writer
                .poll(process.engine.snapshot(), uptime)
                .unwrap();
        }
        for (index, name) in NAMES.into_iter().enumerate() {
            if self.elapsed.subsec_nanos() == 0 && self.connection(index).is_some() {
                let replica = self.process(index).replica();
                replica.expire_peers();
                self.publish(&Packet::Report(name, replica.report()));
            }
        }
        (0..3).for_each(|index| self.exchange(index));
    }

    pub(super) fn run(&mut self, seconds: u32) {
        (0..5 * seconds).for_each(|_| self.step());
    }

    pub(super) fn try_command(&self, index: usize, command: Value) -> Result<(), CommandError> {
        let command = serde_json::from_value(command).unwrap();
        self.process(index).cluster.command(command)
    }

    pub(super) fn command(&self, index: usize, command: Value) {
        self.try_command(index, command).unwrap();
    }

    /// Each host's own copy of the whole canvas.
    pub(super) fn frames(&self) -> [String; 3] {
        [0, 1, 2].map(|index| self.process(index).engine.frame().to_ascii())
    }

    /// Each host's own status.
    pub(super) fn statuses(&self) -> [FullStatus; 3] {
        [0, 1, 2].map(|index| self.process(index).engine.full_status())
    }

    /// Checks that all hosts show the same pixels, frame by frame for two seconds.
    #[track_caller]
    pub(super) fn assert_in_step(&mut self, context: &str) {
        for _ in 0..10 {
            self.step();
            let [a, b, c] = self.frames();
            let showing = self.statuses().map(|status| status.base.showing);
            assert!(a == b && b == c, "{context} {showing:?}\n{a}\n{b}\n{c}");
        }
    }

    #[track_caller]
    pub(super) fn assert_showing(&mut self, words: &str) {
        self.assert_in_step(words);
        for status in self.statuses() {
            assert!(status.showing.contains(words), "{}", status.showing);
        }
    }
}
