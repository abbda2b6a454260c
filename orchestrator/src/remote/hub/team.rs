//! One host's dealings with the others. MQTT carries them, and may come and go.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use parking_lot::{Mutex, RwLock};
use tokio::sync::{Notify, watch};

use super::journal::Journal;
use super::ledger::Ledger;
use super::order::Order;
use super::peers::{Notice, Peers};
use super::roster::{Part, Roster};
use super::understudy::Understudy;
use super::wire::{self, Report};
use crate::canvas::Canvas;
use crate::command::Command;
use crate::engine::CommandError;
use crate::layout::Layout;
use crate::remote::SignControl;
use crate::status::{Severity, Status, TileState, TileStatus};
use crate::time::{Clock, Moment, SystemClock};
use crate::units::{Brightness, Rates};

/// Time for an order to cross the network before its first frame is rendered, 40 ms ahead.
const NOTICE: Duration = Duration::from_millis(100);
/// Well above a report's time under way, so this finds only a clock that NTP has not set.
const CLOCK_TOLERANCE: SignedDuration = SignedDuration::from_secs(3);
/// For this long after a frame of its own, a host has no use for those that others pass on.
const OWN_FRAMES: Duration = Duration::from_secs(1);

pub(in crate::remote) struct Team {
    pub host: String,
    /// Rung when this host has given an order.
    pub has_ordered: Notify,
    /// The last live frame that came to this host, for the others.
    pub frames: watch::Sender<Option<(Arc<Canvas>, Duration)>>,
    local: Arc<dyn SignControl>,
    began: Timestamp,
    roster: RwLock<Roster>,
    /// Held while an order is carried out, so that they take effect one by one.
    orders: Mutex<Orders>,
    peers: Mutex<Peers>,
    journal: Mutex<Journal>,
    understudy: Understudy,
}

#[derive(Default)]
struct Orders {
    ledger: Ledger,
    /// Those that cannot be carried out yet.
    waiting: Vec<Arc<Order>>,
}

fn microseconds(time: Duration) -> u64 {
    u64::try_from(time.as_micros()).unwrap_or(u64::MAX)
}

impl Team {
    pub(super) fn new(local: Arc<dyn SignControl>, whole: &Layout, host: &str) -> Self {
        Self {
            host: host.to_owned(),
            has_ordered: Notify::new(),
            frames: watch::Sender::new(None),
            local,
            began: Timestamp::now(),
            roster: RwLock::new(Roster::new(whole)),
            orders: Mutex::default(),
            peers: Mutex::new(Peers::new(host, &whole.hosts())),
            journal: Mutex::default(),
            understudy: Understudy::new(whole),
        }
    }

    pub(super) fn reload(&self, whole: &Layout) {
        *self.roster.write() = Roster::new(whole);
        self.peers.lock().set_hosts(&whole.hosts());
        self.understudy.reload(whole);
    }

    fn announce(&self, notices: impl IntoIterator<Item = Notice>) {
        for (severity, message) in notices {
            self.local.announce(severity, message);
        }
    }
}

/// Orders. Any of these may wait for a picture to be decoded.
impl Team {
    /// Carries out a command here, and makes it an order for the others.
    pub(super) fn give(
        &self,
        command: Command,
        since: Option<Duration>,
    ) -> Result<(), CommandError> {
        let mut orders = self.orders.lock();
        let now = SystemClock.now();
        let order = Arc::new(Order {
            sequence: orders.ledger.next_sequence(microseconds(now.wall)),
            host: self.host.clone(),
            since_us: microseconds(since.unwrap_or(now.wall + NOTICE)),
            command,
        });
        self.carry_out(&order, now)?;
        let bytes = serde_json::to_vec(&order).map_or(0, |json| json.len());
        orders.ledger.enter(&order, bytes, now.wall);
        self.has_ordered.notify_one();
        Ok(())
    }

    /// Takes an order from the broker, however late it comes.
    pub(in crate::remote) fn handle_order(&self, order: Order, bytes: usize) {
        let (order, mut orders) = (Arc::new(order), self.orders.lock());
        if orders.ledger.enter(&order, bytes, SystemClock.now().wall) {
            self.catch_up(order, &mut orders);
        }
    }

    /// Does what has been waiting, and gives the orders that the broker should hold.
    pub(in crate::remote) fn review_orders(&self) -> Vec<Arc<Order>> {
        let mut orders = self.orders.lock();
        orders.ledger.forget_spent(SystemClock.now().wall);
        for order in std::mem::take(&mut orders.waiting) {
            if (orders.ledger.orders()).any(|kept| Arc::ptr_eq(kept, &order)) {
                self.catch_up(order, &mut orders);
            }
        }
        orders.ledger.orders().cloned().collect()
    }

