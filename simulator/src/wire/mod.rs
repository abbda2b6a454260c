//! One bus and everything on it, behind one lock.

mod faults;
mod handle;
mod i2c;
mod spi;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use tilesign_orchestrator::address::{ChipAddress, MuxPort, Route};
use tilesign_orchestrator::bus::BusError;
use tilesign_orchestrator::chip::Board;
use tilesign_orchestrator::layout::Tile;

use self::faults::Link;
pub(crate) use self::faults::Scope;
pub(crate) use self::handle::Handle;
use crate::chip::{Chip, Rule, Tca9548a};
use crate::conditions::Lateness;
use crate::record::{Counters, Offence, Transfer, Violation};
use crate::time::{Nanos, SECOND};

/// How long Linux waits for a stuck bus.
const TIMEOUT: Nanos = SECOND;
/// A host that offends once usually offends at every frame, and memory must stay flat.
const MOST_VIOLATIONS: usize = 100;

/// A tile's chip.
pub(crate) struct Node {
    name: String,
    route: Route,
    pub(crate) board: Arc<Board>,
    pub(crate) chip: Chip,
    link: Link,
}

impl Node {
    pub(crate) fn new(tile: &Tile, chip: Chip) -> Self {
        Self {
            name: tile.name.clone(),
            route: tile.route,
            board: Arc::clone(&tile.board),
            chip,
            link: Link::default(),
        }
    }

    pub(crate) fn is_present(&self) -> bool {
        !self.link.absent
    }
}

struct Mux {
    chip: Tca9548a,
    link: Link,
}

pub(crate) struct Wire {
    name: String,
    pub(crate) nodes: Vec<Node>,
    muxes: Vec<Mux>,
    /// The channels that the muxes connect, worked out whenever one may have switched.
    pub(crate) open_channels: Vec<MuxPort>,
    /// Kept between transfers to spare an allocation.
    listeners: Vec<i2c::Listener>,
    lateness: Lateness,
    rng: Rng,
    /// When the last transfer ends. The kernel makes the next wait for it, whoever asks.
    free_at: Nanos,

    stuck: bool,
    stuck_channels: BTreeSet<MuxPort>,
    unplugged: bool,
    /// Counts the times that the adapter has gone, each of which kills what was open.
    unpluggings: u64,
    /// When the last fault stops excusing the host.
    healed_at: Nanos,

    pub(crate) counters: Counters,
    pub(crate) log: Option<Vec<Transfer>>,
    pub(crate) violations: Vec<Violation>,
}

/// What the host asks for.
enum Request<'a> {
    I2c {
        address: ChipAddress,
        /// None if there is no write phase, as against one without data.
        write: Option<&'a [u8]>,
        read: Option<&'a mut [u8]>,
    },
    Spi {
        frame: &'a [u8],
        byte_gap: Nanos,
    },
}

/// The time of a transfer in progress.
struct Timeline {
    start: Nanos,
    clock_hz: u32,
    clocks: u64,
    waited: Nanos,
}

impl Timeline {
    fn now(&self) -> Nanos {
        self.start + self.waited + self.clocks * SECOND / u64::from(self.clock_hz.max(1))
    }

    /// The time after so many more clocks.
    fn spend(&mut self, clocks: u64) -> Nanos {
        self.clocks += clocks;
        self.now()
    }
}

impl Wire {
    pub(crate) fn new(name: String, lateness: Lateness, rng: Rng) -> Self {
        Self {
            name,
            nodes: Vec::new(),
            muxes: Vec::new(),
            open_channels: Vec::new(),
            listeners: Vec::new(),
            lateness,
            rng,
            free_at: 0,
            stuck: false,
            stuck_channels: BTreeSet::new(),
            unplugged: false,
            unpluggings: 0,
            healed_at: 0,
            counters: Counters::default(),
            log: None,
            violations: Vec::new(),
        }
    }

