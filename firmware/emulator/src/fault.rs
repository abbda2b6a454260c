//! Why an image was stopped.

use std::fmt;
use std::time::Duration;

/// Something that an image did whose result the emulator does not know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    /// A word that this chip does not execute, or whose result is undefined.
    #[error("unknown opcode {0:#06x}")]
    Opcode(u16),
    /// A fetch or LPM at this byte address, where nothing was programmed.
    #[error("flash at {0:#06x} is outside the image")]
    OutsideImage(u32),
    /// A read of this data address.
    #[error("read of unmodelled address {0:#06x}")]
    Read(u16),
    /// A write to an unmodelled address, or one that asks for an unmodelled feature.
    #[error("unmodelled write of {value:#04x} to {address:#06x}")]
    Write {
        /// In the data space.
        address: u16,
        /// What was written.
        value: u8,
    },
    /// Something that the datasheet forbids, or that the chip would silently ignore.
    #[error("{0}")]
    Misuse(&'static str),
}

/// A [`Cause`], and where and when it arose.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause} at pc {pc:#06x} ({symbol}), cycle {cycle}, {time:?} after power-on")]
pub struct Fault {
    /// What happened.
    pub cause: Cause,
    /// The instruction's byte address, as `avr-objdump` prints it.
    pub pc: u32,
    /// The function around it.
    pub symbol: String,
    /// Cycles since power-on.
    pub cycle: u64,
    /// Time since power-on.
    pub time: Duration,
}

// Tests unwrap faults, and a derived form would print the addresses in decimal.
impl fmt::Debug for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
