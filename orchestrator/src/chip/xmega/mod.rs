//! The XMEGA matrix chip, with the base protocol or with tilesign's extension.

mod audit;
pub(crate) mod broadcast;
mod picture;
mod plan;
#[cfg(test)]
mod tests;
mod words;

use std::sync::Arc;

use tilesign_protocol::extension::{self, Sequence, Status};
use tilesign_protocol::{Bitmap, Control, register};

use self::picture::Palette;
use self::plan::Plan;
use self::words::Shadow;
use super::{Board, Checkup, ChipDriver, ChipSettings, I2cPort, Power, Target, Timing};
use crate::address::ChipAddress;
use crate::bus::BusError;
use crate::command::KeptLine;
use crate::status::Register;

/// Kept in the static bitmap, which shows nowhere while no static line is asked for. A reset
/// cannot restore it, even if every other register's power-on value equals ours.
const CANARY: u16 = 0x5AC3;

/// The driver of one chip.
#[derive(Debug)]
pub(crate) struct Xmega {
    /// None if the extension must not be used, whatever the chip can do.
    group_address: Option<ChipAddress>,
    /// None if its pixels are the chip's own columns and rows.
    rewired: Option<Arc<Board>>,
    protocol: Protocol,
    bitmap: Option<Bitmap>,
    /// The number of the next shift, once the chip has told us.
    sequence: Option<Sequence>,
    control: Shadow<1>,
    static_line: Shadow<2>,
    rates: Shadow<2>,
    /// Key, group address, brightness and sync.
    extension: Shadow<4>,
    /// The rates have been written and not yet read back.
    unconfirmed: bool,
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
            bitmap: None,
            sequence: None,
            control: Shadow::unknown(register::CONTROL),
            static_line: Shadow::unknown(register::STATIC_BITMAP),
            rates: Shadow::unknown(register::SCAN_PERIOD),
            extension: Shadow::unknown(extension::UNLOCK),
            unconfirmed: false,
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
        match words::read(port, extension::IDENTITY) {
            Ok([a, b, c, version]) if [a, b, c] == extension::SIGNATURE && version >= 1 => {
                Ok(Protocol::Extended)
            }
            Ok(_) => Ok(Protocol::Base),
            // A base chip may refuse an unmapped register, so ask for a mapped one.
            Err(BusError::Nak) => words::read::<1>(port, register::CONTROL).map(|_| Protocol::Base),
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
        let plan = match sequence {
            Some(_) => Plan::extended(held.as_ref(), &wanted),
            None => Plan::base(held.as_ref(), &wanted),
        };
        let next = plan.send(port, &wanted, sequence.unwrap_or_default())?;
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
        if self.sequence.is_none() {
            let [status] = words::read(port, extension::STATUS)?;
            self.sequence = Some(Status(status).sequence());
        }
        Ok(())
    }

    fn run(&mut self, port: &mut dyn I2cPort, target: &Target) -> Result<(), BusError> {
        let settings = &target.settings;
        // The picture goes first, so that the scan never starts on an old one.
        self.draw(port, target)?;
        self.set_extension(port, settings)?;
        self.unconfirmed |= self
            .rates
            .set(port, [settings.rates.scan_us(), settings.rates.blink_ms()])?;
        let control = Control::NONE
            .with(Control::SCAN_EN, settings.scan)
            .with(Control::ADC_EN, settings.adc);
        self.control.set(port, [control.word()])?;
        self.static_line.set(port, [CANARY, 0])?;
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
            None => (Control::NONE, [CANARY, 0]),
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
            self.protocol = Self::identify(port)?;
        }
        match target.settings.power {
            Power::Awake => self.run(port, target),
            Power::Asleep(keep) => self.sleep(port, &target.settings, keep),
        }
    }

    fn check(&mut self, port: &mut dyn I2cPort) -> Result<Checkup, BusError> {
        self.audit(port)
    }

    fn forget(&mut self) {
        *self = Self {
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

    fn timing(&self) -> Timing {
        match (self.protocol, self.extension.held) {
            (Protocol::Unknown | Protocol::Base, _) => Timing::Own,
            (_, Some([.., 1])) => Timing::Latched,
            _ if self.control_has(Control::SCAN_EN) => Timing::Measuring,
            _ => Timing::Stopped,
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