    fn catch_up(&self, order: Arc<Order>, orders: &mut Orders) {
        let now = SystemClock.now();
        let undone = orders.ledger.undone_by(&order);
        for (index, order) in std::iter::once(order).chain(undone).enumerate() {
            let is_overruled = (self.understudy).is_overruled(&order.command, order.since(), now);
            match (!is_overruled).then(|| self.carry_out(&order, now)) {
                Some(Ok(())) => {}
                // A scan period may need the blink period that is still on its way, or vice versa.
                None | Some(Err(CommandError::Rates(_))) => {
                    orders.waiting.retain(|other| !Arc::ptr_eq(other, &order));
                    orders.waiting.push(order);
                    if index == 0 {
                        return;
                    }
                }
                Some(Err(error)) => {
                    let message = format!("cannot follow a command from {}: {error}", order.host);
                    self.local.announce(Severity::Warning, message);
                }
            }
        }
    }

    fn carry_out(&self, order: &Order, now: Moment) -> Result<(), CommandError> {
        if !self.roster.read().involves(&self.host, &order.command)? {
            return Ok(());
        }
        let wall = order.since();
        let command = match order.command {
            // A pattern is timed by uptime, which does not reach back before this host's start.
            Command::Pattern { .. } if order.end() <= now.wall => Command::Pattern {
                pattern: None,
                duration: None,
            },
            _ => order.command.clone(),
        };
        self.local.command_since(command, wall)?;
        if let Command::Show(cue) = &order.command {
            self.understudy.cue(cue.clone(), Moment { wall, ..now });
        }
        Ok(())
    }
}

/// Live frames.
impl Team {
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
        if last_own.is_none_or(|at| SystemClock.now().uptime >= at + OWN_FRAMES)
            && let Some(frame) = wire::unpack_frame(packed, self.local.about().canvas)
            && let Err(error) = self.show_here(frame)
        {
            tracing::debug!("another host's frame was refused: {error}");
        }
    }

    fn show_here(&self, frame: Canvas) -> Result<Canvas, CommandError> {
        self.local.show_frame(frame.clone())?;
        self.understudy.show_frame(frame.clone(), SystemClock.now());
        Ok(frame)
    }
}

/// Who is there, and how they are.
impl Team {
    pub(in crate::remote) fn report(&self) -> Vec<u8> {
        let (status, time) = (self.local.status(), Timestamp::now());
        Report { time, status }.pack()
    }

    pub(in crate::remote) fn handle_report(&self, host: &str, packed: &[u8]) {
        let is_known = self.peers.lock().knows(host);
        let report = is_known.then(|| Report::unpack(packed)).flatten();
        let Some(Report { time, status }) = report else {
            return;
        };
        let skew = time.duration_since(Timestamp::now()).abs();
        let doubt = if !self.roster.read().agrees_with(host, &status) {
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
        self.journal.lock().take(host, &status.events, self.began);
        let now = SystemClock.now().uptime;
        let notices = self.peers.lock().handle_report(host, status, doubt, now);
        self.announce(notices);
    }

    pub(in crate::remote) fn handle_presence(&self, host: &str, online: bool) {
        let now = SystemClock.now().uptime;
        let notice = self.peers.lock().handle_presence(host, online, now);
        self.announce(notice);
    }

    pub(in crate::remote) fn expire_peers(&self) {
        let notices = self.peers.lock().expire(SystemClock.now().uptime);
        self.announce(notices);
    }

    pub(in crate::remote) fn handle_disconnection(&self) {
        self.peers.lock().handle_disconnection();
    }

    /// The host that takes the sign's MQTT commands and publishes its status.
    pub(in crate::remote) fn speaker(&self) -> Option<String> {
        self.peers.lock().speaker().map(str::to_owned)
    }

    /// Every host, and whether it is online.
    pub(in crate::remote) fn roll(&self) -> BTreeMap<String, bool> {
        let peers = self.peers.lock();
        let roll = peers.roll();
        roll.map(|(host, online)| (host.to_owned(), online))
            .collect()
    }

    pub(super) fn status(&self) -> Status {
        let own = self.local.status();
        let mut journal = self.journal.lock();
        journal.take(&self.host, &own.events, Timestamp::MIN);
        let events = journal.events(&self.host);
        drop(journal);

        let (roster, peers) = (self.roster.read(), self.peers.lock());
        let (tiles, buses) = roster.join(|host| {
            if host == self.host {
                Part::Reported(&own)
            } else {
                peers.part(host)
            }
        });
        let all = || peers.statuses().chain([&own]);
        let currents = all().filter_map(|status| status.current_ma);
        Status {
            supply_alarm: all().filter_map(|status| status.supply_alarm).max(),
            current_ma: currents.reduce(u32::saturating_add),
            tiles,
            buses,
            events,
            ..own
        }
    }

    /// This host's LEDs, and on the others' lit tiles what they must be showing.
    pub(super) fn picture(&self) -> Canvas {
        let (mut wall, now) = (self.local.picture(), SystemClock.now());
        let mut content = self.understudy.draw(now);
        let is_lit = |tile: &&TileStatus| {
            tile.state == TileState::Online && tile.scan && tile.brightness != Brightness::DARK
        };
        let peers = self.peers.lock();
        let rates = |status: &Status| Rates::new(status.scan_us, status.blink_ms).ok();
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
