//! Buses as the engine sees them, whether real or simulated.

mod linux;

use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

pub use self::linux::{Adapter, AdapterKind, Linux};
use crate::address::ChipAddress;
use crate::time::Clock;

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

/// Why a transfer failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BusError {
    /// An address or a byte was not acknowledged. Earlier bytes may have taken effect.
    #[error("no answer")]
    Nak,
    /// Arbitration was lost or the transfer was cut short. Trying again may help.
    #[error("transfer disturbed")]
    Disturbed,
    /// A line is held low. Each try costs up to a second, so trying again at once does harm.
    #[error("bus stuck")]
    Stuck,
    /// The adapter is gone, and must be opened again.
    #[error("adapter unplugged")]
    Unplugged,
    /// A kernel driver owns the address, so nothing was sent.
    #[error("address in use by a kernel driver")]
    Claimed,
}

/// Why a device could not be opened, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, miette::Diagnostic)]
#[error("cannot open {device}: {reason}")]
pub struct OpenError {
    /// The device.
    pub device: Device,
    /// What the system said.
    pub reason: String,
    /// How to mend it.
    #[help]
    pub remedy: Option<String>,
}

/// An I2C master. Each call is one transaction with one chip, and returns after its STOP.
pub trait I2cBus: Send {
    /// Writes `bytes`.
    fn write(&mut self, address: ChipAddress, bytes: &[u8]) -> Result<(), BusError>;

    /// Fills `buffer`.
    fn read(&mut self, address: ChipAddress, buffer: &mut [u8]) -> Result<(), BusError>;

    /// Writes `bytes`, then fills `buffer` after a repeated START. Neither may be empty.
    fn write_read(
        &mut self,
        address: ChipAddress,
        bytes: &[u8],
        buffer: &mut [u8],
    ) -> Result<(), BusError>;
}

/// An SPI master in mode 0, with one chip select.
pub trait SpiBus: Send {
    /// Sends `frame` under one unbroken select, waiting `byte_gap` after each byte.
    fn send(&mut self, frame: &[u8], byte_gap: Duration) -> Result<(), BusError>;
}

/// An open device.
pub enum Bus {
    /// An I2C bus.
    I2c(Box<dyn I2cBus>),
    /// An SPI chain.
    Spi(Box<dyn SpiBus>),
}

/// Opens devices: the machine's own, or simulated ones.
pub trait Connector: Send + Sync {
    /// Opens `device`. A simulated bus spends its wire time by sleeping on `clock`.
    fn open(&self, device: Device, clock_hz: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError>;

    /// Pulls a pin low for a moment, and lets it go.
    fn pulse_low(&self, _gpio: Gpio) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// The same value for all devices that share one physical controller, and so take turns.
    fn controller(&self, device: Device) -> Device {
        match device {
            Device::I2c(_) => device,
            Device::Spi { bus, .. } => Device::Spi { bus, select: 0 },
        }
    }
}

/// Clocks of one I2C transaction that writes and then reads so many bytes.
///
/// Each byte takes nine, the last for its acknowledge; each direction adds a START and an address
/// byte; and there is one STOP.
pub(crate) const fn i2c_clocks(written: usize, read: usize) -> usize {
    let directions = if written > 0 && read > 0 { 2 } else { 1 };
    directions * (1 + 9) + (written + read) * 9 + 1
}

/// How long `clocks` take at `clock_hz`.
pub fn wire_time(clocks: usize, clock_hz: u32) -> Duration {
    Duration::from_nanos(clocks as u64 * 1_000_000_000 / u64::from(clock_hz.max(1)))
}
