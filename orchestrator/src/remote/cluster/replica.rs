//! This host's copy of what the cluster shares: commands, live frames and status. It outlives the
//! MQTT connections that carry them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use parking_lot::{Mutex, RwLock};
use tokio::sync::{Notify, watch};

use super::command_log::CommandLog;
use super::event_merger::EventMerger;
use super::inventory::{HostStatus, Inventory};
use super::peer_preview::PeerPreview;
use super::peers::{Announcement, Peers};
use super::stamped::StampedCommand;
use super::wire::{self, HostReport};
use crate::canvas::Canvas;
use crate::command::Command;
use crate::engine::CommandError;
use crate::layout::Layout;
use crate::remote::SignControl;
use crate::status::{Dimming, FullStatus, Problem, Severity, Status, TileState, TileStatus};
use crate::time::{Clock, Moment, SystemClock};
use crate::units::{Brightness, Rates};

/// Time for a command to cross the network before its first frame is rendered, 40 ms ahead.
const COMMAND_LEAD_TIME: Duration = Duration::from_millis(100);
/// Much longer than a report takes to arrive, so this only detects a clock that NTP has not set.
const CLOCK_TOLERANCE: SignedDuration = SignedDuration::from_secs(3);
/// For this long after receiving a live frame directly, a host ignores frames that others forward.
const LOCAL_FRAME_TTL: Duration = Duration::from_secs(1);

pub(in crate::remote) struct Replica {
    pub host: String,
    /// Notified when this host has issued a command.
    pub command_issued: Notify,
    /// The last live frame that came to this host, for the others.
    pub frames: watch::Sender<Option<(Arc<Canvas>, Duration)>>,
    local: Arc<dyn SignControl>,
    started_at: Timestamp,
    inventory: RwLock<Inventory>,
    /// Locked while a command is applied, so that commands take effect one at a time.
    commands: Mutex<CommandQueue>,
    peers: Mutex<Peers>,
    event_merger: Mutex<EventMerger>,
    peer_preview: PeerPreview,
}

#[derive(Default)]
struct CommandQueue {
    log: CommandLog,
    /// Commands that cannot be applied yet.
    deferred: Vec<Arc<StampedCommand>>,
}

fn microseconds(time: Duration) -> u64 {
    u64::try_from(time.as_micros()).unwrap_or(u64::MAX)
}

impl Replica {
    pub(super) fn new(local: Arc<dyn SignControl>, whole: &Layout, host: &str) -> Self {
        Self {
            host: host.to_owned(),
            command_issued: Notify::new(),
            frames: watch::Sender::new(None),
            local,
            started_at: Timestamp::now(),
            inventory: RwLock::new(Inventory::new(whole)),
            commands: Mutex::default(),
            peers: Mutex::new(Peers::new(host, &whole.hosts())),
            event_merger: Mutex::default(),
            peer_preview: PeerPreview::new(whole),
        }
    }

    pub(super) fn reload(&self, whole: &Layout) {
        *self.inventory.write() = Inventory::new(whole);
        self.peers.lock().set_hosts(&whole.hosts());
        self.peer_preview.reload(whole);
    }

    fn announce(&self, announcements: impl IntoIterator<Item = Announcement>) {
        for (severity, message) in announcements {
            self.local.announce(severity, message);
        }
    }
}

/// Commands. Any of these methods may block while a picture is decoded.
impl Replica {
    /// Applies a command on this host, and logs it for the others.
    pub(super) fn issue(
        &self,
        command: Command,
        since: Option<Duration>,
    ) -> Result<(), CommandError> {
        let mut commands = self.commands.lock();
        let now = SystemClock.now();
        let stamped = Arc::new(StampedCommand {
            sequence: commands.log.next_sequence(microseconds(now.wall)),
            host: self.host.clone(),
            since_us: microseconds(since.unwrap_or(now.wall + COMMAND_LEAD_TIME)),
            command,
        });
        self.apply_locally(&stamped, now)?;
        let bytes = serde_json::to_vec(&stamped).map_or(0, |json| json.len());
        commands.log.insert(&stamped, bytes, now.wall);
        self.command_issued.notify_one();
        Ok(())
    }

    /// Handles a command from the broker, however late it arrives.
    pub(in crate::remote) fn handle_command(&self, stamped: StampedCommand, bytes: usize) {
        let (stamped, mut commands) = (Arc::new(stamped), self.commands.lock());
        if commands.log.insert(&stamped, bytes, SystemClock.now().wall) {
            self.apply_remote(stamped, &mut commands);
        }
    }

    /// Retries deferred commands, and returns the commands that the broker should retain.
    pub(in crate::remote) fn poll_commands(&self) -> Vec<Arc<StampedCommand>> {
        let mut commands = self.commands.lock();
        commands.log.remove_expired(SystemClock.now().wall);
        for stamped in std::mem::take(&mut commands.deferred) {
            if (commands.log.commands()).any(|kept| Arc::ptr_eq(kept, &stamped)) {
                self.apply_remote(stamped, &mut commands);
            }
        }
        commands.log.commands().cloned().collect()
    }

