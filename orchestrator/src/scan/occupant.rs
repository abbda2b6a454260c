//! What can be found at an address.

use std::fmt;

use crate::address::{ChipAddress, MuxPort};
use crate::chip::Family;

/// What an address probably is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occupant {
    /// An XMEGA that has the extension's signature.
    ExtendedXmega {
        /// The second address that a sign left it answering, or 0.
        group_address: u8,
    },
    /// A chip whose registers are like this family's.
    Chip(Family),
    /// A chip that could not be identified, at an address that is usual for this family.
    Guess(Family),
    /// A neopixel board, which refuses the register after its last LED's.
    Neopixel {
        /// How many LEDs its firmware was built for.
        leds: u8,
    },
    /// A TCA9548A on the trunk.
    Mux,
    /// One behind another, which a layout cannot describe.
    NestedMux,
    /// The second address of chips that are listed under their own.
    Broadcast(Family),
    /// A kernel driver owns the address, so it was not probed.
    KernelDriver,
    /// Something else.
    Unknown,
    /// An XMEGA whose boot loader is running.
    XmegaInLoader,
}

impl Occupant {
    /// Its family, if it can be a tile.
    pub const fn family(self) -> Option<Family> {
        match self {
            Self::ExtendedXmega { .. } | Self::XmegaInLoader => Some(Family::Xmega),
            Self::Chip(family) | Self::Guess(family) => Some(family),
            Self::Neopixel { .. } => Some(Family::Neopixel),
            Self::Mux
            | Self::NestedMux
            | Self::Broadcast(_)
            | Self::KernelDriver
            | Self::Unknown => None,
        }
    }
}

impl fmt::Display for Occupant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let chip = |family: Family| family.facts().chip;
        match *self {
            Self::ExtendedXmega { .. } => f.write_str("ATxmega8E5 with tilesign's firmware"),
            Self::XmegaInLoader => f.write_str("ATxmega8E5 waiting in its boot loader"),
            Self::Chip(Family::Xmega) => f.write_str("probably an ATxmega8E5, base protocol"),
            Self::Chip(family) => write!(f, "probably {}", chip(family)),
            Self::Guess(family) => write!(f, "perhaps {}, by its address alone", chip(family)),
            Self::Neopixel { leds } => write!(f, "probably neopixel-i2c with {leds} LEDs"),
            Self::Mux => f.write_str("TCA9548A mux"),
            Self::NestedMux => f.write_str("a mux behind a mux, which tilesign cannot use"),
            Self::Broadcast(family) => write!(f, "broadcast address of the {}s", chip(family)),
            Self::KernelDriver => f.write_str("in use by a kernel driver, and left alone"),
            Self::Unknown => f.write_str("not a chip that tilesign knows"),
        }
    }
}

/// An address that is in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The channel that it is on, or none for the trunk.
    pub mux: Option<MuxPort>,
    /// The address.
    pub address: ChipAddress,
    /// What it probably is.
    pub occupant: Occupant,
}
