//! What the kernel's error numbers mean for a sign.

use std::io;

use crate::bus::{BusError, Device, OpenError};

/// The meaning of a failed transfer.
pub(super) fn bus_error(device: Device, error: &io::Error) -> BusError {
    match (error.raw_os_error(), device) {
        // Which of the three depends on the adapter, and on a Pi 0-4 also on the message.
        (Some(libc::EREMOTEIO | libc::EIO | libc::ENXIO), Device::I2c(_)) => BusError::Nak,
        // A transfer gives EBUSY for a bus that never came free. It is not about drivers here.
        (Some(libc::ETIMEDOUT | libc::EBUSY), _) => BusError::Stuck,
        (Some(libc::ENODEV | libc::ESHUTDOWN), _) => BusError::Unplugged,
        _ => {
            tracing::debug!(%device, %error, "transfer failed");
            BusError::Disturbed
        }
    }
}

/// Whether an I2C adapter may have refused a transfer for its length. Drivers differ in the number.
pub(super) fn means_too_long(error: &io::Error) -> bool {
    matches!(
        error.raw_os_error(),
        Some(libc::EOPNOTSUPP | libc::EINVAL | libc::E2BIG | libc::EMSGSIZE)
    )
}

/// The reason that a device cannot be opened, and the remedy if there is a known one.
pub(super) fn open_error(device: Device, error: &io::Error) -> OpenError {
    let (reason, remedy) = match error.raw_os_error() {
        Some(libc::ENOENT | libc::ENODEV | libc::ENXIO) => {
            ("there is no such device", how_to_enable(device))
        }
        Some(libc::EACCES) => ("permission denied", how_to_get_permission(device)),
        Some(libc::EPERM) => (
            "this service or container may not use it",
            format!(
                "allow it: `DeviceAllow={device} rw` in a systemd unit, or `--device {device}` for \
                 a container"
            ),
        ),
        Some(libc::EWOULDBLOCK) => (
            OpenError::IN_USE,
            format!(
                "steer that one with `tilesign dashboard`, or stop it first; \
                 `sudo fuser -v {device}` names the process"
            ),
        ),
        _ => return refusal(device, error, None),
    };
    refusal(device, reason, Some(remedy))
}

pub(super) fn refusal(
    device: Device,
    reason: impl std::fmt::Display,
    remedy: Option<String>,
) -> OpenError {
    OpenError {
        device,
        reason: reason.to_string(),
        remedy,
    }
}

fn how_to_enable(device: Device) -> String {
    const CONFIG: &str = "to /boot/firmware/config.txt and reboot";
    const MODULE: &str = "`sudo modprobe i2c-dev` makes the device files, and `ls /dev/i2c-*` \
                          lists them";
    match device {
        Device::I2c(1) => format!(
            "enable I2C: on a Raspberry Pi run `sudo raspi-config nonint do_i2c 0`, or add \
             `dtparam=i2c_arm=on` {CONFIG}; {MODULE}"
        ),
        Device::I2c(bus) => {
            let overlay = match bus {
                0 | 3 => format!("`dtoverlay=i2c{bus}` (Pi 4) or `dtoverlay=i2c{bus}-pi5` (Pi 5)"),
                2 => "`dtoverlay=i2c2-pi5` (Pi 5)".into(),
                4..=6 => format!("`dtoverlay=i2c{bus}` (Pi 4)"),
                _ => format!("`dtoverlay=i2c-gpio,bus={bus}` (a software bus)"),
            };
            format!("plug the adapter in, or on a Raspberry Pi add {overlay} {CONFIG}; {MODULE}")
        }
        Device::Spi { bus: 0, .. } => format!(
            "enable SPI: on a Raspberry Pi run `sudo raspi-config nonint do_spi 0`, or add \
             `dtparam=spi=on` {CONFIG}; `ls /dev/spidev*` lists the devices"
        ),
        Device::Spi { bus, select } => format!(
            "enable it: on a Raspberry Pi add `dtoverlay=spi{bus}-{}cs` {CONFIG}; \
             `ls /dev/spidev*` lists the devices",
            u16::from(select) + 1
        ),
    }
}

fn how_to_get_permission(device: Device) -> String {
    let group = match device {
        Device::I2c(_) => "i2c",
        Device::Spi { .. } => "spi",
    };
    format!("join the `{group}` group with `sudo usermod -aG {group} $USER`, then log in again")
}
