//! What each fault does to a wire and to the chips on it.

use std::mem;

use fastrand::Rng;
use tilesign_orchestrator::address::{ChipAddress, MuxPort};

use super::{Mux, Node, Wire};
use crate::chip::{Chip, Stress};
use crate::fault::Fault;
use crate::time::{Nanos, SECOND};

/// How long a host has to mend what it cannot see.
const TIME_TO_HEAL: Nanos = 60 * SECOND;

/// A part of a wire.
#[derive(Clone, Copy)]
pub(crate) enum Scope {
    Node(usize),
    Channel(MuxPort),
    Mux(ChipAddress),
    Whole,
}

impl Scope {
    /// Whether the node is in this part or, for a mux, behind it.
    fn covers(self, index: usize, node: &Node) -> bool {
        match self {
            Self::Node(chosen) => index == chosen,
            Self::Channel(port) => node.route.mux() == Some(port),
            Self::Mux(address) => node.route.mux().is_some_and(|port| port.address == address),
            Self::Whole => true,
        }
    }
}

/// What befalls a single write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mishap {
    Lost,
    Doubled,
    Unconfirmed,
}

/// The faults of one slave's connection to the bus.
#[derive(Default)]
pub(super) struct Link {
    pub(super) absent: bool,
    nak_percent: u8,
    noise_percent: u8,
    pub(super) mishap: Option<Mishap>,
}

impl Link {
    /// The byte that will not be acknowledged, if any: zero for the address, then the data.
    pub(super) fn draw_nak(&self, written: usize, rng: &mut Rng) -> Option<usize> {
        // Half of them at the address, however long the write.
        happens(self.nak_percent, rng).then(|| match written {
            1.. if rng.bool() => rng.usize(1..=written),
            _ => 0,
        })
    }

    /// The data byte and the bit that will be inverted, if any.
    pub(super) fn draw_damage(&self, length: usize, rng: &mut Rng) -> Option<(usize, u8)> {
        (length > 0 && happens(self.noise_percent, rng)).then(|| (rng.usize(..length), rng.u8(..8)))
    }

    fn is_faulty(&self) -> bool {
        self.absent || self.nak_percent > 0 || self.noise_percent > 0 || self.mishap.is_some()
    }

    /// Returns whether the fault is one of a link.
    fn set(&mut self, fault: Fault, on: bool) -> bool {
        match fault {
            Fault::Naks { percent } => self.nak_percent = if on { percent } else { 0 },
            Fault::Noise { percent } => self.noise_percent = if on { percent } else { 0 },
            Fault::LostWrite => self.mishap = on.then_some(Mishap::Lost),
            Fault::DoubledWrite => self.mishap = on.then_some(Mishap::Doubled),
            Fault::UnconfirmedWrite => self.mishap = on.then_some(Mishap::Unconfirmed),
            _ => return false,
        }
        true
    }
}

fn happens(percent: u8, rng: &mut Rng) -> bool {
    percent > 0 && rng.u8(..100) < percent
}

impl Wire {
    /// Injects a fault or clears it. Returns whether it applies to anything in `scope`.
    pub(crate) fn set_fault(&mut self, now: Nanos, scope: Scope, fault: Fault, on: bool) -> bool {
        let nodes = self.nodes.iter_mut().enumerate();
        let nodes = nodes.filter_map(|(index, node)| scope.covers(index, node).then_some(node));
        let mut applies = false;
        match (fault, scope) {
            (Fault::StuckBus, _) => {
                self.stuck = on;
                applies = true;
            }
            (Fault::Unplugged, _) => {
                self.unplugged = on;
                self.unpluggings += u64::from(on);
                applies = true;
            }
            (Fault::StuckChannel, _) => {
                for port in nodes.filter_map(|node| node.route.mux()) {
                    if on {
                        self.stuck_channels.insert(port);
                    } else {
                        self.stuck_channels.remove(&port);
                    }
                    applies = true;
                }
            }
            (Fault::MuxReset, _) => {
                for port in nodes.filter_map(|node| node.route.mux()) {
                    applies |= set_on_mux(&mut self.muxes, port.address, Fault::Reset, on);
                }
            }
            (_, Scope::Mux(address)) => applies = set_on_mux(&mut self.muxes, address, fault, on),
            _ => {
                for node in nodes {
                    applies |= node.set_fault(now, fault, on, &mut self.rng);
                }
            }
        }
        self.follow_muxes();
        self.healed_at = self.healed_at.max(now + TIME_TO_HEAL);
        applies
    }

    /// Whether a fault may have left a chip in another state than the host has reason to think.
    pub(super) fn is_disturbed(&self, at: Nanos) -> bool {
        let nodes = self.nodes.iter().map(|node| &node.link);
        let mut links = nodes.chain(self.muxes.iter().map(|mux| &mux.link));
        at < self.healed_at || links.any(Link::is_faulty)
    }

    pub(crate) fn clear_faults(&mut self, now: Nanos) {
        if self.is_disturbed(now) {
            self.healed_at = now + TIME_TO_HEAL;
        }
        self.stuck = false;
        self.stuck_channels.clear();
        self.unplugged = false;
        for mux in &mut self.muxes {
            mux.link = Link::default();
        }
        for node in &mut self.nodes {
            node.set_fault(now, Fault::Absent, false, &mut self.rng);
            node.link = Link::default();
            if let Some(stress) = node.chip.model().stress() {
                *stress = Stress::default();
            }
        }
    }
}

fn set_on_mux(muxes: &mut [Mux], address: ChipAddress, fault: Fault, on: bool) -> bool {
    let Some(mux) = muxes.iter_mut().find(|mux| mux.chip.address() == address) else {
        return false;
    };
    match fault {
        Fault::Absent => mux.link.absent = on,
        Fault::Reset => {}
        _ => return mux.link.set(fault, on),
    }
    if on {
        mux.chip.reset();
    }
    true
}

impl Node {
    fn set_fault(&mut self, now: Nanos, fault: Fault, on: bool, rng: &mut Rng) -> bool {
        let is_on_i2c = matches!(self.chip, Chip::I2c(_));
        let model = self.chip.model();
        model.advance(now);
        match (fault, model.stress()) {
            (Fault::Absent, _) => match (mem::replace(&mut self.link.absent, on), on) {
                (false, true) => model.power_off(),
                (true, false) => model.power_on(),
                _ => {}
            },
            (Fault::Reset | Fault::FlippedBit { .. } | Fault::FlippedBits { .. }, _) if !on => {}
            (Fault::Reset, _) => {
                if !self.link.absent {
                    model.power_off();
                    model.power_on();
                }
            }
            (Fault::FlippedBit { register, bit }, _) => model.flip_bit(register, bit),
            (Fault::FlippedBits { count }, _) => (0..count).for_each(|_| model.flip_any_bit(rng)),
            (Fault::Heat { rise_c }, Some(stress)) => stress.rise_c = if on { rise_c } else { 0 },
            (Fault::Sag { drop_mv }, Some(stress)) => stress.drop_mv = if on { drop_mv } else { 0 },
            _ => return is_on_i2c && self.link.set(fault, on),
        }
        true
    }
}
