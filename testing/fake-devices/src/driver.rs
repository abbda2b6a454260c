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

/// A USB adapter whose driver has limits and error numbers of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UsbAdapter {
    /// It writes at most 61 bytes and reads at most 512. A missing chip gives `ETIMEDOUT`.
    Cp2112,
    /// It reads at most 32 bytes. A missing chip gives `ETIMEDOUT`.
    Ch341,
    /// One that tilesign has no name for. It moves at most 60 bytes, and a missing chip gives `ENXIO`.
    Unknown,
}

impl UsbAdapter {
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Cp2112 => "CP2112 SMBus Bridge on hidraw0",
            Self::Ch341 => "CH341 I2C USB bus 001 device 004",
            Self::Unknown => "Some USB-I2C bridge",
        }
    }

    pub(crate) const fn carries(self, written: usize, read: usize) -> bool {
        match self {
            Self::Cp2112 => written <= 61 && read <= 512,
            Self::Ch341 => read <= 32,
            Self::Unknown => written <= 60 && read <= 60,
        }
    }

    pub(crate) const fn errno(self, error: BusError) -> i32 {
        match (error, self) {
            (BusError::Nak, Self::Unknown) => libc::ENXIO,
            (BusError::Nak | BusError::Stuck, _) => libc::ETIMEDOUT,
            (BusError::Unplugged, _) => libc::ENODEV,
            (BusError::Disturbed | BusError::Claimed, _) => libc::EIO,
        }
    }
}
