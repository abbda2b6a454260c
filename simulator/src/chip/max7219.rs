//! The MAX7219: a 16-bit shift register, which is latched as the select rises.

use fastrand::Rng;
use tilesign_orchestrator::canvas::Canvas;

use super::leds::{self, Led};
use super::model::{ChipConfig, Model, Rule, SpiModel};
use super::ram::Ram;
use crate::time::Nanos;

const FIRST_DIGIT: usize = 0x01;
const DECODE: usize = 0x09;
const INTENSITY: usize = 0x0A;
const SCAN_LIMIT: usize = 0x0B;
const SHUTDOWN: usize = 0x0C;
const DISPLAY_TEST: usize = 0x0F;
const CONTROLS: [usize; 5] = [DECODE, INTENSITY, SCAN_LIMIT, SHUTDOWN, DISPLAY_TEST];
/// The segments of 0 to 9, "-", "E", "H", "L", "P" and a space.
const CODE_B: [u8; 16] = [
    0x7E, 0x30, 0x6D, 0x79, 0x33, 0x5B, 0x5F, 0x70, 0x7F, 0x7B, 0x01, 0x4F, 0x37, 0x0E, 0x67, 0x00,
];

pub(super) struct Max7219 {
    leds: Vec<Led>,
    /// The chips up to and including this one.
    depth: usize,
    rng: Rng,
    registers: Ram,
    shifting: [u8; 2],
    /// Bytes since the select fell.
    received: usize,
}

fn registers_at_power_on(rng: &mut Rng) -> Ram {
    let mut registers = Ram::random(16, rng);
    for control in CONTROLS {
        registers.set(control, 0);
    }
    registers
}

impl Max7219 {
    pub(super) fn new(mut config: ChipConfig<'_>) -> Self {
        Self {
            leds: leds::of(&config.tile.board),
            depth: config.depth_in_chain(),
            registers: registers_at_power_on(&mut config.rng),
            shifting: [0; 2],
            received: 0,
            rng: config.rng,
        }
    }

    fn is_testing(&self) -> bool {
        self.registers.get(DISPLAY_TEST) & 1 == 1
    }

    fn scans(&self, digit: usize) -> bool {
        !self.is_asleep() && digit <= usize::from(self.registers.get(SCAN_LIMIT) & 7)
    }

    fn segments(&self, digit: usize) -> u8 {
        let data = self.registers.get(FIRST_DIGIT + digit);
        if self.is_testing() {
            u8::MAX
        } else if !self.scans(digit) {
            0
        } else if self.registers.bit(8 * DECODE + digit) {
            data & 0x80 | CODE_B[usize::from(data & 0x0F)]
        } else {
            data
        }
    }
}

impl Model for Max7219 {
    fn advance(&mut self, _: Nanos) {}

    fn power_on(&mut self) {
        self.registers = registers_at_power_on(&mut self.rng);
    }

    fn draw(&self, picture: &mut Canvas) {
        for led in &self.leds {
            if self.segments(led.output / 8) >> (led.output % 8) & 1 == 1 {
                led.shine(picture, u8::MAX, false);
            }
        }
    }

    fn light(&mut self) -> u8 {
        let step = if self.is_testing() {
            15
        } else {
            self.registers.get(INTENSITY) & 0x0F
        };
        // 2n + 1 parts in 32, of which 31 are the most.
        u8::try_from((2 * u16::from(step) + 1) * 255 / 31).unwrap_or(u8::MAX)
    }

    fn flip_bit(&mut self, register: u8, bit: u8) {
        self.registers.flip(register.into(), bit);
    }

    fn flip_any_bit(&mut self, rng: &mut Rng) {
        let (register, bits) = match rng.usize(FIRST_DIGIT..=SHUTDOWN + 1) {
            register @ ..=DECODE => (register, 8),
            INTENSITY => (INTENSITY, 4),
            SCAN_LIMIT => (SCAN_LIMIT, 3),
            SHUTDOWN => (SHUTDOWN, 1),
            _ => (DISPLAY_TEST, 1),
        };
        self.registers.flip(register, rng.u8(..bits));
    }

    fn register(&mut self, register: u8) -> Option<u16> {
        let register = usize::from(register);
        matches!(register, FIRST_DIGIT..=SHUTDOWN | DISPLAY_TEST)
            .then(|| self.registers.get(register).into())
    }

    fn is_asleep(&self) -> bool {
        self.registers.get(SHUTDOWN) & 1 == 0
    }
}

impl SpiModel for Max7219 {
    fn select(&mut self, _: Nanos) {
        self.received = 0;
    }

    fn exchange(&mut self, _: Nanos, byte: u8) -> u8 {
        let [passed_on, kept] = self.shifting;
        self.shifting = [kept, byte];
        self.received += 1;
        passed_on
    }

    fn release(&mut self, _: Nanos) -> Result<(), Rule> {
        let [register, data] = self.shifting;
        let register = usize::from(register & 0x0F);
        self.registers.set(register, data);
        let shows_unwritten =
            |digit| self.scans(digit) && !self.registers.is_written(FIRST_DIGIT + digit);
        if self.received < 2 * self.depth || self.received % 2 == 1 {
            Err("latched leftovers, since the transfer was too short for its chain")
        } else if (SHUTDOWN + 1..DISPLAY_TEST).contains(&register) {
            Err("was sent a register that a MAX7219 does not have")
        } else if (0..8).any(shows_unwritten) {
            Err("was switched on before its digits were written")
        } else {
            Ok(())
        }
    }
}
