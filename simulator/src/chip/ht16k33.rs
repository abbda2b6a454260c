//! The HT16K33: sixteen bytes of RAM, and four commands that cannot be read back.

use fastrand::Rng;
use tilesign_orchestrator::canvas::Canvas;

use super::leds::{self, Led};
use super::model::{ChipConfig, I2cSlave, Model, Rule};
use super::ram::{Ram, mask};
use crate::time::{MILLISECOND, Nanos, seconds};

const RAM_BYTES: u8 = 16;
/// The commands, each with its setting in the low nibble.
const SYSTEM: u8 = 0x20;
const DISPLAY: u8 = 0x80;
const ROW_INT: u8 = 0xA0;
const DIMMING: u8 = 0xE0;
const START_UP: Nanos = MILLISECOND;

pub(super) struct Ht16k33 {
    address: u8,
    leds: Vec<Led>,
    /// Its oscillator's rate, with 1 the nominal.
    oscillator_rate: f64,
    rng: Rng,
    now: Nanos,
    ready_at: Nanos,
    ram: Ram,
    settings: CommandSettings,
    pointer: u8,
    expecting: Expecting,
    broken_rule: Option<Rule>,
}

struct CommandSettings {
    system: u8,
    display: u8,
    row_int: u8,
    dimming: u8,
}

impl CommandSettings {
    const POWER_ON: Self = Self {
        system: 0,
        display: 0,
        row_int: 0,
        dimming: 0x0F,
    };

    fn of_command(&mut self, command: u8) -> Option<&mut u8> {
        match command {
            SYSTEM => Some(&mut self.system),
            DISPLAY => Some(&mut self.display),
            ROW_INT => Some(&mut self.row_int),
            DIMMING => Some(&mut self.dimming),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expecting {
    Command,
    Pixels,
    Stop,
}

impl Ht16k33 {
    pub(super) fn new(mut config: ChipConfig<'_>) -> Self {
        Self {
            address: config.address(),
            leds: leds::of(&config.tile.board),
            oscillator_rate: 1.0 + config.oscillator_error,
            now: 0,
            ready_at: 0,
            ram: Ram::random(RAM_BYTES.into(), &mut config.rng),
            settings: CommandSettings::POWER_ON,
            pointer: 0,
            expecting: Expecting::Command,
            broken_rule: None,
            rng: config.rng,
        }
    }

    fn is_lit(&self) -> bool {
        !self.is_asleep() && self.settings.display & 1 == 1
    }

    /// Zero for steady; 1, 2 and 3 for 2 Hz, 1 Hz and 0.5 Hz.
    fn blink_rate(&self) -> u8 {
        self.settings.display >> 1 & 3
    }

    fn execute(&mut self, command: u8) {
        self.expecting = Expecting::Stop;
        match command {
            0x00..=0x0F => (self.pointer, self.expecting) = (command, Expecting::Pixels),
            // The key scan, to which no board has anything wired.
            0x40..=0x45 | 0x60 => self.pointer = command,
            0x20 | 0x21 | 0x80..=0x87 | 0xA0 | 0xA1 | 0xA3 | 0xE0..=0xEF => {
                let is_heard = !self.is_asleep() || command & 0xF0 == SYSTEM;
                if is_heard && let Some(setting) = self.settings.of_command(command & 0xF0) {
                    *setting = command & 0x0F;
                }
            }
            _ => self.broken_rule = Some("was sent a command that an HT16K33 does not have"),
        }
        let is_unwritten = |led: &Led| !self.ram.is_written(led.output / 8);
        if self.is_lit() && self.leds.iter().any(is_unwritten) {
            self.broken_rule = Some("was switched on before its RAM was written");
        }
    }
}

impl Model for Ht16k33 {
    fn advance(&mut self, now: Nanos) {
        self.now = self.now.max(now);
    }

    fn power_on(&mut self) {
        self.ram = Ram::random(RAM_BYTES.into(), &mut self.rng);
        self.settings = CommandSettings::POWER_ON;
        self.ready_at = self.now + START_UP;
    }

    fn draw(&self, picture: &mut Canvas) {
        let is_interrupt_pin = |led: &Led| self.settings.row_int & 1 == 1 && led.output % 16 == 15;
        for led in &self.leds {
            if self.is_lit() && self.ram.bit(led.output) && !is_interrupt_pin(led) {
                led.shine(picture, u8::MAX, self.blink_rate() != 0);
            }
        }
    }

    fn light(&mut self) -> u8 {
        // n + 1 sixteenths.
        self.settings.dimming << 4 | 0x0F
    }

    fn flip_bit(&mut self, register: u8, bit: u8) {
        match self.settings.of_command(register) {
            Some(setting) => *setting ^= mask(bit) & 0x0F,
            None => self.ram.flip(register.into(), bit),
        }
    }

    fn flip_any_bit(&mut self, rng: &mut Rng) {
        let (register, bits) = match rng.u8(..RAM_BYTES + 4) {
            16 => (SYSTEM, 1),
            17 => (DISPLAY, 3),
            18 => (ROW_INT, 1),
            19 => (DIMMING, 4),
            byte => (byte, 8),
        };
        self.flip_bit(register, rng.u8(..bits));
    }

    fn register(&mut self, register: u8) -> Option<u16> {
        let in_ram = (register < RAM_BYTES).then(|| self.ram.get(register.into()));
        let setting = self.settings.of_command(register).copied();
        setting.or(in_ram).map(u16::from)
    }

    fn blink_is_lit(&self) -> bool {
        let hertz = self.oscillator_rate * 4.0 / f64::from(1_u8 << self.blink_rate());
        self.blink_rate() == 0 || (seconds(self.now) * hertz).fract() < 0.5
    }

    fn is_asleep(&self) -> bool {
        self.settings.system & 1 == 0
    }
}

impl I2cSlave for Ht16k33 {
    fn start(&mut self, at: Nanos, address: u8) -> bool {
        self.expecting = Expecting::Command;
        address == self.address && at >= self.ready_at
    }

    fn receive(&mut self, _: Nanos, byte: u8) -> bool {
        match self.expecting {
            Expecting::Command => self.execute(byte),
            Expecting::Pixels if self.is_asleep() => {
                self.broken_rule = Some("was sent pixels in standby, which refuses them");
            }
            Expecting::Pixels => {
                self.ram.set(self.pointer.into(), byte);
                self.pointer = (self.pointer + 1) % RAM_BYTES;
            }
            Expecting::Stop => self.broken_rule = Some("was sent more after a command"),
        }
        true
    }

    fn transmit(&mut self, _: Nanos) -> u8 {
        let byte = self.ram.get(self.pointer.into());
        if self.pointer < RAM_BYTES {
            self.pointer = (self.pointer + 1) % RAM_BYTES;
        }
        byte
    }

    fn stop(&mut self, _: Nanos) {}

    fn take_broken_rule(&mut self) -> Option<Rule> {
        self.broken_rule.take()
    }
}
