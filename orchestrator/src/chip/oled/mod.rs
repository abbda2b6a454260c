//! The SSD1306 and the SH1106, which differ in their set-up and in how RAM is addressed.

mod window;

use std::sync::Arc;

use self::window::RamWindow;
use super::lit_picture::{LitPicture, is_lit};
use super::shadow::{ShadowRam, ShadowRegister, register};
use super::wire::{SH1106_WINDOW_BYTES, SSD1306_WINDOW_BYTES};
use super::{Board, CheckResult, ChipDriver, ChipFault, Family, I2cPort, Target, Wiring};
use crate::bus::BusError;
use crate::status::Register;

// The control byte that opens a write.
const COMMANDS: u8 = 0x00;
const DATA: u8 = 0x40;

const CONTRAST: u8 = 0x81;
const FOLLOW_RAM: u8 = 0xA4;
const NOT_INVERTED: u8 = 0xA6;
const DISPLAY_OFF: u8 = 0xAE;
const DISPLAY_ON: u8 = 0xAF;
const SSD1306_PUMP: u8 = 0x8D;
const SH1106_CONVERTER: u8 = 0xAD;

const STATUS_OFF: u8 = 0x40;

/// Each check has this much RAM rewritten: all of it in 32 s.
const REWRITTEN_BYTES: usize = 32;
/// How many checks pass between two set-ups of a chip that cannot report a reset.
const CHECKS_PER_SET_UP: usize = 4;

pub(super) struct Oled {
    board: Arc<Board>,
    /// The panel's columns only, page after page.
    ram: ShadowRam,
    is_set_up: bool,
    contrast: ShadowRegister<u8>,
    display: ShadowRegister<u8>,
    checks: usize,
    /// It has reported that it is on, so a later report of off means a reset.
    has_reported_on: bool,
    /// A reset may have gone unseen since it was last set up afresh.
    may_have_reset: bool,
}

impl Oled {
    pub(super) fn new(board: Arc<Board>) -> Self {
        Self {
            ram: ShadowRam::unknown(ram_bytes(&board)),
            board,
            is_set_up: false,
            contrast: ShadowRegister(None),
            display: ShadowRegister(None),
            checks: 0,
            has_reported_on: false,
            may_have_reset: false,
        }
    }

    fn is_sh1106(&self) -> bool {
        self.board.family == Family::Sh1106
    }

    fn forget_state(&mut self) {
        self.ram.forget_all();
        (self.is_set_up, self.may_have_reset) = (false, false);
        (self.contrast.0, self.display.0) = (None, None);
    }

    /// Safe on a chip that is running: none of it switches the display off.
    fn set_up(&self, port: &mut dyn I2cPort) -> Result<(), BusError> {
        let last_row = register(usize::from(self.board.size.height) - 1);
        let com_pins = match self.board.wiring {
            Wiring::Panel {
                interleaved: false, ..
            } => 0x02,
            _ => 0x12,
        };
        let common: [&[u8]; 9] = [
            // A write that was cut short may have left a command waiting for two arguments.
            &[FOLLOW_RAM, NOT_INVERTED],
            &[0xD5, 0x80], // clock
            &[0xA8, last_row],
            &[0xD3, 0x00], // no offset
            &[0x40],       // RAM row 0 at the top
            &[0xA1, 0xC8], // both flips
            &[0xDA, com_pins],
            &[FOLLOW_RAM],
            &[NOT_INVERTED],
        ];
        let own: &[&[u8]] = if self.is_sh1106() {
            // Pre-charge, VCOM level, pump voltage.
            &[&[0xD9, 0x22], &[0xDB, 0x40], &[0x32]]
        } else {
            // Pre-charge, VCOMH level, no scrolling, horizontal addressing, pump on.
            &[
                &[0xD9, 0xF1],
                &[0xDB, 0x20],
                &[0x2E],
                &[0x20, 0x00],
                &[SSD1306_PUMP, 0x14],
            ]
        };
        let mut write = vec![COMMANDS];
        for command in common.iter().chain(own) {
            if write.len() + command.len() > port.longest_transfer() {
                port.write(&write)?;
                write.truncate(1);
            }
            write.extend_from_slice(command);
        }
        port.write(&write)
    }

    fn paint(&self, picture: &LitPicture) -> Vec<u8> {
        let mut ram = vec![0; ram_bytes(&self.board)];
        let width = usize::from(self.board.size.width);
        for y in 0..self.board.size.height {
            let page = &mut ram[usize::from(y / 8) * width..];
            for (byte, pixel) in page.iter_mut().zip(picture.row(y)) {
                *byte |= u8::from(is_lit(pixel)) << (y % 8);
            }
        }
        ram
    }

