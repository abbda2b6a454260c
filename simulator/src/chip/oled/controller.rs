//! The commands, settings and RAM of an SSD1306 or SH1106.

use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::chip::model::Rule;
use crate::chip::ram::{Ram, mask};

pub(super) const PAGES: u8 = 8;
pub(super) const ROWS: u8 = 8 * PAGES;

// Each setting is kept under the code of the command that makes it.
pub(super) const ADDRESSING: u8 = 0x20;
pub(super) const SCROLLING: u8 = 0x2E;
pub(super) const START_LINE: u8 = 0x40;
pub(super) const CONTRAST: u8 = 0x81;
pub(super) const CHARGE_PUMP: u8 = 0x8D;
pub(super) const COLUMN_FLIP: u8 = 0xA0;
pub(super) const ALL_LIT: u8 = 0xA4;
pub(super) const INVERSE: u8 = 0xA6;
pub(super) const MULTIPLEX: u8 = 0xA8;
pub(super) const CONVERTER: u8 = 0xAD;
pub(super) const DISPLAY: u8 = 0xAE;
pub(super) const ROW_FLIP: u8 = 0xC0;
pub(super) const OFFSET: u8 = 0xD3;
pub(super) const COM_PINS: u8 = 0xDA;

const HORIZONTAL: u8 = 0;
const VERTICAL: u8 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::chip) enum OledVariant {
    Ssd1306,
    Sh1106,
}

impl OledVariant {
    pub(super) const fn columns(self) -> u8 {
        match self {
            Self::Ssd1306 => 128,
            Self::Sh1106 => 132,
        }
    }

    /// How many arguments a command takes; none if this part lacks it.
    const fn arguments(self, code: u8) -> Option<usize> {
        match (self, code) {
            (
                _,
                0x00..=0x1F
                | 0x40..=0x7F
                | 0xA0
                | 0xA1
                | 0xA4..=0xA7
                | 0xAE..=0xB7
                | 0xC0
                | 0xC8
                | 0xE3,
            )
            | (Self::Ssd1306, 0x2E | 0x2F)
            | (Self::Sh1106, 0x30..=0x33) => Some(0),
            (_, 0x81 | 0xA8 | 0xD3 | 0xD5 | 0xD9 | 0xDA | 0xDB)
            | (Self::Ssd1306, 0x20 | 0x8D)
            | (Self::Sh1106, 0xAD) => Some(1),
            (Self::Ssd1306, 0x21 | 0x22 | 0xA3) => Some(2),
            (Self::Ssd1306, 0x29 | 0x2A) => Some(5),
            (Self::Ssd1306, 0x26 | 0x27) => Some(6),
            _ => None,
        }
    }
}

pub(super) struct OledController {
    pub(super) variant: OledVariant,
    /// Page by page, with the columns in the order that they have on an upright panel.
    pub(super) ram: Ram,
    settings: [u8; 256],
    /// A command that waits for arguments, which it does from one transfer to the next.
    pending: Vec<u8>,
    column: u8,
    page: u8,
    columns: RangeInclusive<u8>,
    pages: RangeInclusive<u8>,
    /// What the next read of RAM gives: reads are one byte behind.
    latch: u8,
}

impl OledController {
    pub(super) fn power_on(variant: OledVariant, rng: &mut Rng) -> Self {
        let mut controller = Self {
            variant,
            ram: Ram::random(usize::from(variant.columns()) * usize::from(PAGES), rng),
            settings: [0; 256],
            pending: Vec::new(),
            column: 0,
            page: 0,
            columns: 0..=variant.columns() - 1,
            pages: 0..=PAGES - 1,
            latch: rng.u8(..),
        };
        controller.set(ADDRESSING, 2);
        controller.set(MULTIPLEX, ROWS - 1);
        controller.set(COM_PINS, 0x12);
        controller.set(
            CONTRAST,
            if variant == OledVariant::Sh1106 {
                0x80
            } else {
                0x7F
            },
        );
        controller.set(CHARGE_PUMP, 0x10);
        controller.set(CONVERTER, 0x8B);
        controller
    }

    pub(super) fn get(&self, setting: u8) -> u8 {
        self.settings[usize::from(setting)]
    }

    pub(super) fn is_set(&self, switch: u8) -> bool {
        self.get(switch) & 1 == 1
    }

    fn set(&mut self, setting: u8, value: u8) {
        self.settings[usize::from(setting)] = value;
    }

