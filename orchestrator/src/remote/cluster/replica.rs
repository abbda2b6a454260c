//! This host's share in the cluster: the state, live frames and status. It outlives the MQTT
//! connections that carry them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use jiff::Timestamp;
use parking_lot::{Mutex, RwLock};
use tokio::sync::{Notify, watch};

use super::event_merger::EventMerger;
use super::inventory::{HostStatus, Inventory};
use super::peers::{Peers, PresenceChange};
use super::wire::{self, HostReport};
use crate::canvas::Canvas;
use crate::command::Command;
use crate::compat::forwarder::CommandForwarder;
use crate::content::SECOND;
use crate::engine::{CommandError, SignHandle};
use crate::layout::Layout;
use crate::remote::SignControl;
use crate::state::{CLOCK_TOLERANCE, Record, Snapshot, from_micros};
use crate::status::{Dimming, FullStatus, Problem, Severity, Status, TileState, TileStatus};
use crate::time::SystemClock;
use crate::units::{Brightness, Rates};

const HOST_OFFLINE: &str = "host-offline";
const LAYOUT_DIFFERS: &str = "layout-differs";
const CLOCK_DIFFERS: &str = "clock-differs";
/// For this long after receiving a live frame directly, a host ignores frames that others forward.
const LOCAL_FRAME_TTL: Duration = Duration::from_secs(1);

pub(in crate::remote) struct Replica {
    pub host: String,
    /// Notified when the state has changed.
    pub state_changed: Arc<Notify>,
    /// The last live frame that came to this host, for the others.
    pub frames: watch::Sender<Option<(Arc<Canvas>, Duration)>>,
    local: Arc<dyn SignControl>,
    /// Holds the state. It is the local sign's own, unless there is a `forwarder`.
    pub(super) engine: SignHandle,
    forwarder: Option<Mutex<CommandForwarder>>,
    /// Set when another host seems to have missed a record.
    should_resend: AtomicBool,
    started_at: Timestamp,
    inventory: RwLock<Arc<Inventory>>,
    peers: Mutex<Peers>,
    event_merger: Mutex<EventMerger>,
}

/// The layout for an engine that drives no tiles.
fn without_tiles(whole: &Layout, host: &str) -> Layout {
    let mut layout = whole.clone();
    (layout.tiles, layout.buses, layout.host) = (Vec::new(), Vec::new(), Some(host.to_owned()));
    layout
}

impl Replica {
    pub(super) fn new(local: Arc<dyn SignControl>, whole: &Layout, host: &str) -> Self {
        let own_engine = local.engine();
        let forwarder = own_engine.is_none().then(Mutex::default);
        let engine = own_engine.unwrap_or_else(|| {
            let (layout, clock) = (without_tiles(whole, host), Arc::new(SystemClock));
            SignHandle::new(layout, |device| device, Snapshot::default(), clock)
        });
        let state_changed = Arc::default();
        engine.share_state(Arc::clone(&state_changed));
        Self {
            host: host.to_owned(),
            state_changed,
            frames: watch::Sender::new(None),
            local,
            engine,
            forwarder,
            should_resend: AtomicBool::new(false),
            started_at: Timestamp::now(),
            inventory: RwLock::new(Arc::new(Inventory::new(whole))),
            peers: Mutex::new(Peers::new(host, &whole.hosts())),
            event_merger: Mutex::default(),
        }
    }

    pub(super) fn reload(&self, whole: &Layout) {
        *self.inventory.write() = Arc::new(Inventory::new(whole));
        let left = self.peers.lock().set_hosts(&whole.hosts());
        for host in left {
            for kind in [HOST_OFFLINE, LAYOUT_DIFFERS, CLOCK_DIFFERS] {
                (self.local).clear(kind, &host, &format!("host {host} has left the layout"));
            }
        }
        if self.forwarder.is_some() {
            (self.engine).reload(without_tiles(whole, &self.host), |device| device);
        }
    }

    fn inventory(&self) -> Arc<Inventory> {
        Arc::clone(&self.inventory.read())
    }

    fn uptime(&self) -> Duration {
        self.engine.now().uptime
    }

    /// Does for an engine without threads what they would do.
    fn run_own_engine(&self) {
        if let Some(forwarder) = &self.forwarder {
            self.engine.render();
            (forwarder.lock()).forward(self.records(), self.local.as_ref());
        }
    }
}

