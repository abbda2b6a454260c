//! What a chip says of its firmware.

use std::fmt;
use std::time::Duration;

use tilesign_protocol::update::{
    self, LISTEN_MS, Label, LoaderState, Polarity, REPORT_BYTES, Report, START_WAIT_MS,
};
use tilesign_protocol::{extension, register};

use super::image::FirmwareImage;
use crate::bus::BusError;
use crate::chip::I2cPort;
use crate::chip::xmega::burst;
use crate::engine::DirectPort;

/// Noise is most unlikely to spoil this many answers in a row.
const READS_TO_BE_SURE: usize = 8;

/// The program that an XMEGA tile is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstalledFirmware {
    /// tilesign's application, with a boot loader.
    Application {
        /// Its version and polarity.
        label: Label,
        /// What tells its build from others.
        crc: u32,
    },
    /// The boot loader, which waits for an update with the LEDs off.
    Loader(Label),
    /// Version 1 of tilesign's firmware, which only a programmer can replace.
    WithoutLoader,
    /// Someone else's, with the base protocol.
    Other,
}

impl InstalledFirmware {
    /// The label of a chip that can be updated.
    pub const fn label(self) -> Option<Label> {
        match self {
            Self::Application { label, .. } | Self::Loader(label) => Some(label),
            Self::WithoutLoader | Self::Other => None,
        }
    }

    /// Asks a chip. One that has only just been reset is given time to start its application.
    pub(crate) fn read(port: &mut DirectPort<'_>) -> Result<Self, BusError> {
        let mut report = read_report(port);
        if let Ok(Some(Report::Loader { state, .. })) = report
            && state == LoaderState::Listening
        {
            port.rest(Duration::from_millis((LISTEN_MS + START_WAIT_MS).into()));
            report = read_report(port);
        }
        Self::from_report(port, report)
    }

    /// Asks further of a chip that gave no report.
    pub(super) fn from_report(
        port: &mut DirectPort<'_>,
        report: Result<Option<Report>, BusError>,
    ) -> Result<Self, BusError> {
        match report {
            Ok(Some(Report::Application { label, crc })) => Ok(Self::Application { label, crc }),
            Ok(Some(Report::Loader { label, .. })) => Ok(Self::Loader(label)),
            Ok(None) if has_signature(port) => Ok(Self::WithoutLoader),
            Ok(None) => Ok(Self::Other),
            // A base chip may refuse an unmapped register, so ask for a mapped one.
            Err(BusError::Nak) => {
                burst::read::<1>(port, register::CONTROL)?;
                if has_signature(port) {
                    return Err(BusError::Disturbed);
                }
                Ok(Self::Other)
            }
            Err(error) => Err(error),
        }
    }
}

/// What a chip answers once it has the image.
impl From<&FirmwareImage> for InstalledFirmware {
    fn from(image: &FirmwareImage) -> Self {
        Self::Application {
            label: image.label(),
            crc: image.crc(),
        }
    }
}

impl fmt::Display for InstalledFirmware {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Application { label, crc } => {
                write!(f, "version {}, build {crc:08x}", label.version)
            }
            Self::Loader(_) => f.write_str("waiting in its boot loader"),
            Self::WithoutLoader => f.write_str("version 1, with no boot loader"),
            Self::Other => f.write_str("not tilesign's firmware"),
        }
    }
}

/// The levels that light an LED, in the words of `cargo xtask firmware`'s options.
pub fn describe_polarity(polarity: Polarity) -> String {
    let level = |is_high| if is_high { "high" } else { "low" };
    let (rows, columns) = (level(polarity.rows_high), level(!polarity.columns_low));
    format!("rows {rows}, columns {columns}")
}

/// None from firmware that has no boot loader.
pub(crate) fn read_report(port: &mut DirectPort<'_>) -> Result<Option<Report>, BusError> {
    port.confirm(|port| {
        for _ in 0..READS_TO_BE_SURE {
            let mut bytes = [0; REPORT_BYTES];
            port.write_read(&[update::FIRMWARE], &mut bytes)?;
            if let Some(report) = Report::decode(&bytes) {
                return Ok(Some(report));
            }
        }
        Ok(None)
    })
}

fn has_signature(port: &mut DirectPort<'_>) -> bool {
    let mut is_there = || burst::read(port, extension::IDENTITY) == Ok(extension::SIGNATURE);
    (0..READS_TO_BE_SURE).any(|_| is_there())
}
