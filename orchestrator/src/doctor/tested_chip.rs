//! An XMEGA chip under test, and the registers that it must get back.

use std::time::Duration;

use tilesign_protocol::extension::{self, FULL_BRIGHTNESS, KEY};
use tilesign_protocol::{COLUMNS, Control, register};

use crate::bus::BusError;
use crate::chip::xmega::burst;
use crate::engine::{DirectPort, I2cLocation};
use crate::layout::Tile;
use crate::units::Rates;

/// Kept in the static bitmap, where it shows nowhere. A reset clears it.
pub(super) const RESET_MARKER: u16 = 0xD0C7;

pub(super) struct TestedChip<'a> {
    pub tile: &'a Tile,
    pub location: I2cLocation,
    /// Whether the extension may be used.
    pub is_extended: bool,
    pub has_loader: bool,
    /// As they were found.
    pub original: ChipRegisters,
    /// The least time that a mark has taken.
    pub quickest_mark: Duration,
}

/// Every register that can be both written and read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ChipRegisters {
    bitmap: [u16; COLUMNS],
    control: Control,
    static_line: [u16; 2],
    rates: [u16; 2],
    /// Key, group address, brightness and sync. All are 0 while the extension is locked.
    extension: Option<[u16; 4]>,
}

impl ChipRegisters {
    /// Scanning a dark picture and measuring, at the default rates.
    pub(super) fn for_tests(is_extended: bool) -> Self {
        let rates = Rates::default();
        Self {
            bitmap: [0; COLUMNS],
            control: Control::SCAN_EN | Control::ADC_EN,
            static_line: [RESET_MARKER, 0],
            rates: [rates.scan_us(), rates.blink_ms()],
            extension: is_extended.then_some([KEY, 0, FULL_BRIGHTNESS, 0]),
        }
    }

    pub(super) fn read(port: &mut DirectPort<'_>, is_extended: bool) -> Result<Self, BusError> {
        let control = |port: &mut DirectPort<'_>| {
            burst::read(port, register::CONTROL).map(|[word]| Control::from_word(word))
        };
        let extension = is_extended.then(|| read_words(port, extension::UNLOCK));
        Ok(Self {
            bitmap: read_words(port, register::BITMAP)?,
            control: port.confirm(control)?,
            static_line: read_words(port, register::STATIC_BITMAP)?,
            rates: read_words(port, register::SCAN_PERIOD)?,
            extension: extension.transpose()?,
        })
    }

    /// Noise can send a write to the wrong register, so all are checked after the last.
    pub(super) fn write(&self, port: &mut DirectPort<'_>) -> Result<(), BusError> {
        port.retry(|port| {
            // The picture goes first, since SYNC keeps a copy of it.
            set_words(port, register::BITMAP, self.bitmap)?;
            set_words(port, register::STATIC_BITMAP, self.static_line)?;
            set_words(port, register::SCAN_PERIOD, self.rates)?;
            port.retry(|port| burst::write(port, register::CONTROL, [self.control.word()]))?;
            if let Some(words) = self.extension {
                set_words(port, extension::UNLOCK, words)?;
            }
            let is_right = Self::read(port, self.extension.is_some())? == *self;
            is_right.then_some(()).ok_or(BusError::Disturbed)
        })
    }
}

pub(super) fn read_words<const N: usize>(
    port: &mut DirectPort<'_>,
    register: u8,
) -> Result<[u16; N], BusError> {
    port.confirm(|port| burst::read(port, register))
}

/// Writes until the words read back.
pub(super) fn set_words<const N: usize>(
    port: &mut DirectPort<'_>,
    register: u8,
    words: [u16; N],
) -> Result<(), BusError> {
    port.retry(|port| {
        port.retry(|port| burst::write(port, register, words))?;
        let is_right = read_words(port, register)? == words;
        is_right.then_some(()).ok_or(BusError::Disturbed)
    })
}

pub(super) fn median<T: Ord>(mut values: Vec<T>) -> Option<T> {
    values.sort();
    let middle = values.len() / 2;
    values.into_iter().nth(middle)
}
