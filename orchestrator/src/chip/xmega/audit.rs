//! The check made each second: readings, a test for a reset, and a slow round of read-backs.

use tilesign_protocol::extension::{self, Status};
use tilesign_protocol::{Bitmap, Control, register};

use super::{CANARY, Protocol, Xmega, words};
use crate::bus::BusError;
use crate::chip::{Checkup, ChipDriver, Finding, I2cPort, Readings, Timing};
use crate::units::{Celsius, Millivolts};

/// Reading everything back each second would take 6% of a 48-chip bus. One section on every third
/// check covers the chip in 15 s.
const CHECKS_PER_READ_BACK: u32 = 3;
const ROUND: [Section; 5] = [
    Section::Identity,
    Section::Control,
    Section::Bitmap,
    Section::Extension,
    Section::Rates,
];

#[derive(Clone, Copy)]
enum Section {
    Identity,
    Control,
    Bitmap,
    Extension,
    Rates,
}

impl Xmega {
    pub(super) fn audit(&mut self, port: &mut dyn I2cPort) -> Result<Checkup, BusError> {
        let mut checkup = match self.protocol {
            Protocol::Extended => self.poll_extended(port)?,
            Protocol::Base | Protocol::Unknown => self.poll_base(port)?,
        };
        if checkup.finding == Some(Finding::Reset) {
            *self = Self::new(self.group_address);
            return Ok(checkup);
        }
        if self.unconfirmed {
            checkup.finding = checkup.finding.or(self.read_back(port, Section::Rates)?);
            self.unconfirmed = false;
        }
        if self.checks.is_multiple_of(CHECKS_PER_READ_BACK) {
            let section = ROUND[(self.checks / CHECKS_PER_READ_BACK) as usize % ROUND.len()];
            checkup.finding = checkup.finding.or(self.read_back(port, section)?);
        }
        self.checks = self.checks.wrapping_add(1);
        Ok(checkup)
    }

    fn poll_base(&self, port: &mut dyn I2cPort) -> Result<Checkup, BusError> {
        let [temperature, supply] = words::read(port, register::TEMPERATURE)?;
        let [canary] = words::read(port, register::STATIC_BITMAP)?;
        let was_reset = self.static_line.held.is_some() && canary != CANARY;
        Ok(Checkup {
            readings: readings(temperature, supply, true),
            phase_error_us: None,
            finding: was_reset.then_some(Finding::Reset),
        })
    }

    fn poll_extended(&mut self, port: &mut dyn I2cPort) -> Result<Checkup, BusError> {
        let [temperature, supply, status, checksum, error_low, error_high] =
            words::read(port, register::TEMPERATURE)?;
        let status = Status(status);
        if !status.contains(Status::UNLOCKED) {
            return Ok(Checkup {
                finding: Some(Finding::Reset),
                ..Checkup::default()
            });
        }

        let timing = self.timing();
        let mut finding = None;
        if status.contains(Status::SYNC) != (timing == Timing::Latched) {
            self.extension.held = None;
            finding = Some(Finding::Wrong("sync setting"));
        }
        // A shift that was lost leaves the chip expecting its number, and dropping those after it.
        let lost_a_shift = self
            .sequence
            .replace(status.sequence())
            .is_some_and(|ours| ours != status.sequence());
        if lost_a_shift
            || self
                .bitmap
                .is_some_and(|held| extension::checksum(&held) != checksum)
        {
            self.bitmap = None;
            finding = Some(Finding::Wrong("picture"));
        }

        let measured = status.contains(Status::IN_STEP) || timing == Timing::Measuring;
        let error_us = (u32::from(error_high) << 16 | u32::from(error_low)).cast_signed();
        Ok(Checkup {
            readings: readings(temperature, supply, !status.contains(Status::UNCALIBRATED)),
            phase_error_us: measured.then_some(error_us),
            finding,
        })
    }

    fn read_back(
        &mut self,
        port: &mut dyn I2cPort,
        section: Section,
    ) -> Result<Option<Finding>, BusError> {
        let is_base = self.protocol == Protocol::Base;
        let (name, right) = match section {
            Section::Rates => ("scan or blink rate", self.rates.verify(port, u16::MAX)?),
            Section::Control => {
                let defined_bits = Control::from_word(u16::MAX).word();
                ("control flags", self.control.verify(port, defined_bits)?)
            }
            Section::Extension => (
                "brightness or group address",
                self.extension.verify(port, u16::MAX)?,
            ),
            // An extended chip's bitmap is checked each second, by its checksum.
            Section::Bitmap if is_base && self.bitmap.is_some() => {
                let found = Bitmap {
                    columns: words::read(port, register::BITMAP)?,
                };
                ("picture", self.bitmap.replace(found) == Some(found))
            }
            // Noise on the first reading would otherwise leave a chip unsynchronised for good.
            Section::Identity if is_base && self.group_address.is_some() => {
                self.protocol = Self::identify(port)?;
                return Ok(None);
            }
            Section::Bitmap | Section::Identity => return Ok(None),
        };
        Ok((!right).then_some(Finding::Wrong(name)))
    }
}

/// 0 °C is a temperature but 0 V is no supply, so the supply tells whether there is a reading yet.
fn readings(temperature: u16, supply: u16, calibrated: bool) -> Option<Readings> {
    (supply != 0).then_some(Readings {
        temperature: Celsius(temperature.cast_signed()),
        supply: Millivolts(supply.cast_signed()),
        calibrated,
    })
}
