//! The PCA9622: sixteen PWM outputs, eight for rows and eight for columns, and no scan of its own.

mod averager;

use std::array;

use fastrand::Rng;
use tilesign_orchestrator::canvas::Canvas;

use self::averager::{MATRIX_SIZE, Pins, ScanAverager};
use super::leds::{self, Led};
use super::model::{ChipConfig, I2cSlave, Model, Rule};
use super::ram::mask;
use crate::time::{MICROSECOND, Nanos, seconds};

const MODE1: usize = 0x00;
const MODE2: usize = 0x01;
const PWM: usize = 0x02;
const GROUP_DUTY: usize = 0x12;
const GROUP_PERIOD: usize = 0x13;
const OUTPUT_STATES: usize = 0x14;
const SUB_CALLS: usize = 0x18;
const ALL_CALL: usize = 0x1B;
const REGISTERS: usize = 0x1C;

const MODE1_SLEEP: u8 = 1 << 4;
const MODE2_BLINK: u8 = 1 << 5;
const MODE2_AT_ACK: u8 = 1 << 3;
/// Bit 4 must stay 0, and bits 2:0 must stay 101.
const MODE2_RESERVED: u8 = 0b1_0111;
const IN_GROUP: u8 = 3;
const OSCILLATOR_START: Nanos = 500 * MICROSECOND;

const POWER_ON: [u8; REGISTERS] = {
    let mut registers = [0; REGISTERS];
    (registers[MODE1], registers[MODE2]) = (0x91, 0x05);
    registers[GROUP_DUTY] = 0xFF;
    (registers[SUB_CALLS], registers[SUB_CALLS + 1]) = (0xE2, 0xE4);
    (registers[SUB_CALLS + 2], registers[ALL_CALL]) = (0xE8, 0xE0);
    registers
};

pub(super) struct Pca9622 {
    address: u8,
    leds: Vec<Led>,
    now: Nanos,
    registers: [u8; REGISTERS],
    running_from: Nanos,
    pointer: usize,
    expects_control: bool,
    /// Whether this transfer came to a shared address (all-call or sub-call) and not to its own.
    is_shared_address: bool,
    averager: ScanAverager,
    broken_rule: Option<Rule>,
}

impl Pca9622 {
    pub(super) fn new(config: &ChipConfig<'_>) -> Self {
        Self {
            address: config.address(),
            leds: leds::of(&config.tile.board),
            now: 0,
            registers: POWER_ON,
            running_from: 0,
            pointer: 0,
            expects_control: true,
            is_shared_address: false,
            averager: ScanAverager::default(),
            broken_rule: None,
        }
    }

    /// Bit 0 of MODE1 enables the last of the four shared addresses, and bit 3 the first.
    fn shares(&self, address: u8) -> bool {
        (0..4).any(|bit| {
            self.registers[MODE1] >> bit & 1 == 1 && self.registers[ALL_CALL - bit] >> 1 == address
        })
    }

    fn state_of(&self, pin: usize) -> u8 {
        self.registers[OUTPUT_STATES + pin / 4] >> (pin % 4 * 2) & 3
    }

    fn blinks(&self, pin: usize) -> bool {
        self.state_of(pin) == IN_GROUP && self.registers[MODE2] & MODE2_BLINK != 0
    }

    fn duty_of(&self, pin: usize) -> f64 {
        let share = |register: usize| f64::from(self.registers[register]) / 255.0;
        match self.state_of(pin) {
            0 => 0.0,
            1 => 1.0,
            // Sleep stops the oscillator, which an output that is simply on does not need.
            _ if self.is_asleep() => 0.0,
            IN_GROUP if !self.blinks(pin) => share(PWM + pin) * share(GROUP_DUTY),
            _ => share(PWM + pin),
        }
    }

    fn drive_pins(&mut self) {
        let selected = (0..MATRIX_SIZE).filter(|&row| self.duty_of(row) > 0.0);
        let pins = Pins {
            rows: selected.fold(0, |rows, row| rows | 1 << row),
            columns: array::from_fn(|column| self.duty_of(MATRIX_SIZE + column)),
        };
        self.averager.record(self.now, pins);
    }

