//! What each fault does to a wire and to the chips on it.

use std::mem;

use fastrand::Rng;
use tilesign_orchestrator::address::{ChipAddress, MuxPort};

use super::slave::{ConnectionFaults, Mux, Node};
use super::state::{LowLines, Wire};
use crate::chip::{Chip, EnvironmentFaults};
use crate::fault::Fault;
use crate::time::{Nanos, SECOND};

/// How long after a fault the host has to repair damage that no bus error told it of.
const RECOVERY_TIME: Nanos = 60 * SECOND;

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

impl Wire {
    /// Injects a fault or clears it. Returns whether it applies to anything in `scope`.
    pub(crate) fn set_fault(&mut self, now: Nanos, scope: Scope, fault: Fault, on: bool) -> bool {
        let nodes = self.nodes.iter_mut().enumerate();
        let nodes = nodes.filter_map(|(index, node)| scope.covers(index, node).then_some(node));
        let mut applies = false;
        let low_lines = match fault {
            Fault::LowSda | Fault::LowChannelSda => &mut self.low_sda,
            _ => &mut self.stuck,
        };
        match (fault, scope) {
            (Fault::StuckBus | Fault::LowSda, _) => {
                low_lines.trunk = on;
                applies = true;
            }
            (Fault::Unplugged, _) => {
                self.unplugged = on;
                self.unplug_count += u64::from(on);
                applies = true;
            }
            (Fault::StuckChannel | Fault::LowChannelSda, _) => {
                for port in nodes.filter_map(|node| node.route.mux()) {
                    if on {
                        low_lines.channels.insert(port);
                    } else {
                        low_lines.channels.remove(&port);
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
        self.update_open_channels();
        self.recovered_at = self.recovered_at.max(now + RECOVERY_TIME);
        applies
    }

    pub(crate) fn clear_faults(&mut self, now: Nanos) {
        if self.is_disturbed(now) {
            self.recovered_at = now + RECOVERY_TIME;
        }
        (self.stuck, self.low_sda) = (LowLines::default(), LowLines::default());
        self.unplugged = false;
        for mux in &mut self.muxes {
            mux.faults = ConnectionFaults::default();
        }
        for node in &mut self.nodes {
            node.set_fault(now, Fault::Absent, false, &mut self.rng);
            node.faults = ConnectionFaults::default();
            if let Some(environment) = node.chip.model().environment_faults() {
                *environment = EnvironmentFaults::default();
            }
        }
    }
}

fn set_on_mux(muxes: &mut [Mux], address: ChipAddress, fault: Fault, on: bool) -> bool {
    let Some(mux) = muxes.iter_mut().find(|mux| mux.chip.address() == address) else {
        return false;
    };
    match fault {
        Fault::Absent => mux.faults.absent = on,
        Fault::Reset => {}
        _ => return mux.faults.set(fault, on),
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
        match (fault, model.environment_faults()) {
            (Fault::Absent, _) => match (mem::replace(&mut self.faults.absent, on), on) {
                (false, true) => model.power_off(),
                (true, false) => model.power_on(),
                _ => {}
            },
            (Fault::Reset | Fault::FlippedBit { .. } | Fault::FlippedBits { .. }, _) if !on => {}
            (Fault::Reset, _) => {
                if !self.faults.absent {
                    model.power_off();
                    model.power_on();
                }
            }
            (Fault::FlippedBit { register, bit }, _) => model.flip_bit(register, bit),
            (Fault::FlippedBits { count }, _) => (0..count).for_each(|_| model.flip_any_bit(rng)),
            (Fault::Heat { rise_c }, Some(environment)) => {
                environment.rise_c = if on { rise_c } else { 0 }
            }
            (Fault::Sag { drop_mv }, Some(environment)) => {
                environment.drop_mv = if on { drop_mv } else { 0 }
            }
            _ => return is_on_i2c && self.faults.set(fault, on),
        }
        true
    }
}
