//! The I2C drivers of Linux that the fake kernel can imitate.

use tilesign_orchestrator::bus::BusError;

/// The kernel driver to imitate. Each has its own error numbers and its own entry in sysfs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Driver {
    /// That of a Pi 0-4.
    Bcm2835,
    /// That of a Pi 5.
    DesignWare,
    /// A software bus.
    Gpio,
    /// A USB adapter that reports every failure as EIO, even being unplugged.
    Usb,
}

impl Driver {
    pub(crate) fn errno(self, error: BusError, is_read: bool) -> i32 {
        match (error, self) {
            (_, Self::Usb) => libc::EIO,
            (BusError::Nak, Self::Bcm2835) if is_read => libc::EIO,
            (BusError::Nak, Self::Gpio) => libc::ENXIO,
            (BusError::Nak, _) => libc::EREMOTEIO,
            (BusError::Stuck, _) => libc::ETIMEDOUT,
            (BusError::Unplugged, _) => libc::ENODEV,
            (BusError::Disturbed | BusError::Claimed, _) => libc::EAGAIN,
        }
    }
}