    fn draw(&mut self, port: &mut dyn I2cPort, wanted: &[u8]) -> Result<(), BusError> {
        let width = usize::from(self.board.size.width);
        let windows = if self.is_sh1106() {
            window::by_page(&self.ram, wanted, width, SH1106_WINDOW_BYTES)
        } else {
            let windows = window::by_page(&self.ram, wanted, width, SSD1306_WINDOW_BYTES);
            window::join(windows, SSD1306_WINDOW_BYTES)
        };
        for window in windows {
            self.set_window(port, &window)?;
            let mut data = Vec::new();
            for span in window.spans(width) {
                self.ram.forget(span.clone());
                data.extend_from_slice(&wanted[span]);
            }
            // The chip's pointer carries on from one write to the next.
            for piece in data.chunks(port.longest_transfer() - 1) {
                port.write(&[&[DATA], piece].concat())?;
            }
            for span in window.spans(width) {
                self.ram.record(span.start, &wanted[span]);
            }
        }
        Ok(())
    }

    /// Points the chip at the start of `window`.
    fn set_window(&self, port: &mut dyn I2cPort, window: &RamWindow) -> Result<(), BusError> {
        let offset = match self.board.wiring {
            Wiring::Panel { first_column, .. } => usize::from(first_column),
            _ => 0,
        };
        let RamWindow { columns, pages } = window;
        let [left, right] = [columns.start, columns.end - 1].map(|x| register(offset + x));
        let [top, bottom] = [pages.start, pages.end - 1].map(register);
        if self.is_sh1106() {
            port.write(&[COMMANDS, 0xB0 | top, left & 0x0F, 0x10 | left >> 4])
        } else {
            port.write(&[COMMANDS, 0x21, left, right, 0x22, top, bottom])
        }
    }

    fn show(&mut self, port: &mut dyn I2cPort, picture: &LitPicture) -> Result<(), BusError> {
        if self.display.0 == Some(DISPLAY_OFF) {
            // Off is also the power-on state, so a reset may have gone unseen.
            self.forget_state();
        }
        if !self.is_set_up {
            self.set_up(port)?;
            self.is_set_up = true;
        }
        self.draw(port, &self.paint(picture))?;
        let contrast = picture.brightness.of(u8::MAX);
        self.contrast
            .set(contrast, || port.write(&[COMMANDS, CONTRAST, contrast]))?;

        // The converter may be switched only while the display is off.
        if self.is_sh1106() && self.display.0.is_none() && self.reports_off(port)? == Some(true) {
            port.write(&[COMMANDS, SH1106_CONVERTER, 0x8B])?;
        }
        self.display
            .set(DISPLAY_ON, || port.write(&[COMMANDS, DISPLAY_ON]))
    }

    fn turn_off(&mut self, port: &mut dyn I2cPort) -> Result<(), BusError> {
        let commands: &[u8] = if self.is_sh1106() {
            &[COMMANDS, DISPLAY_OFF]
        } else {
            &[COMMANDS, DISPLAY_OFF, SSD1306_PUMP, 0x10]
        };
        if self.display.0 == Some(DISPLAY_OFF) {
            return Ok(());
        }
        self.forget_state();
        self.display.set(DISPLAY_OFF, || port.write(commands))
    }

    /// None if the status cannot be read. An SSD1306's is unofficial on I2C, so it counts only
    /// with the low bits that real chips are known to give.
    fn reports_off(&mut self, port: &mut dyn I2cPort) -> Result<Option<bool>, BusError> {
        if !port.can_read() {
            return Ok(None);
        }
        let mut status = [0];
        port.write_read(&[COMMANDS], &mut status)?;
        let [status] = status;
        let is_meant = if self.is_sh1106() {
            status != 0xFF
        } else {
            matches!(status & 0x0F, 3 | 6)
        };
        Ok(is_meant.then_some(status & STATUS_OFF != 0))
    }
}

impl ChipDriver for Oled {
    fn update(&mut self, port: &mut dyn I2cPort, target: &Target) -> Result<(), BusError> {
        let outcome = match LitPicture::of(target) {
            Some(picture) => self.show(port, &picture),
            None => self.turn_off(port),
        };
        self.is_set_up &= outcome.is_ok();
        outcome
    }

    fn check(&mut self, port: &mut dyn I2cPort) -> Result<CheckResult, BusError> {
        if self.display.0 != Some(DISPLAY_ON) {
            self.display.0 = None;
            return Ok(CheckResult::default());
        }
        match self.reports_off(port)? {
            Some(true) => {
                self.forget_state();
                return Ok(CheckResult::fault(
                    self.has_reported_on.then_some(ChipFault::Reset),
                ));
            }
            Some(false) => self.has_reported_on = true,
            None => self.may_have_reset = true,
        }
        // No setting can be read back.
        (self.is_set_up, self.contrast.0) = (false, None);
        self.ram
            .forget(self.ram.slice(self.checks, REWRITTEN_BYTES));
        self.checks = self.checks.wrapping_add(1);
        if self.may_have_reset && self.checks.is_multiple_of(CHECKS_PER_SET_UP) {
            self.forget_state();
        }
        Ok(CheckResult::default())
    }

    fn forget(&mut self) {
        *self = Self::new(Arc::clone(&self.board));
    }

    fn registers(&self) -> Vec<Register> {
        let registers = [
            self.contrast.named(CONTRAST, "contrast"),
            self.display.named(DISPLAY_OFF, "display"),
        ];
        registers.into_iter().flatten().collect()
    }
}

fn ram_bytes(board: &Board) -> usize {
    usize::from(board.size.width) * usize::from(board.size.height.div_ceil(8))
}