    pub(super) fn flip(&mut self, setting: u8, bit: u8) {
        self.settings[usize::from(setting)] ^= mask(bit);
    }

    /// Whether the panel has its high voltage.
    pub(super) fn has_supply(&self) -> bool {
        match self.variant {
            OledVariant::Ssd1306 => self.get(CHARGE_PUMP) & 0x04 != 0,
            OledVariant::Sh1106 => self.is_set(CONVERTER),
        }
    }

    pub(super) fn status(&self) -> u8 {
        let identity = if self.variant == OledVariant::Sh1106 {
            8
        } else {
            3
        };
        u8::from(!self.is_set(DISPLAY)) << 6 | identity
    }

    pub(super) fn take_command_byte(&mut self, byte: u8) -> Result<(), Rule> {
        let code = self.pending.first().copied().unwrap_or(byte);
        let arguments = self.variant.arguments(code);
        let arguments = arguments.ok_or("was sent a command that its controller does not have")?;
        if self.pending.len() < arguments {
            self.pending.push(byte);
            return Ok(());
        }
        let first = self.pending.get(1).copied().unwrap_or(byte);
        self.pending.clear();
        self.execute(code, first, byte)
    }

    fn execute(&mut self, code: u8, first: u8, last: u8) -> Result<(), Rule> {
        match code {
            0x00..=0x1F | 0xB0..=0xB7 if !self.is_in_page_mode() => {
                return Err("was sent a page-mode command in another mode");
            }
            0x21 | 0x22 if self.is_in_page_mode() => return Err("was sent a window in page mode"),
            CONVERTER if self.is_set(DISPLAY) => {
                return Err("had its converter set while the display was on");
            }
            0x00..=0x0F => self.column = self.column & 0xF0 | code,
            0x10..=0x1F => self.column = code << 4 | self.column & 0x0F,
            0xB0..=0xB7 => self.page = code % PAGES,
            0x21 => (self.column, self.columns) = (first & 0x7F, first & 0x7F..=last & 0x7F),
            0x22 => (self.page, self.pages) = (first % PAGES, first % PAGES..=last % PAGES),
            0x40..=0x7F => self.set(START_LINE, code % ROWS),
            0x2E | 0x2F | 0xA0 | 0xA1 | 0xA4..=0xA7 | 0xAE | 0xAF => self.set(code & !1, code & 1),
            0xC0 | 0xC8 => self.set(ROW_FLIP, code >> 3 & 1),
            _ => self.set(code, last),
        }
        Ok(())
    }

    pub(super) fn take_pixels(&mut self, byte: u8) -> Result<(), Rule> {
        if self.is_set(SCROLLING) {
            return Err("was sent pixels while it scrolled");
        }
        let index = self
            .index()
            .ok_or("was sent pixels beyond its last column")?;
        self.ram.set(index, byte);
        self.advance_pointer();
        Ok(())
    }

    pub(super) fn give_pixels(&mut self) -> u8 {
        let next = self.index().map_or(0, |index| self.ram.get(index));
        self.advance_pointer();
        std::mem::replace(&mut self.latch, next)
    }

    fn is_in_page_mode(&self) -> bool {
        self.variant == OledVariant::Sh1106 || self.get(ADDRESSING) & 2 != 0
    }

    /// The column flip acts as data is stored, and leaves earlier data where it is.
    fn index(&self) -> Option<usize> {
        let mirrored = (self.variant.columns() - 1).checked_sub(self.column)?;
        let column = if self.is_set(COLUMN_FLIP) {
            self.column
        } else {
            mirrored
        };
        Some(usize::from(self.page) * usize::from(self.variant.columns()) + usize::from(column))
    }

    fn advance_pointer(&mut self) {
        /// Returns whether it wrapped.
        fn step(place: &mut u8, window: &RangeInclusive<u8>) -> bool {
            let wraps = *place >= *window.end();
            *place = if wraps { *window.start() } else { *place + 1 };
            wraps
        }

        match (self.variant, self.get(ADDRESSING) & 3) {
            (OledVariant::Sh1106, _) => self.column = self.column.saturating_add(1),
            (_, HORIZONTAL) => {
                if step(&mut self.column, &self.columns) {
                    step(&mut self.page, &self.pages);
                }
            }
            (_, VERTICAL) => {
                if step(&mut self.page, &self.pages) {
                    step(&mut self.column, &self.columns);
                }
            }
            _ => self.column = self.column.wrapping_add(1) % self.variant.columns(),
        }
    }
}
