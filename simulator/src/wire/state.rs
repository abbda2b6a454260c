//! The state of one bus, which is all kept behind one lock.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use fastrand::Rng;
use tilesign_orchestrator::address::{ChipAddress, MuxPort, Route};

use super::slave::{ConnectionFaults, Listener, Mux, Node};
use crate::chip::{Rule, Tca9548a};
use crate::conditions::Lateness;
use crate::record::{Counters, Offence, Transfer, Violation};
use crate::time::Nanos;

/// A host that breaks a rule usually does so at every frame, and the list must not grow for ever.
const MAX_VIOLATIONS: usize = 100;

/// The segments on which a line is held low.
#[derive(Default)]
pub(super) struct LowLines {
    pub(super) trunk: bool,
    pub(super) channels: BTreeSet<MuxPort>,
}

impl LowLines {
    fn reach_trunk(&self, open: &[MuxPort]) -> bool {
        self.trunk || open.iter().any(|port| self.channels.contains(port))
    }
}

/// One bus and everything on it.
pub(crate) struct Wire {
    name: String,
    pub(crate) nodes: Vec<Node>,
    pub(super) muxes: Vec<Mux>,
    /// The channels that the muxes connect, worked out whenever one may have switched.
    pub(crate) open_channels: Vec<MuxPort>,
    /// Kept between transfers to spare an allocation.
    pub(super) listeners: Vec<Listener>,
    pub(super) lateness: Lateness,
    pub(super) rng: Rng,
    /// When the last transfer ends. The kernel makes the next wait for it, whoever asks.
    pub(super) free_at: Nanos,

    /// Where a low line makes transfers time out.
    pub(super) stuck: LowLines,
    /// Where a low SDA makes them seem to work.
    pub(super) low_sda: LowLines,
    pub(super) unplugged: bool,
    /// How often the adapter has been unplugged. A handle from before the last time no longer
    /// works.
    pub(super) unplug_count: u64,
    /// Until this time, broken rules are put down to the last fault and are not reported.
    pub(super) recovered_at: Nanos,

    pub(crate) counters: Counters,
    pub(crate) log: Option<Vec<Transfer>>,
    pub(crate) violations: Vec<Violation>,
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
            stuck: LowLines::default(),
            low_sda: LowLines::default(),
            unplugged: false,
            unplug_count: 0,
            recovered_at: 0,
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
                faults: ConnectionFaults::default(),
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
        self.update_open_channels();
    }

    pub(crate) fn has_mux(&self, address: ChipAddress) -> bool {
        self.muxes.iter().any(|mux| mux.chip.address() == address)
    }

    /// Whether a fault may have left a chip in another state than the host has reason to think.
    pub(super) fn is_disturbed(&self, at: Nanos) -> bool {
        let nodes = self.nodes.iter().map(|node| &node.faults);
        let mut all_faults = nodes.chain(self.muxes.iter().map(|mux| &mux.faults));
        at < self.recovered_at || all_faults.any(ConnectionFaults::is_faulty)
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.stuck.reach_trunk(&self.open_channels)
    }

    pub(crate) fn is_sda_low(&self) -> bool {
        self.low_sda.reach_trunk(&self.open_channels)
    }

    pub(super) fn update_open_channels(&mut self) {
        self.open_channels.clear();
        let open = self.muxes.iter().flat_map(|mux| mux.chip.open_channels());
        self.open_channels.extend(open);
    }

    pub(super) fn report_broken_rule(&mut self, at: Nanos, node: usize, rule: Rule) {
        if !self.is_disturbed(at) {
            let tile = self.nodes[node].name.clone();
            self.report(at, Offence::BrokenRule { tile, rule });
        }
    }

    pub(super) fn report(&mut self, at: Nanos, offence: Offence) {
        if self.violations.len() < MAX_VIOLATIONS {
            self.violations.push(Violation {
                at: Duration::from_nanos(at),
                bus: self.name.clone(),
                offence,
            });
        }
    }
}
