//! The machine's device files and pins.

use std::fmt;

/// A Linux device file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Device {
    /// `/dev/i2c-N`.
    I2c(u8),
    /// `/dev/spidevB.S`.
    Spi {
        /// The controller.
        bus: u8,
        /// Its chip select line.
        select: u8,
    },
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::I2c(bus) => write!(f, "/dev/i2c-{bus}"),
            Self::Spi { bus, select } => write!(f, "/dev/spidev{bus}.{select}"),
        }
    }
}

/// A Raspberry Pi's GPIO pin, by its BCM number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gpio(pub u8);
