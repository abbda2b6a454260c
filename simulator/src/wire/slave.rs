//! The chips and muxes on a bus, and the faults of their connections to it.

use std::sync::Arc;

use fastrand::Rng;
use tilesign_orchestrator::address::Route;
use tilesign_orchestrator::chip::Board;
use tilesign_orchestrator::layout::Tile;

use crate::chip::{Chip, Tca9548a};
use crate::fault::Fault;

/// A tile's chip.
pub(crate) struct Node {
    pub(super) name: String,
    pub(super) route: Route,
    pub(crate) board: Arc<Board>,
    pub(crate) chip: Chip,
    pub(super) faults: ConnectionFaults,
}

impl Node {
    pub(crate) fn new(tile: &Tile, chip: Chip) -> Self {
        Self {
            name: tile.name.clone(),
            route: tile.route,
            board: Arc::clone(&tile.board),
            chip,
            faults: ConnectionFaults::default(),
        }
    }

    pub(crate) fn is_present(&self) -> bool {
        !self.faults.absent
    }
}

pub(super) struct Mux {
    pub(super) chip: Tca9548a,
    pub(super) faults: ConnectionFaults,
}

/// A fault that affects only the next write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WriteFault {
    Lost,
    Doubled,
    Unconfirmed,
}

/// The faults of one slave's connection to the bus.
#[derive(Default)]
pub(super) struct ConnectionFaults {
    pub(super) absent: bool,
    nak_percent: u8,
    noise_percent: u8,
    pub(super) write_fault: Option<WriteFault>,
    pub(super) refuses_reads: bool,
    pub(super) refuses_broadcasts: bool,
    /// A register, and what it reads as.
    pub(super) false_word: Option<(u8, u16)>,
}

impl ConnectionFaults {
    /// The byte that will not be acknowledged, if any: zero for the address, then the data.
    pub(super) fn random_nak(&self, written: usize, rng: &mut Rng) -> Option<usize> {
        // Half of them at the address, however long the write.
        chance(self.nak_percent, rng).then(|| match written {
            1.. if rng.bool() => rng.usize(1..=written),
            _ => 0,
        })
    }

    /// The data byte and the bit that will be inverted, if any.
    pub(super) fn random_damage(&self, length: usize, rng: &mut Rng) -> Option<(usize, u8)> {
        (length > 0 && chance(self.noise_percent, rng)).then(|| (rng.usize(..length), rng.u8(..8)))
    }

    pub(super) fn is_faulty(&self) -> bool {
        self.absent || self.nak_percent > 0 || self.noise_percent > 0 || self.write_fault.is_some()
    }

    /// Returns whether the fault is of a kind that affects a connection.
    pub(super) fn set(&mut self, fault: Fault, on: bool) -> bool {
        match fault {
            Fault::Naks { percent } => self.nak_percent = if on { percent } else { 0 },
            Fault::Noise { percent } => self.noise_percent = if on { percent } else { 0 },
            Fault::LostWrite => self.write_fault = on.then_some(WriteFault::Lost),
            Fault::DoubledWrite => self.write_fault = on.then_some(WriteFault::Doubled),
            Fault::UnconfirmedWrite => self.write_fault = on.then_some(WriteFault::Unconfirmed),
            Fault::RefusedReads => self.refuses_reads = on,
            Fault::RefusedBroadcasts => self.refuses_broadcasts = on,
            Fault::FalseWord { register, word } => self.false_word = on.then_some((register, word)),
            _ => return false,
        }
        true
    }
}

fn chance(percent: u8, rng: &mut Rng) -> bool {
    percent > 0 && rng.u8(..100) < percent
}

/// An index into a bus's muxes or into its nodes.
#[derive(Clone, Copy)]
pub(super) enum SlaveId {
    Mux(usize),
    Node(usize),
}

/// A slave that has acknowledged the address, and what its faults will make of this transfer.
pub(super) struct Listener {
    pub(super) id: SlaveId,
    /// Whether it has acknowledged everything so far.
    pub(super) is_acknowledging: bool,
    /// The written byte that it will refuse.
    pub(super) refuses: Option<usize>,
    /// The data byte that noise will damage, counting written bytes first, and the bit.
    pub(super) damage: Option<(usize, u8)>,
    pub(super) write_fault: Option<WriteFault>,
    pub(super) refuses_reads: bool,
    pub(super) false_word: Option<(u8, u16)>,
}

impl Listener {
    /// The byte that replaces the chip's own at `index` of a read that follows `written`.
    pub(super) fn false_byte(&self, written: &[u8], index: usize) -> Option<u8> {
        let (register, word) = self.false_word?;
        let start = 2 * usize::from(register.checked_sub(*written.first()?)?);
        word.to_le_bytes().get(index.checked_sub(start)?).copied()
    }

    pub(super) fn hears(&self, index: usize, byte: u8) -> u8 {
        match self.damage {
            Some((damaged, bit)) if damaged == index => byte ^ 1 << bit,
            _ => byte,
        }
    }
}
