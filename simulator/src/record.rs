//! What the wall records for tests and benchmarks.

use std::time::Duration;

use tilesign_orchestrator::address::{ChipAddress, MuxPort};
use tilesign_orchestrator::bus::BusError;
use tilesign_protocol::Bitmap;

/// A bus's traffic since the wall was built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Clocks on the wire. A transfer that fails counts as far as it got.
    pub clocks: u64,
    /// Calls, whatever their result.
    pub transfers: u64,
    /// Calls that failed.
    pub failures: u64,
}

/// One call to a bus.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// The uptime at which it reached the wire.
    pub start: Duration,
    /// The uptime at which it left it.
    pub end: Duration,
    /// The address that it was sent to; none on SPI.
    pub address: Option<ChipAddress>,
    /// The mux channels that were open as it began.
    pub open_channels: Vec<MuxPort>,
    /// What the host meant to send, even if it did not get that far.
    pub written: Vec<u8>,
    /// What the host received.
    pub read: Vec<u8>,
    /// Its clocks on the wire.
    pub clocks: u64,
    /// What the host was told.
    pub result: Result<(), BusError>,
}

/// Something that a host must never do, though no bus error tells it so.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at {at:?} on bus \"{bus}\": {offence}")]
pub struct Violation {
    /// The uptime at which the transfer ended.
    pub at: Duration,
    /// The bus's name.
    pub bus: String,
    /// What was done.
    pub offence: Offence,
}

/// The kinds of [`Violation`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Offence {
    /// Open channels add up their capacitance and pull-ups, even those of different muxes.
    #[error("{} mux channels are open at once", .0.len())]
    SeveralChannelsOpen(Vec<MuxPort>),
    /// Their bits merge on the wire.
    #[error("several chips answered a read of {0}")]
    SeveralAnswered(ChipAddress),
    /// Nobody knows what a chip does with a write that its specification does not allow.
    #[error("tile \"{tile}\" has no writable register {register:#04x}")]
    StrayWrite {
        /// The tile's name.
        tile: String,
        /// The register written.
        register: u8,
    },
    /// A chip was treated against its documents. Not reported while its bus has a fault, nor for a
    /// minute after one, since the host cannot know what state the chip is in.
    #[error("tile \"{tile}\" {rule}")]
    BrokenRule {
        /// The tile's name.
        tile: String,
        /// What the host did to it, in words for people.
        rule: &'static str,
    },
}

/// One pass of a chip over its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scan {
    /// The true uptime at which its first row lit.
    pub start: Duration,
    /// Its number as the chip counts, which wraps at 8192.
    pub number: u16,
    /// Whether blinking LEDs were lit.
    pub blink_lit: bool,
    /// [`Scan::hash`] of the frame with which it began.
    pub frame: u64,
}

impl Scan {
    /// A hash that tells frames apart, cheap enough to take at every scan.
    pub fn hash(bitmap: &Bitmap) -> u64 {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        bitmap.columns.chunks_exact(4).fold(0, |hash, columns| {
            let word = columns
                .iter()
                .fold(0, |word, &column| word << 16 | u64::from(column));
            let mixed = (hash ^ word).wrapping_mul(GOLDEN_RATIO);
            mixed ^ mixed >> 32
        })
    }
}
