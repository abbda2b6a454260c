//! Where a chip is found on its bus.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// A 7-bit I2C address outside the ranges that the I2C standard reserves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
pub struct ChipAddress(u8);

/// A number that no chip may have as its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:#04x} is not a usable I2C address: they run from 0x08 to 0x77")]
pub struct UnusableAddress(pub u8);

impl ChipAddress {
    /// The numbers that are addresses.
    pub const USABLE: RangeInclusive<u8> = 0x08..=0x77;

    /// Checks the range.
    pub fn new(number: u8) -> Result<Self, UnusableAddress> {
        if Self::USABLE.contains(&number) {
            Ok(Self(number))
        } else {
            Err(UnusableAddress(number))
        }
    }

    /// Every address, lowest first.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::USABLE.map(Self)
    }

    /// The 7-bit number.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// The ADDR pins of an XMEGA chip that need a pull-up for this address; none for its default.
    pub fn pullups(self) -> Vec<u8> {
        if self.0 == tilesign_protocol::DEFAULT_ADDRESS {
            return Vec::new();
        }
        (0..7).filter(|pin| self.0 >> pin & 1 == 1).collect()
    }
}

impl TryFrom<u8> for ChipAddress {
    type Error = UnusableAddress;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        Self::new(number)
    }
}

impl From<ChipAddress> for u8 {
    fn from(address: ChipAddress) -> Self {
        address.0
    }
}

impl fmt::Display for ChipAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#04x}", self.0)
    }
}

/// One of a TCA9548A's eight channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
pub struct MuxChannel(u8);

/// A channel number that a mux does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a mux has no channel {0}: they run from 0 to 7")]
pub struct NoSuchChannel(pub u8);

impl MuxChannel {
    /// Checks the range.
    pub fn new(number: u8) -> Result<Self, NoSuchChannel> {
        if number < 8 {
            Ok(Self(number))
        } else {
            Err(NoSuchChannel(number))
        }
    }

    /// The number, from 0 to 7.
    pub const fn get(self) -> u8 {
        self.0
    }
}

impl TryFrom<u8> for MuxChannel {
    type Error = NoSuchChannel;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        Self::new(number)
    }
}

impl From<MuxChannel> for u8 {
    fn from(channel: MuxChannel) -> Self {
        channel.0
    }
}

/// A channel of a particular mux.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct MuxPort {
    /// The mux's own address.
    pub address: ChipAddress,
    /// Its channel.
    pub channel: MuxChannel,
}

impl fmt::Display for MuxPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.address, self.channel.0)
    }
}

/// The way from a bus to one chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Route {
    /// An I2C chip.
    I2c {
        /// The channel that it hangs on, or none for the trunk.
        mux: Option<MuxPort>,
        /// Its address.
        address: ChipAddress,
    },
    /// A link in an SPI chain.
    Spi {
        /// Zero is nearest the host.
        position: u16,
    },
}

impl Route {
    /// The I2C address, if it has one.
    pub const fn address(self) -> Option<ChipAddress> {
        match self {
            Self::I2c { address, .. } => Some(address),
            Self::Spi { .. } => None,
        }
    }

    /// The mux channel, if it is behind one.
    pub const fn mux(self) -> Option<MuxPort> {
        match self {
            Self::I2c { mux, .. } => mux,
            Self::Spi { .. } => None,
        }
    }

    /// The place in the chain, if it is in one.
    pub const fn position(self) -> Option<u16> {
        match self {
            Self::I2c { .. } => None,
            Self::Spi { position } => Some(position),
        }
    }
}

/// Such as `0x21`, `0x70.3/0x21`, or `4` in a chain.
impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::I2c {
                mux: Some(mux),
                address,
            } => write!(f, "{mux}/{address}"),
            Self::I2c { mux: None, address } => write!(f, "{address}"),
            Self::Spi { position } => write!(f, "{position}"),
        }
    }
}