    fn apply_remote(&self, stamped: Arc<StampedCommand>, commands: &mut CommandQueue) {
        let now = SystemClock.now();
        let undone = commands.log.undone_by(&stamped);
        for (index, stamped) in std::iter::once(stamped).chain(undone).enumerate() {
            let is_overruled =
                (self.peer_preview).is_overruled(&stamped.command, stamped.since(), now);
            match (!is_overruled).then(|| self.apply_locally(&stamped, now)) {
                Some(Ok(())) => {}
                // A scan period may need the blink period that is still on its way, or vice versa.
                None | Some(Err(CommandError::Rates(_))) => {
                    commands
                        .deferred
                        .retain(|other| !Arc::ptr_eq(other, &stamped));
                    commands.deferred.push(stamped);
                    if index == 0 {
                        return;
                    }
                }
                Some(Err(error)) => {
                    let message = format!("cannot follow a command from {}: {error}", stamped.host);
                    self.local.announce(Severity::Warning, message);
                }
            }
        }
    }

    fn apply_locally(&self, stamped: &StampedCommand, now: Moment) -> Result<(), CommandError> {
        if !self
            .inventory
            .read()
            .involves(&self.host, &stamped.command)?
        {
            return Ok(());
        }
        let wall = stamped.since();
        let command = match stamped.command {
            // A pattern is timed by uptime, which does not reach back before this host's start.
            Command::Pattern { .. } if stamped.end() <= now.wall => Command::Pattern {
                pattern: None,
                duration: None,
            },
            _ => stamped.command.clone(),
        };
        self.local.command_since(command, wall)?;
        if let Command::Show(cue) = &stamped.command {
            self.peer_preview.cue(cue.clone(), Moment { wall, ..now });
        }
        Ok(())
    }
}

/// Live frames.
impl Replica {
    pub(super) fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        let shown = self.show_here(frame)?;
        (self.frames).send_replace(Some((Arc::new(shown), SystemClock.now().uptime)));
        Ok(())
    }

    pub(in crate::remote) fn pack_frame(frame: &Canvas) -> Vec<u8> {
        wire::pack_frame(frame)
    }

    pub(in crate::remote) fn handle_frame(&self, packed: &[u8]) {
        let last_own = self.frames.borrow().as_ref().map(|&(_, at)| at);
        if last_own.is_none_or(|at| SystemClock.now().uptime >= at + LOCAL_FRAME_TTL)
            && let Some(frame) = wire::unpack_frame(packed, self.local.about().canvas)
            && let Err(error) = self.show_here(frame)
        {
            tracing::debug!("another host's frame was refused: {error}");
        }
    }

    fn show_here(&self, frame: Canvas) -> Result<Canvas, CommandError> {
        self.local.show_frame(frame.clone())?;
        self.peer_preview
            .show_frame(frame.clone(), SystemClock.now());
        Ok(frame)
    }
}

/// Presence and status.
impl Replica {
    pub(in crate::remote) fn report(&self) -> Vec<u8> {
        let (status, time) = (self.local.full_status(), Timestamp::now());
        HostReport { time, status }.pack()
    }

    pub(in crate::remote) fn handle_report(&self, host: &str, packed: &[u8]) {
        let is_known = self.peers.lock().knows(host);
        let report = is_known.then(|| HostReport::unpack(packed)).flatten();
        let Some(HostReport { time, status }) = report else {
            return;
        };
        let skew = time.duration_since(Timestamp::now()).abs();
        let mismatch = if !self.inventory.read().agrees_with(host, &status) {
            Some(format!(
                "host {host} has a different layout: copy one file to all"
            ))
        } else if skew > CLOCK_TOLERANCE {
            let seconds = skew.as_secs();
            Some(format!(
                "the clock of host {host} is {seconds} s from this one's: check NTP"
            ))
        } else {
            None
        };
        self.event_merger
            .lock()
            .merge(host, &status.events, self.started_at);
        let now = SystemClock.now().uptime;
        let announcements = self.peers.lock().handle_report(host, status, mismatch, now);
        self.announce(announcements);
    }

    pub(in crate::remote) fn handle_presence(&self, host: &str, online: bool) {
        let now = SystemClock.now().uptime;
        let announcement = self.peers.lock().handle_presence(host, online, now);
        self.announce(announcement);
    }

    pub(in crate::remote) fn expire_peers(&self) {
        let announcements = self.peers.lock().expire(SystemClock.now().uptime);
        self.announce(announcements);
    }

    pub(in crate::remote) fn handle_disconnection(&self) {
        self.peers.lock().handle_disconnection();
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

        let (inventory, peers) = (self.inventory.read(), self.peers.lock());
        let (tiles, buses) = inventory.join(|host| {
            if host == self.host {
                HostStatus::Reported(&own)
            } else {
                peers.host_status(host)
            }
        });
        let all = || peers.statuses().chain([&own]);
        let currents = all().filter_map(|status| status.current_ma);
        let mut problems: Vec<_> = all().flat_map(|it| it.problems.clone()).collect();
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

    /// This host's LEDs, with a locally rendered preview on the other hosts' lit tiles.
    pub(super) fn picture(&self) -> Canvas {
        let (mut wall, now) = (self.local.picture(), SystemClock.now());
        let mut content = self.peer_preview.draw(now);
        let is_lit = |tile: &&TileStatus| {
            tile.state == TileState::Online && tile.scan && tile.brightness != Brightness::DARK
        };
        let peers = self.peers.lock();
        let rates = |status: &FullStatus| Rates::new(status.scan_us, status.blink_ms).ok();
        let rates = peers.statuses().find_map(rates).unwrap_or_default();
        content.resolve_blink(rates.blink_is_lit(now.wall));
        for tile in (peers.statuses().flat_map(|status| &status.tiles)).filter(is_lit) {
            let columns = usize::from(tile.area.origin.x)..usize::from(tile.area.right());
            for y in tile.area.origin.y..tile.area.bottom().min(wall.size().height) {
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
