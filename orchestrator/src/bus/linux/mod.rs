//! The machine's own buses, through rppal.

mod errno;
mod i2c;
mod spi;
mod sysfs;

use std::fs::File;
use std::sync::Arc;
use std::time::Duration;
use std::{io, thread};

use rustix::fs::{FlockOperation, flock};

use super::{Adapter, Bus, Connector, Device, Gpio, OpenError};
use crate::time::Clock;

/// Opens `/dev/i2c-N` and `/dev/spidevB.S`.
///
/// An open bus holds a lock on its device file, so the same device cannot be opened again, by this
/// process or another, until that bus is dropped.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Linux;

impl Linux {
    /// Touches nothing until a device is opened.
    pub const fn new() -> Self {
        Self
    }

    /// What the kernel says of the controller behind an I2C device, through any kernel muxes.
    /// None for SPI, or if this machine has no such bus. It needs no permission and sends nothing.
    pub fn adapter(&self, device: Device) -> Option<Adapter> {
        match device {
            Device::I2c(bus) => Adapter::read(sysfs::root(bus)),
            Device::Spi { .. } => None,
        }
    }
}

impl Connector for Linux {
    fn open(&self, device: Device, clock_hz: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        // First, since opening an SPI device changes its mode and clock for everyone.
        let lock = lock(device).map_err(|error| errno::open_error(device, &error))?;
        Ok(match device {
            Device::I2c(bus) => Bus::I2c(Box::new(i2c::I2c::open(bus, lock, clock)?)),
            Device::Spi { bus, select } => {
                Bus::Spi(Box::new(spi::Spi::open(bus, select, clock_hz, lock)?))
            }
        })
    }

    fn pulse_low(&self, Gpio(pin): Gpio) -> io::Result<()> {
        let pin = rppal::gpio::Gpio::new()
            .and_then(|pins| pins.get(pin))
            .map_err(io::Error::other)?;
        let mut pin = pin.into_output_low();
        // A TCA9548A needs nanoseconds; this also gets through a long wire's capacitance.
        thread::sleep(Duration::from_micros(100));
        pin.set_high();
        // Dropping it restores its mode, and leaves RESET to its pull-up.
        Ok(())
    }

    fn adapter(&self, device: Device) -> Option<Adapter> {
        Self::adapter(self, device)
    }

    fn controller(&self, device: Device) -> Device {
        match device {
            Device::I2c(bus) => Device::I2c(sysfs::root(bus)),
            Device::Spi { bus, .. } => Device::Spi { bus, select: 0 },
        }
    }
}

/// rppal hides its descriptor, so the lock is held on a second one. The kernel lets go of it
/// however the process ends.
fn lock(device: Device) -> io::Result<File> {
    let path = device.to_string();
    let file = File::options().read(true).write(true).open(path)?;
    flock(&file, FlockOperation::NonBlockingLockExclusive)?;
    Ok(file)
}