/// The state.
impl Replica {
    /// Carries out a command, which may be for another host's tile.
    pub(super) fn issue(
        &self,
        command: Command,
        since: Option<Duration>,
    ) -> Result<(), CommandError> {
        (self.engine).execute(command, since, &self.inventory().tiles)?;
        self.run_own_engine();
        Ok(())
    }

    pub(super) fn merge(&self, record: Record) {
        self.engine.merge(record);
        self.run_own_engine();
    }

    pub(super) fn holds(&self, record: &Record) -> bool {
        (self.engine.record(&record.slot)).is_some_and(|held| *held == *record)
    }

    pub(super) fn records(&self) -> Vec<Arc<Record>> {
        self.engine.snapshot().records
    }

    pub(super) fn take_resend_request(&self) -> bool {
        self.should_resend.swap(false, Ordering::Relaxed)
    }

    fn state_checksum(&self) -> u64 {
        (self.records().iter()).fold(0, |sum, record| sum ^ record.digest())
    }
}

/// Live frames.
impl Replica {
    pub(super) fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        let shown = self.show_here(frame)?;
        (self.frames).send_replace(Some((Arc::new(shown), self.uptime())));
        Ok(())
    }

    pub(in crate::remote) fn pack_frame(frame: &Canvas) -> Vec<u8> {
        wire::pack_frame(frame)
    }

    pub(in crate::remote) fn handle_frame(&self, packed: &[u8]) {
        let last_own = self.frames.borrow().as_ref().map(|&(_, at)| at);
        if last_own.is_none_or(|at| self.uptime() >= at + LOCAL_FRAME_TTL)
            && let Some(frame) = wire::unpack_frame(packed, self.local.about().canvas)
            && let Err(error) = self.show_here(frame)
        {
            tracing::debug!("another host's frame was refused: {error}");
        }
    }

    fn show_here(&self, frame: Canvas) -> Result<Canvas, CommandError> {
        self.local.show_frame(frame.clone())?;
        if self.forwarder.is_some() {
            self.engine.show_frame(frame.clone())?;
        }
        Ok(frame)
    }
}

/// Presence and status.
impl Replica {
    pub(in crate::remote) fn report(&self) -> Vec<u8> {
        self.run_own_engine();
        let report = HostReport {
            status: self.local.full_status(),
            layout_checksum: self.inventory().checksum,
            state_checksum: self.state_checksum(),
            clock: self.engine.clock_reading(),
        };
        report.pack()
    }

    pub(in crate::remote) fn handle_report(&self, host: &str, packed: &[u8]) {
        let (own_clock, now) = (self.engine.clock_reading(), self.uptime());
        let is_known = self.peers.lock().knows(host);
        let Some(report) = is_known.then(|| HostReport::unpack(packed)).flatten() else {
            return;
        };
        let change = self.peers.lock().handle_presence(host, true, now);
        self.announce(change);

        let inventory = self.inventory();
        let is_layout_alike = inventory.agrees_with(host, &report.status)
            && inventory.checksum == report.layout_checksum;
        if is_layout_alike {
            (self.local).clear(
                LAYOUT_DIFFERS,
                host,
                &format!("host {host} has the same layout"),
            );
        } else {
            let message = format!("host {host} has a different layout");
            let remedy = "copy one layout, with its pictures and fonts, to every host";
            (self.local).raise(Problem::warning(LAYOUT_DIFFERS, message, remedy).about(host));
        }
        let ahead = from_micros(report.clock.wall_us) - from_micros(own_clock.wall_us);
        if ahead.abs() <= CLOCK_TOLERANCE {
            (self.local).clear(
                CLOCK_DIFFERS,
                host,
                &format!("the clock of host {host} agrees"),
            );
        } else {
            let seconds = (ahead.abs() + SECOND / 2) / SECOND;
            let way = if ahead > 0 { "ahead of" } else { "behind" };
            let own = &self.host;
            let message =
                format!("the clock of host {host} is {seconds} s {way} that of host {own}");
            let remedy = "check NTP on every host";
            (self.local).raise(Problem::warning(CLOCK_DIFFERS, message, remedy).about(host));
        }

        (self.event_merger.lock()).merge(host, &report.status.events, self.started_at);
        let checksum = self.state_checksum();
        if self.peers.lock().handle_report(host, report, checksum, now) {
            self.should_resend.store(true, Ordering::Relaxed);
        }
        self.compare_clocks();
    }

    pub(in crate::remote) fn handle_presence(&self, host: &str, online: bool) {
        let now = self.uptime();
        let change = self.peers.lock().handle_presence(host, online, now);
        self.announce(change);
        self.compare_clocks();
    }

