//! An OLED module: the I2C framing that the SSD1306 and SH1106 share, and the panel.

mod controller;

use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Pixel, Size};
use tilesign_orchestrator::chip::{Board, Wiring};

pub(super) use self::controller::OledVariant;
use self::controller::{
    ADDRESSING, ALL_LIT, CHARGE_PUMP, COLUMN_FLIP, COM_PINS, CONTRAST, DISPLAY, INVERSE, MULTIPLEX,
    OFFSET, OledController, PAGES, ROW_FLIP, ROWS, START_LINE,
};
use super::model::{ChipConfig, I2cSlave, Model, Rule};
use crate::time::Nanos;

/// In a control byte: one byte follows, and then another control byte.
const CONTINUATION: u8 = 0x80;
/// In a control byte: pixels follow, and not commands.
const PIXELS: u8 = 0x40;

/// The settings that show in the picture, and their bits that matter.
const VISIBLE_SETTINGS: [(u8, u8); 12] = [
    (ADDRESSING, 2),
    (START_LINE, 6),
    (CONTRAST, 8),
    (CHARGE_PUMP, 3),
    (COLUMN_FLIP, 1),
    (ALL_LIT, 1),
    (INVERSE, 1),
    (MULTIPLEX, 6),
    (DISPLAY, 1),
    (ROW_FLIP, 1),
    (OFFSET, 6),
    (COM_PINS, 5),
];

struct OledPanel {
    size: Size,
    first_column: usize,
    /// Whether its rows go to the COM pins alternately.
    interleaved: bool,
}

impl OledPanel {
    fn of(board: &Board) -> Self {
        let (first_column, interleaved) = match (board.name.as_str(), &board.wiring) {
            ("ssd1306-128x32", _) => (0, false),
            ("sh1106-128x64", _) => (2, true),
            ("ssd1306-128x64", _) | (_, Wiring::Single(_) | Wiring::RedGreen { .. }) => (0, true),
            (
                _,
                &Wiring::Panel {
                    first_column,
                    interleaved,
                },
            ) => (first_column.into(), interleaved),
        };
        Self {
            size: board.size,
            first_column,
            interleaved,
        }
    }
}

pub(super) struct Oled {
    address: u8,
    panel: OledPanel,
    rng: Rng,
    controller: OledController,
    /// The last control byte, which also decides what a read gives.
    control: u8,
    expects_control: bool,
    broken_rule: Option<Rule>,
}

impl Oled {
    pub(super) fn new(variant: OledVariant, mut config: ChipConfig<'_>) -> Self {
        Self {
            address: config.address(),
            panel: OledPanel::of(&config.tile.board),
            controller: OledController::power_on(variant, &mut config.rng),
            control: 0,
            expects_control: true,
            broken_rule: None,
            rng: config.rng,
        }
    }

    /// The index in RAM of the left end of a row of the panel, and its bit. None if it is not
    /// driven.
    fn source_of(&self, y: u16) -> Option<(usize, u16)> {
        let setting = |code| u16::from(self.controller.get(code) % ROWS);
        let driven = setting(MULTIPLEX) + 1;
        let is_wired_as_set = (setting(COM_PINS) & 0x10 != 0) == self.panel.interleaved;
        let line = if is_wired_as_set {
            y
        } else {
            y / 2 + y % 2 * u16::from(ROWS / 2)
        };
        let from_the_bottom = (driven - 1).checked_sub(line)?;
        let line = if self.controller.is_set(ROW_FLIP) {
            line
        } else {
            from_the_bottom
        };
        let row = (line + setting(START_LINE) + setting(OFFSET)) % u16::from(ROWS);
        let page = usize::from(row / 8) * usize::from(self.controller.variant.columns());
        Some((page + self.panel.first_column, row % 8))
    }

    fn shows_unwritten_ram(&self) -> bool {
        let (size, ram) = (self.panel.size, &self.controller.ram);
        let mut rows = (0..size.height).filter_map(|y| self.source_of(y));
        rows.any(|(left, _)| (0..size.width).any(|x| !ram.is_written(left + usize::from(x))))
    }
}

impl Model for Oled {
    fn advance(&mut self, _: Nanos) {}

    fn power_on(&mut self) {
        self.controller = OledController::power_on(self.controller.variant, &mut self.rng);
    }

    fn draw(&self, picture: &mut Canvas) {
        let chip = &self.controller;
        if self.is_asleep() || !chip.has_supply() {
            return;
        }
        let (all_lit, inverse) = (chip.is_set(ALL_LIT), chip.is_set(INVERSE));
        for y in 0..self.panel.size.height {
            let Some((left, bit)) = self.source_of(y) else {
                continue;
            };
            for (index, pixel) in (left..).zip(picture.row_mut(y)) {
                if all_lit || (chip.ram.get(index) >> bit & 1 == 1) != inverse {
                    *pixel = Pixel::WHITE;
                }
            }
        }
    }

    /// The lowest contrast is not dark.
    fn light(&mut self) -> u8 {
        self.controller.get(CONTRAST).max(1)
    }

    /// A setting goes by the first code of its command.
    fn flip_bit(&mut self, register: u8, bit: u8) {
        self.controller.flip(register, bit);
    }

    fn flip_any_bit(&mut self, rng: &mut Rng) {
        if let Some(&(setting, bits)) = VISIBLE_SETTINGS.get(rng.usize(..48)) {
            self.flip_bit(setting, rng.u8(..bits));
        } else {
            let bytes = usize::from(self.controller.variant.columns()) * usize::from(PAGES);
            self.controller.ram.flip(rng.usize(..bytes), rng.u8(..8));
        }
    }

    fn register(&mut self, register: u8) -> Option<u16> {
        let is_setting = VISIBLE_SETTINGS.iter().any(|&(code, _)| code == register);
        is_setting.then(|| self.controller.get(register).into())
    }

    fn is_asleep(&self) -> bool {
        !self.controller.is_set(DISPLAY)
    }
}

impl I2cSlave for Oled {
    fn start(&mut self, _: Nanos, address: u8) -> bool {
        self.expects_control = true;
        address == self.address
    }

    fn receive(&mut self, _: Nanos, byte: u8) -> bool {
        if self.expects_control {
            (self.control, self.expects_control) = (byte, false);
            if byte & !(CONTINUATION | PIXELS) != 0 {
                self.broken_rule = Some("was sent something else in place of a control byte");
            }
            return true;
        }
        self.expects_control = self.control & CONTINUATION != 0;
        let was_off = self.is_asleep();
        let outcome = match self.control & PIXELS {
            0 => self.controller.take_command_byte(byte),
            _ => self.controller.take_pixels(byte),
        };
        self.broken_rule = self.broken_rule.or(outcome.err());
        if was_off && !self.is_asleep() && self.shows_unwritten_ram() {
            self.broken_rule = Some("was switched on before its RAM was written");
        }
        true
    }

    fn transmit(&mut self, _: Nanos) -> u8 {
        match (self.control & PIXELS, self.controller.variant) {
            (0, _) => self.controller.status(),
            (_, OledVariant::Sh1106) => self.controller.give_pixels(),
            (_, OledVariant::Ssd1306) => {
                self.broken_rule = Some("had its RAM read, which an SSD1306 cannot do over I2C");
                self.rng.u8(..)
            }
        }
    }

    fn stop(&mut self, _: Nanos) {}

    fn take_broken_rule(&mut self) -> Option<Rule> {
        self.broken_rule.take()
    }
}
