//! An ATtiny85 with the original `neopixel_i2c` firmware, faults and all, and its strip of WS2812s.

use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Pixel};

use super::leds::{self, Led};
use super::model::{ChipConfig, I2cSlave, Model, Rule};
use super::ram::mask;
use crate::time::{MICROSECOND, MILLISECOND, Nanos};

const CONTROL: usize = 0;
const GLOBAL_COLOUR: usize = 1;
const FIRST_LED: usize = 4;
const RESET: u8 = 1 << 0;
const GLOBAL: u8 = 1 << 1;
/// Green, red and blue, the order of both the registers and the strip.
const SPOT: [u8; 3] = [0, 0xFF, 0];
const SPOT_STEP: Nanos = 70 * MILLISECOND;

/// How long the main loop may take to see a STOP, which the next START wipes out.
const STOP_LATENCY: Nanos = 3 * MICROSECOND;
const STOP_LATENCY_IN_ANIMATION: Nanos = MILLISECOND;
/// Interrupts are off while the strip is sent, and the LEDs then need a pause to latch.
const QUIET_PER_LED: Nanos = 40 * MICROSECOND;
const QUIET_TO_LATCH: Nanos = 300 * MICROSECOND;

pub(super) struct Neopixel {
    address: u8,
    leds: Vec<Led>,
    now: Nanos,
    registers: Vec<u8>,
    /// What the LEDs have latched.
    strip: Vec<[u8; 3]>,
    /// When the power-on animation began, while it runs.
    animation: Option<Nanos>,
    pointer: usize,
    /// Bytes written since the START, the pointer included.
    written: usize,
    has_read: bool,
    /// When the firmware will act on the last write, unless a START comes first.
    acts_at: Option<Nanos>,
    quiet_until: Nanos,
    broken_rule: Option<Rule>,
}

impl Neopixel {
    pub(super) fn new(config: &ChipConfig<'_>) -> Self {
        let leds = leds::of(&config.tile.board);
        let count = leds.iter().map(|led| led.output + 1).max().unwrap_or(1);
        Self {
            address: config.address(),
            leds,
            now: 0,
            registers: vec![0; FIRST_LED + 3 * count],
            strip: vec![[0; 3]; count],
            animation: Some(0),
            pointer: 0,
            written: 0,
            has_read: false,
            acts_at: None,
            quiet_until: 0,
            broken_rule: None,
        }
    }

    /// The red spot lives in the LED registers, so it spoils whatever a missed write left there.
    fn animate(&mut self, from: Nanos, until: Nanos) {
        let Some(began) = self.animation else { return };
        let step = |time: Nanos| time.saturating_sub(began) / SPOT_STEP;
        if step(until) > step(from) {
            let place = usize::try_from(step(until)).unwrap_or(0) % self.strip.len();
            self.registers[FIRST_LED..].fill(0);
            self.registers[FIRST_LED + 3 * place..][..3].copy_from_slice(&SPOT);
            self.show_registers();
        }
    }

    fn show_registers(&mut self) {
        let (colours, _) = self.registers[FIRST_LED..].as_chunks();
        self.strip.copy_from_slice(colours);
    }

    fn act_on_write(&mut self) {
        self.animation = None;
        let control = self.registers[CONTROL];
        if control & RESET != 0 {
            self.registers.fill(0);
            self.registers[GLOBAL_COLOUR..FIRST_LED].copy_from_slice(&SPOT);
            self.show_registers();
        } else if control & GLOBAL != 0 {
            let colour = [0, 1, 2].map(|index| self.registers[GLOBAL_COLOUR + index]);
            self.strip.fill(colour);
        } else {
            self.show_registers();
        }
    }

    fn advance_pointer(&mut self) {
        self.pointer = (self.pointer + 1) % self.registers.len().min(256);
    }
}

impl Model for Neopixel {
    fn advance(&mut self, now: Nanos) {
        if let Some(at) = self.acts_at.take_if(|at| *at <= now) {
            self.animate(self.now, at);
            self.act_on_write();
        }
        self.animate(self.now, now);
        self.now = self.now.max(now);
    }

    fn power_on(&mut self) {
        self.registers.fill(0);
        self.show_registers();
        (self.animation, self.acts_at) = (Some(self.now), None);
    }

    fn draw(&self, picture: &mut Canvas) {
        for led in &self.leds {
            let [green, red, blue] = self.strip[led.output].map(leds::perceived_level);
            picture.set(led.at, Pixel::rgb(red, green, blue));
        }
    }

    /// It shows with the next write, when the whole strip is sent again.
    fn flip_bit(&mut self, register: u8, bit: u8) {
        if let Some(register) = self.registers.get_mut(usize::from(register)) {
            *register ^= mask(bit);
        }
    }

    fn flip_any_bit(&mut self, rng: &mut Rng) {
        let bit = mask(rng.u8(..8));
        let bytes = if rng.bool() {
            self.registers.as_mut_slice()
        } else {
            self.strip.as_flattened_mut()
        };
        let index = rng.usize(..bytes.len());
        bytes[index] ^= bit;
    }

    fn register(&mut self, register: u8) -> Option<u16> {
        let value = self.registers.get(usize::from(register));
        value.copied().map(u16::from)
    }
}

impl I2cSlave for Neopixel {
    fn observe_start(&mut self, at: Nanos) -> Result<(), Rule> {
        self.advance(at);
        if self.acts_at.take().is_some() {
            Err("missed a write, since other traffic came straight after it")
        } else if at < self.quiet_until {
            Err("had traffic on its bus while it sent its strip")
        } else {
            Ok(())
        }
    }

    fn start(&mut self, _: Nanos, address: u8) -> bool {
        (self.written, self.has_read) = (0, false);
        address == self.address
    }

    fn receive(&mut self, at: Nanos, byte: u8) -> bool {
        self.advance(at);
        if self.written > 0 {
            self.registers[self.pointer] = byte;
            self.advance_pointer();
        } else if usize::from(byte) < self.registers.len() {
            self.pointer = byte.into();
        } else {
            return false;
        }
        self.written += 1;
        true
    }

    fn transmit(&mut self, _: Nanos) -> u8 {
        self.has_read = true;
        let byte = self.registers[self.pointer];
        self.advance_pointer();
        byte
    }

    fn stop(&mut self, at: Nanos) {
        self.advance(at);
        if self.has_read {
            self.pointer = 0;
        } else if !self.written.is_multiple_of(256) {
            let delay = self
                .animation
                .map_or(STOP_LATENCY, |_| STOP_LATENCY_IN_ANIMATION);
            self.acts_at = Some(at + delay);
            self.quiet_until = at + self.strip.len() as Nanos * QUIET_PER_LED + QUIET_TO_LATCH;
        } else if self.written > 0 {
            // The firmware counts them, and the pointer, in eight bits.
            self.broken_rule = Some("was sent exactly 255 data bytes, which it never shows");
        }
    }

    fn take_broken_rule(&mut self) -> Option<Rule> {
        self.broken_rule.take()
    }
}