    pub(in crate::remote) fn expire_peers(&self) {
        let now = self.uptime();
        let (changes, is_alone) = {
            let mut peers = self.peers.lock();
            (peers.expire(now), peers.statuses().next().is_none())
        };
        self.announce(changes);
        // Otherwise each report leads to a comparison.
        if is_alone {
            self.compare_clocks();
        }
    }

    pub(in crate::remote) fn handle_disconnection(&self) {
        self.peers.lock().handle_disconnection();
        self.compare_clocks();
    }

    /// Whether the broker has confirmed this host's arrival, and so has sent all that it retains.
    pub(in crate::remote) fn has_joined(&self) -> bool {
        self.peers.lock().has_joined()
    }

    fn compare_clocks(&self) {
        let now = self.engine.now();
        let clocks = self.peers.lock().clocks(now.uptime);
        self.engine.compare_clocks(clocks.as_deref(), now);
    }

    fn announce(&self, changes: impl IntoIterator<Item = PresenceChange>) {
        for change in changes {
            let host = &change.host;
            let online = format!("host {host} is online");
            if !change.is_online {
                let message = format!("host {host} is offline");
                let remedy = "check its power and network, and that tilesign runs on it";
                (self.local).raise(Problem::error(HOST_OFFLINE, message, remedy).about(host));
            } else if change.is_first {
                self.local.announce(Severity::Info, online);
            } else {
                self.local.clear(HOST_OFFLINE, host, &online);
            }
        }
    }

    /// The host that takes the sign's MQTT commands and publishes its status.
    pub(in crate::remote) fn leader(&self) -> Option<String> {
        self.peers.lock().leader().map(str::to_owned)
    }

    /// Every host, and whether it is online.
    pub(in crate::remote) fn presence(&self) -> BTreeMap<String, bool> {
        let peers = self.peers.lock();
        let presence = peers.presence();
        presence
            .map(|(host, online)| (host.to_owned(), online))
            .collect()
    }

    pub(super) fn status(&self) -> FullStatus {
        let mut own = self.local.full_status();
        let mut event_merger = self.event_merger.lock();
        event_merger.merge(&self.host, &own.events, Timestamp::MIN);
        let events = event_merger.events(&self.host);
        drop(event_merger);

        let (inventory, peers) = (self.inventory(), self.peers.lock());
        let (tiles, buses) = inventory.join(|host| {
            if host == self.host {
                HostStatus::Reported(&own)
            } else {
                peers.host_status(host)
            }
        });
        let all = || peers.statuses().chain([&own]);
        let currents = all().filter_map(|status| status.current_ma);
        let mut problems: Vec<_> = peers
            .statuses()
            .flat_map(|it| it.problems.clone())
            .collect();
        // Every host that is online reports those that are not.
        problems.retain(|problem| problem.kind != HOST_OFFLINE);
        problems.extend(own.problems.iter().cloned());
        Problem::sort(&mut problems);
        let dimmed = Dimming::of_hosts(all().flat_map(|it| &it.dimmed), &tiles);
        own.base = Status {
            supply_alarm: all().filter_map(|status| status.supply_alarm).max(),
            current_ma: currents.reduce(u32::saturating_add),
            tiles,
            buses,
            events,
            ..own.base
        };
        FullStatus {
            problems,
            dimmed,
            ..own
        }
    }

    /// This host's LEDs, with its own copy of the frame on the other hosts' lit tiles.
    pub(super) fn picture(&self) -> Canvas {
        self.run_own_engine();
        let (mut wall, mut content) = (self.local.picture(), self.engine.frame());
        let now = self.engine.now();
        let is_lit = |tile: &&TileStatus| {
            tile.state == TileState::Online && tile.scan && tile.brightness != Brightness::DARK
        };
        let peers = self.peers.lock();
        let rates = |status: &FullStatus| Rates::new(status.scan_us, status.blink_ms).ok();
        let rates = peers.statuses().find_map(rates).unwrap_or_default();
        content.resolve_blink(rates.blink_is_lit(now.wall));
        let height = wall.size().height.min(content.size().height);
        for tile in (peers.statuses().flat_map(|status| &status.tiles)).filter(is_lit) {
            let columns = usize::from(tile.area.origin.x)..usize::from(tile.area.right());
            for y in tile.area.origin.y..tile.area.bottom().min(height) {
                if let Some(to) = wall.row_mut(y).get_mut(columns.clone())
                    && let Some(from) = content.row(y).get(columns.clone())
                {
                    to.copy_from_slice(from);
                }
            }
        }
        wall
    }
}