    /// Adds a tile's chip, and its mux if that is new. Returns its place in `nodes`.
    pub(crate) fn attach(&mut self, name: &str, node: Node) -> usize {
        if let Some(port) = node.route.mux()
            && !self.has_mux(port.address)
        {
            self.muxes.push(Mux {
                chip: Tca9548a::new(port.address),
                link: Link::default(),
            });
        }
        self.nodes.push(Node {
            name: name.into(),
            ..node
        });
        self.nodes.len() - 1
    }

    pub(crate) fn detach_all(&mut self) -> BTreeMap<Route, Node> {
        self.nodes
            .drain(..)
            .map(|node| (node.route, node))
            .collect()
    }

    /// Removes the muxes that have no chip behind them.
    pub(crate) fn drop_idle_muxes(&mut self) {
        let ports = || self.nodes.iter().filter_map(|node| node.route.mux());
        (self.muxes).retain(|mux| ports().any(|port| port.address == mux.chip.address()));
        self.follow_muxes();
    }

    pub(crate) fn has_mux(&self, address: ChipAddress) -> bool {
        self.muxes.iter().any(|mux| mux.chip.address() == address)
    }

    /// Plays a whole transfer through at once, each byte at its own instant, and returns when it
    /// ends. The caller waits for that without the lock.
    fn transfer(
        &mut self,
        handle: &Handle,
        now: Nanos,
        mut request: Request<'_>,
    ) -> (Nanos, Result<(), BusError>) {
        let mut time = Timeline {
            start: (now + self.lateness.draw(&mut self.rng)).max(self.free_at),
            clock_hz: handle.clock_hz,
            clocks: 0,
            waited: 0,
        };
        let open_channels = self.log.is_some().then(|| self.open_channels.clone());
        let result = if handle.unpluggings != self.unpluggings {
            Err(BusError::Unplugged)
        } else if self.is_stuck() {
            time.waited = TIMEOUT;
            Err(BusError::Stuck)
        } else {
            match &mut request {
                Request::I2c {
                    address,
                    write,
                    read,
                } => self.transact(&mut time, *address, *write, read.as_deref_mut()),
                Request::Spi { frame, byte_gap } => {
                    self.shift_through(&mut time, frame, *byte_gap);
                    Ok(())
                }
            }
        };

        self.free_at = time.now();
        self.counters.clocks += time.clocks;
        self.counters.transfers += 1;
        self.counters.failures += u64::from(result.is_err());
        if let Some(log) = &mut self.log {
            let (address, written, read) = match request {
                Request::I2c {
                    address,
                    write,
                    read,
                } => (Some(address), write, read.filter(|_| result.is_ok())),
                Request::Spi { frame, .. } => (None, Some(frame), None),
            };
            log.push(Transfer {
                start: Duration::from_nanos(time.start),
                end: Duration::from_nanos(self.free_at),
                address,
                open_channels: open_channels.unwrap_or_default(),
                written: written.unwrap_or_default().to_vec(),
                read: read.unwrap_or_default().to_vec(),
                clocks: time.clocks,
                result,
            });
        }
        (self.free_at, result)
    }

    fn is_stuck(&self) -> bool {
        let mut open = self.open_channels.iter();
        self.stuck || open.any(|port| self.stuck_channels.contains(port))
    }

    fn follow_muxes(&mut self) {
        self.open_channels.clear();
        let open = self.muxes.iter().flat_map(|mux| mux.chip.open_channels());
        self.open_channels.extend(open);
    }

    fn report_broken_rule(&mut self, at: Nanos, node: usize, rule: Rule) {
        if !self.is_disturbed(at) {
            let tile = self.nodes[node].name.clone();
            self.report(at, Offence::BrokenRule { tile, rule });
        }
    }

    fn report(&mut self, at: Nanos, offence: Offence) {
        if self.violations.len() < MOST_VIOLATIONS {
            self.violations.push(Violation {
                at: Duration::from_nanos(at),
                bus: self.name.clone(),
                offence,
            });
        }
    }
}
