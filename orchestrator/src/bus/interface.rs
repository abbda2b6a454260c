//! What a real or a simulated bus must provide.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::{Adapter, BusError, Device, Gpio, OpenError};
use crate::address::ChipAddress;
use crate::time::Clock;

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

    /// The most bytes that the adapter writes in one transaction; at least 32. It may fall after a
    /// transfer has failed with [`BusError::Disturbed`].
    fn longest_write(&self) -> usize {
        usize::MAX
    }

    /// The same for reads.
    fn longest_read(&self) -> usize {
        usize::MAX
    }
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

    /// What is known of the controller behind an I2C device.
    fn adapter(&self, _device: Device) -> Option<Adapter> {
        None
    }

    /// The same value for all devices that share one physical controller, and so take turns.
    fn controller(&self, device: Device) -> Device {
        match device {
            Device::I2c(_) => device,
            Device::Spi { bus, .. } => Device::Spi { bus, select: 0 },
        }
    }
}
