//! The XMEGA matrix chip, with the base protocol or with tilesign's extension.

pub(crate) mod broadcast;
pub(crate) mod burst;
mod delta;
mod picture;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use tilesign_protocol::extension::{self, Sequence, Status};
use tilesign_protocol::update::{FIRMWARE, LoaderState, REPORT_BYTES, Report};
use tilesign_protocol::{Bitmap, Control, register};

use self::burst::ShadowWords;
use self::delta::BitmapDelta;
use self::picture::Palette;
use super::{
    Board, CheckResult, ChipDriver, ChipFault, ChipSettings, I2cPort, Phase, Power, Readings,
    SyncState, Target,
};
use crate::address::ChipAddress;
use crate::bus::BusError;
use crate::command::KeptLine;
use crate::status::Register;
use crate::units::{Celsius, Millivolts};

/// Kept in the static bitmap, which shows nowhere while no static line is asked for. A reset
/// cannot restore it, even if every other register's power-on value equals ours.
const RESET_MARKER: u16 = 0x5AC3;

/// The driver of one chip.
#[derive(Debug)]
pub(crate) struct Xmega {
    /// None if the extension must not be used, whatever the chip can do.
    group_address: Option<ChipAddress>,
    /// None if its pixels are the chip's own columns and rows.
    rewired: Option<Arc<Board>>,
    protocol: Protocol,
    /// What it spoke when it was last asked, which is the best guess if it cannot be read.
    last_protocol: Protocol,
    bitmap: Option<Bitmap>,
    /// The number of the next shift, once the chip has told us.
    sequence: Option<Sequence>,
    control: ShadowWords<1>,
    static_line: ShadowWords<2>,
    rates: ShadowWords<2>,
    /// Key, group address, brightness and sync.
    extension: ShadowWords<4>,
    /// The rates have been written and not yet read back.
    rates_unverified: bool,
    checks: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Protocol {
    Unknown,
    Base,
    Extended,
}

impl Xmega {
    pub(crate) const fn new(group_address: Option<ChipAddress>) -> Self {
        Self {
            group_address,
            rewired: None,
            protocol: if group_address.is_some() {
                Protocol::Unknown
            } else {
                Protocol::Base
            },
            last_protocol: Protocol::Base,
            bitmap: None,
            sequence: None,
            control: ShadowWords::unknown(register::CONTROL),
            static_line: ShadowWords::unknown(register::STATIC_BITMAP),
            rates: ShadowWords::unknown(register::SCAN_PERIOD),
            extension: ShadowWords::unknown(extension::UNLOCK),
            rates_unverified: false,
            checks: 0,
        }
    }

    /// The same, for a board that may be wired in a way of its own.
    pub(super) fn wired_as(self, board: Arc<Board>) -> Self {
        Self {
            rewired: (!picture::is_plain(&board)).then_some(board),
            ..self
        }
    }

    fn identify(port: &mut dyn I2cPort) -> Result<Protocol, BusError> {
        match burst::read(port, extension::IDENTITY) {
            Ok([a, b, c, version]) if [a, b, c] == extension::SIGNATURE && version >= 1 => {
                Ok(Protocol::Extended)
            }
            Ok(_) => Ok(Protocol::Base),
            // A base chip may refuse an unmapped register, so ask for a mapped one.
            Err(BusError::Nak) => burst::read::<1>(port, register::CONTROL).map(|_| Protocol::Base),
            Err(error) => Err(error),
        }
    }

    fn draw(&mut self, port: &mut dyn I2cPort, target: &Target) -> Result<(), BusError> {
        let settings = &target.settings;
        let palette = match self.protocol {
            Protocol::Extended => Palette::NATIVE,
            _ if settings.own_blink => Palette::NATIVE.dimmed_to(settings.brightness),
            _ => Palette::NATIVE
                .dimmed_to(settings.brightness)
                .blinked_by_host(target.blink_lit),
        };
        let wanted = match &self.rewired {
            Some(board) => palette.paint(&picture::rewire(&target.picture, board)),
            None => palette.paint(&target.picture),
        };
        if self.bitmap == Some(wanted) {
            return Ok(());
        }

        let (held, sequence) = (self.bitmap.take(), self.sequence.take());
        let delta = match sequence {
            Some(_) => BitmapDelta::extended(held.as_ref(), &wanted),
            None => BitmapDelta::base(held.as_ref(), &wanted),
        };
        let next = delta.send(port, &wanted, sequence.unwrap_or_default())?;
        self.bitmap = Some(wanted);
        self.sequence = sequence.and(Some(next));
        Ok(())
    }

