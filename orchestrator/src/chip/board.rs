//! Boards: a chip family, a size and the way its LEDs are wired.

use std::ops::RangeInclusive;

use crate::address::ChipAddress;
use crate::bus::i2c_clocks;
use crate::canvas::{Depth, Size};

/// A kind of chip, which has one driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    /// An ATxmega8E5 running matrix firmware.
    Xmega,
}

/// What a layout must know of a family in order to be checked and budgeted.
#[derive(Debug)]
pub(crate) struct Facts {
    pub(crate) chip: &'static str,
    /// The I2C addresses that it can be given. None for a link in an SPI chain.
    pub(crate) addresses: Option<&'static [RangeInclusive<u8>]>,
    pub(crate) top_clock_hz: u32,
    /// Whether each bit of its address is a pull-up on an ADDR pin.
    pub(crate) pullup_addressing: bool,
    /// Whether its firmware may have the extension, and with it a group address.
    pub(crate) extensible: bool,
}

impl Family {
    pub(crate) const fn facts(self) -> &'static Facts {
        match self {
            Self::Xmega => &Facts {
                chip: "ATxmega8E5",
                addresses: Some(&[ChipAddress::USABLE]),
                top_clock_hz: 1_000_000,
                pullup_addressing: true,
                extensible: true,
            },
        }
    }
}

/// A kind of module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Board {
    /// What layouts call it.
    pub name: String,
    /// Its chip.
    pub family: Family,
    /// Its LEDs, upright.
    pub size: Size,
    /// What they can show.
    pub depth: Depth,
}

impl Board {
    /// The boards that every layout can name.
    pub fn built_in() -> Vec<Self> {
        vec![Self {
            name: "xmega-16x8".into(),
            family: Family::Xmega,
            size: Size::new(16, 8),
            depth: Depth::ThreeLevels,
        }]
    }

    /// The bus clocks that it takes to change every LED.
    pub fn full_frame_clocks(&self) -> usize {
        match self.family {
            // The register's address, then a word for each column.
            Family::Xmega => i2c_clocks(1 + 2 * usize::from(self.size.width), 0),
        }
    }
}