    fn take_control(&mut self, byte: u8) -> bool {
        let register = usize::from(byte & 0x1F);
        if register >= REGISTERS {
            return false;
        }
        if (1..4).contains(&(byte >> 5)) && !self.is_shared_address {
            self.broken_rule = Some("was sent a reserved kind of auto-increment");
        }
        (self.pointer, self.expects_control) = (register, false);
        self.registers[MODE1] = byte & 0xE0 | self.registers[MODE1] & 0x1F;
        true
    }

    fn store(&mut self, mut byte: u8) {
        match self.pointer {
            _ if self.is_shared_address => {
                self.broken_rule = Some("stored data meant for another chip");
            }
            MODE2 if byte & MODE2_RESERVED != POWER_ON[MODE2] => {
                self.broken_rule = Some("had reserved bits of MODE2 changed");
            }
            PWM..=GROUP_PERIOD if !self.is_asleep() && self.now < self.running_from => {
                self.broken_rule = Some("was sent PWM values within 500 us of waking");
            }
            _ => {}
        }
        if self.pointer == MODE1 {
            byte = self.registers[MODE1] & 0xE0 | byte & 0x1F;
            if self.is_asleep() {
                self.running_from = self.now + OSCILLATOR_START;
            }
        }
        self.registers[self.pointer] = byte;
    }

    fn advance_pointer(&mut self) {
        let (first, last) = match self.registers[MODE1] >> 5 {
            0b100 => (MODE1, ALL_CALL),
            0b101 => (PWM, GROUP_DUTY - 1),
            0b110 => (GROUP_DUTY, GROUP_PERIOD),
            0b111 => (PWM, GROUP_PERIOD),
            _ => return,
        };
        self.pointer = if self.pointer == last {
            first
        } else {
            (self.pointer + 1) % REGISTERS
        };
    }
}

impl Model for Pca9622 {
    fn advance(&mut self, now: Nanos) {
        self.now = self.now.max(now);
    }

    fn power_on(&mut self) {
        self.registers = POWER_ON;
        self.drive_pins();
    }

    fn draw(&self, picture: &mut Canvas) {
        for led in &self.leds {
            let (row, column) = (
                led.output / MATRIX_SIZE % MATRIX_SIZE,
                led.output % MATRIX_SIZE,
            );
            let level = leds::perceived_level_of_share(self.averager.light(self.now, row, column));
            led.shine(picture, level, self.blinks(MATRIX_SIZE + column));
        }
    }

    fn flip_bit(&mut self, register: u8, bit: u8) {
        if let Some(register) = self.registers.get_mut(usize::from(register)) {
            *register ^= mask(bit);
        }
        self.drive_pins();
    }

    fn flip_any_bit(&mut self, rng: &mut Rng) {
        self.registers[rng.usize(..SUB_CALLS)] ^= mask(rng.u8(..8));
        self.drive_pins();
    }

    fn register(&mut self, register: u8) -> Option<u16> {
        let value = self.registers.get(usize::from(register));
        value.copied().map(u16::from)
    }

    fn blink_is_lit(&self) -> bool {
        let period = (f64::from(self.registers[GROUP_PERIOD]) + 1.0) / 24.0;
        (seconds(self.now) / period).fract() <= f64::from(self.registers[GROUP_DUTY]) / 255.0
    }

    fn is_asleep(&self) -> bool {
        self.registers[MODE1] & MODE1_SLEEP != 0
    }
}

impl I2cSlave for Pca9622 {
    fn start(&mut self, _: Nanos, address: u8) -> bool {
        self.expects_control = true;
        self.is_shared_address = address != self.address;
        !self.is_shared_address || self.shares(address)
    }

    fn receive(&mut self, at: Nanos, byte: u8) -> bool {
        self.advance(at);
        if self.expects_control {
            return self.take_control(byte);
        }
        self.store(byte);
        self.advance_pointer();
        if self.registers[MODE2] & MODE2_AT_ACK != 0 {
            self.drive_pins();
        }
        true
    }

    fn transmit(&mut self, _: Nanos) -> u8 {
        let byte = self.registers[self.pointer];
        self.advance_pointer();
        byte
    }

    fn stop(&mut self, at: Nanos) {
        self.advance(at);
        self.drive_pins();
    }

    fn take_broken_rule(&mut self) -> Option<Rule> {
        self.broken_rule.take()
    }
}