    fn set_extension(
        &mut self,
        port: &mut dyn I2cPort,
        settings: &ChipSettings,
    ) -> Result<(), BusError> {
        let (Protocol::Extended, Some(group)) = (self.protocol, self.group_address) else {
            return Ok(());
        };
        // A chip that is not scanning keeps no time, and must have the new picture when it starts.
        let sync = settings.sync && settings.scan && settings.power == Power::Awake;
        let duty = settings.brightness.of(u8::MAX);
        self.extension.set(
            port,
            [extension::KEY, group.get().into(), duty.into(), sync.into()],
        )?;
        if self.sequence.is_none() && port.can_read() {
            let [status] = burst::read(port, extension::STATUS)?;
            self.sequence = Some(Status(status).sequence());
        }
        Ok(())
    }

    fn run(&mut self, port: &mut dyn I2cPort, target: &Target) -> Result<(), BusError> {
        let settings = &target.settings;
        // The picture goes first, so that the scan never starts on an old one.
        self.draw(port, target)?;
        self.set_extension(port, settings)?;
        self.rates_unverified |= self
            .rates
            .set(port, [settings.rates.scan_us(), settings.rates.blink_ms()])?;
        let control = Control::NONE
            .with(Control::SCAN_EN, settings.scan)
            .with(Control::ADC_EN, settings.adc);
        self.control.set(port, [control.word()])?;
        self.static_line.set(port, [RESET_MARKER, 0])?;
        Ok(())
    }

    /// Any transfer wakes the chip, so none is made unless the kept line changes.
    fn sleep(
        &mut self,
        port: &mut dyn I2cPort,
        settings: &ChipSettings,
        keep: Option<KeptLine>,
    ) -> Result<(), BusError> {
        // SCAN_EN stays clear, so that a chip woken by some other program stays dark.
        let (control, line) = match keep {
            Some(KeptLine::Row(row)) => (Control::LP_ROW_EN, [0xFFFF, row.into()]),
            Some(KeptLine::Column(column)) => (Control::LP_COL_EN, [0x00FF, column.into()]),
            None => (Control::NONE, [RESET_MARKER, 0]),
        };
        let control = [(control | Control::LP_EN).word()];
        if self.control.held == Some(control) && self.static_line.held == Some(line) {
            return Ok(());
        }
        self.control.held = None;
        self.set_extension(port, settings)?;
        self.static_line.set(port, line)?;
        self.control.set(port, control).map(drop)
    }

    fn control_has(&self, flag: Control) -> bool {
        self.control
            .held
            .is_some_and(|[word]| Control::from_word(word).contains(flag))
    }
}

impl ChipDriver for Xmega {
    fn update(&mut self, port: &mut dyn I2cPort, target: &Target) -> Result<(), BusError> {
        if self.protocol == Protocol::Unknown {
            self.protocol = if port.can_read() {
                Self::identify(port)?
            } else {
                self.last_protocol
            };
        }
        self.last_protocol = self.protocol;
        match target.settings.power {
            Power::Awake => self.run(port, target),
            Power::Asleep(keep) => self.sleep(port, &target.settings, keep),
        }
    }

    fn check(&mut self, port: &mut dyn I2cPort) -> Result<CheckResult, BusError> {
        self.run_check(port)
    }

    fn is_too_hot(
        &mut self,
        port: &mut dyn I2cPort,
        limit: Celsius,
        stopped_limit: Celsius,
    ) -> Result<bool, BusError> {
        let [temperature, supply] = burst::read(port, register::TEMPERATURE)?;
        match readings(temperature, supply, true).and_then(Readings::possible_temperature) {
            Some(temperature) if temperature >= limit => Ok(true),
            Some(temperature) if temperature >= stopped_limit => {
                let [control] = burst::read(port, register::CONTROL)?;
                Ok(!Control::from_word(control).contains(Control::SCAN_EN))
            }
            _ => Ok(false),
        }
    }

    /// A loader that is only listening is about to start the application.
    fn waits_for_firmware(&self, port: &mut dyn I2cPort) -> bool {
        let mut bytes = [0; REPORT_BYTES];
        port.write_read(&[FIRMWARE], &mut bytes).is_ok()
            && matches!(
                Report::decode(&bytes),
                Some(Report::Loader { state, .. }) if state != LoaderState::Listening
            )
    }

    fn forget(&mut self) {
        *self = Self {
            last_protocol: self.last_protocol,
            rewired: self.rewired.take(),
            ..Self::new(self.group_address)
        };
    }

    /// Drops the group address and the buffering, but not the brightness of a kept picture.
    fn release(&mut self, port: &mut dyn I2cPort) -> Result<(), BusError> {
        match self.extension.held {
            Some([key, _, duty, _]) if !self.control_has(Control::LP_EN) => {
                self.extension.set(port, [key, 0, duty, 0]).map(drop)
            }
            _ => Ok(()),
        }
    }

    fn sync_state(&self) -> SyncState {
        match (self.protocol, self.extension.held) {
            (Protocol::Unknown | Protocol::Base, _) => SyncState::Own,
            (_, Some([.., 1])) => SyncState::Latched,
            _ if self.control_has(Control::SCAN_EN) => SyncState::Measuring,
            _ => SyncState::Stopped,
        }
    }

    fn registers(&self) -> Vec<Register> {
        let named = |names: &'static [&str], words: &mut dyn Iterator<Item = (u8, u16)>| {
            let register = |(&name, (address, value)): (&&str, _)| Register {
                address,
                name: name.to_owned(),
                value,
            };
            names.iter().zip(words).map(register).collect::<Vec<_>>()
        };
        [
            named(&["control"], &mut self.control.words()),
            named(
                &["static bitmap", "static address"],
                &mut self.static_line.words(),
            ),
            named(&["scan us", "blink ms"], &mut self.rates.words()),
            named(
                &["group address", "brightness", "sync"],
                &mut self.extension.words().skip(1),
            ),
        ]
        .concat()
    }
}

/// Reading everything back each second would take 6% of a 48-chip bus. One section on every third
/// check covers the chip in 15 s.
const CHECKS_PER_READ_BACK: u32 = 3;
const READ_BACK_ORDER: [Section; 5] = [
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

/// The check made each second: readings, a test for a reset, and one section read back in turn.
impl Xmega {
    fn run_check(&mut self, port: &mut dyn I2cPort) -> Result<CheckResult, BusError> {
        let mut result = match self.protocol {
            Protocol::Extended => self.poll_extended(port)?,
            Protocol::Base | Protocol::Unknown => self.poll_base(port)?,
        };
        if result.fault == Some(ChipFault::Reset) {
            self.forget();
            return Ok(result);
        }
        if self.rates_unverified {
            result.fault = result.fault.or(self.read_back(port, Section::Rates)?);
            self.rates_unverified = false;
        }
        if self.checks.is_multiple_of(CHECKS_PER_READ_BACK) {
            let section = READ_BACK_ORDER
                [(self.checks / CHECKS_PER_READ_BACK) as usize % READ_BACK_ORDER.len()];
            result.fault = result.fault.or(self.read_back(port, section)?);
        }
        self.checks = self.checks.wrapping_add(1);
        Ok(result)
    }

    fn poll_base(&self, port: &mut dyn I2cPort) -> Result<CheckResult, BusError> {
        let [temperature, supply] = burst::read(port, register::TEMPERATURE)?;
        let [marker] = burst::read(port, register::STATIC_BITMAP)?;
        let was_reset = self.static_line.held.is_some() && marker != RESET_MARKER;
        Ok(CheckResult {
            readings: readings(temperature, supply, true),
            phase: None,
            fault: was_reset.then_some(ChipFault::Reset),
        })
    }

    fn poll_extended(&mut self, port: &mut dyn I2cPort) -> Result<CheckResult, BusError> {
        let [temperature, supply, status, checksum, error_low, error_high] =
            burst::read(port, register::TEMPERATURE)?;
        let status = Status(status);
        if !status.contains(Status::UNLOCKED) {
            return Ok(CheckResult {
                fault: Some(ChipFault::Reset),
                ..CheckResult::default()
            });
        }

        let timing = self.sync_state();
        let mut fault = None;
        if status.contains(Status::SYNC) != (timing == SyncState::Latched) {
            self.extension.held = None;
            fault = Some(ChipFault::Wrong("sync setting"));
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
            fault = Some(ChipFault::Wrong("picture"));
        }

        let error_us = (u32::from(error_high) << 16 | u32::from(error_low)).cast_signed();
        Ok(CheckResult {
            readings: readings(temperature, supply, !status.contains(Status::UNCALIBRATED)),
            phase: Some(Phase {
                error_us,
                is_in_step: status.contains(Status::IN_STEP),
            }),
            fault,
        })
    }

    fn read_back(
        &mut self,
        port: &mut dyn I2cPort,
        section: Section,
    ) -> Result<Option<ChipFault>, BusError> {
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
                    columns: burst::read(port, register::BITMAP)?,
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
        Ok((!right).then_some(ChipFault::Wrong(name)))
    }
}

/// 0 °C is a temperature but 0 V is no supply, so the supply tells whether there is a reading yet.
fn readings(temperature: u16, supply: u16, calibrated: bool) -> Option<Readings> {
    (supply != 0).then_some(Readings {
        temperature: Celsius(temperature.cast_signed()),
        supply: Millivolts(supply.cast_signed()),
        calibrated,
        held_dark: false,
    })
}
