//! The IS31FL3731: eight frames of 144 PWM values, and a page of functions that shows one of them.

use std::array;

use fastrand::Rng;
use tilesign_orchestrator::canvas::Canvas;

use super::leds::{self, Led};
use super::model::{ChipConfig, I2cSlave, Model, Rule};
use super::ram::{Ram, mask};
use crate::time::{MILLISECOND, Nanos, seconds};

const PAGE_SELECTOR: u8 = 0xFD;
const FUNCTION_PAGE: u8 = 0x0B;
const FRAMES: u8 = 8;
const OUTPUTS: usize = 144;

// A frame starts with an enable bit for each output.
const BLINK_BITS: usize = 0x12;
const PWM: usize = 0x24;
const FRAME_BYTES: u8 = 0xB4;

const MODE: usize = 0x00;
const PICTURE: usize = 0x01;
const AUTOPLAY_DELAY: usize = 0x03;
const OPTIONS: usize = 0x05;
const FRAME_STATE: usize = 0x07;
const SHUTDOWN: usize = 0x0A;
const FUNCTIONS: usize = 0x0D;

const MODE_PLAYING: u8 = 0b11 << 3;
const OPTION_BLINK: u8 = 1 << 3;
const OPTION_FIRST_FRAMES_PWM: u8 = 1 << 5;

pub(super) struct Is31fl3731 {
    address: u8,
    leds: Vec<Led>,
    fitted: [bool; OUTPUTS],
    /// Its oscillator's rate, with 1 the nominal.
    oscillator_rate: f64,
    rng: Rng,
    now: Nanos,
    frames: [Ram; FRAMES as usize],
    functions: [u8; FUNCTIONS],
    /// The datasheet gives it no power-on value.
    page: Option<u8>,
    pointer: u8,
    /// Bytes since the last START.
    count: usize,
    broken_rule: Option<Rule>,
}

fn random_frames(rng: &mut Rng) -> [Ram; FRAMES as usize] {
    array::from_fn(|_| Ram::random(FRAME_BYTES.into(), rng))
}

impl Is31fl3731 {
    pub(super) fn new(mut config: ChipConfig<'_>) -> Self {
        let leds = leds::of(&config.tile.board);
        Self {
            address: config.address(),
            fitted: array::from_fn(|output| leds.iter().any(|led| led.output == output)),
            leds,
            oscillator_rate: 1.0 + config.oscillator_error,
            now: 0,
            frames: random_frames(&mut config.rng),
            functions: [0; FUNCTIONS],
            page: None,
            pointer: 0,
            count: 0,
            broken_rule: None,
            rng: config.rng,
        }
    }

    /// Any mode but the picture mode is taken to play all eight frames for ever.
    fn frame_on_show(&self) -> u8 {
        if self.functions[MODE] & MODE_PLAYING == 0 {
            return self.functions[PICTURE] % FRAMES;
        }
        let units = match self.functions[AUTOPLAY_DELAY] & 0x3F {
            0 => 64,
            units => Nanos::from(units),
        };
        (self.now / (units * 11 * MILLISECOND)).to_le_bytes()[0] % FRAMES
    }

    /// The frames that give the enable and blink bits, and the PWM values.
    fn sources(&self) -> (&Ram, &Ram) {
        let frame = &self.frames[usize::from(self.frame_on_show())];
        match self.functions[OPTIONS] & OPTION_FIRST_FRAMES_PWM {
            0 => (frame, frame),
            _ => (frame, &self.frames[0]),
        }
    }

    fn blinks(&self) -> bool {
        self.functions[OPTIONS] & OPTION_BLINK != 0
    }

    fn page(&mut self) -> u8 {
        self.page.unwrap_or_else(|| {
            self.broken_rule = Some("was used before a page was selected");
            self.rng.u8(..FRAMES)
        })
    }

    fn store(&mut self, byte: u8) {
        if self.pointer == PAGE_SELECTOR {
            self.page = Some(byte);
            if byte >= FRAMES && byte != FUNCTION_PAGE {
                self.broken_rule = Some("had a reserved page selected");
            }
            return;
        }
        let register = usize::from(self.pointer);
        match self.page() {
            FUNCTION_PAGE if register == FRAME_STATE => {}
            FUNCTION_PAGE if register < FUNCTIONS => self.functions[register] = byte,
            page @ ..FRAMES if self.pointer < FRAME_BYTES => {
                self.frames[usize::from(page)].set(register, byte);
            }
            _ => self.broken_rule = Some("was written beyond the end of a page"),
        }
    }

    fn rule_broken_by_frame(&self) -> Option<Rule> {
        let (bits, values) = self.sources();
        (0..OUTPUTS).find_map(|output| {
            let is_defined = values.is_written(PWM + output)
                && (!self.blinks() || bits.is_written(BLINK_BITS + output / 8));
            if !bits.is_written(output / 8) || bits.bit(output) && !is_defined {
                Some("shows a frame that was never written")
            } else if bits.bit(output) && !self.fitted[output] {
                Some("has an output enabled where no LED is fitted")
            } else {
                None
            }
        })
    }
}

impl Model for Is31fl3731 {
    fn advance(&mut self, now: Nanos) {
        self.now = self.now.max(now);
    }

    fn power_on(&mut self) {
        self.frames = random_frames(&mut self.rng);
        self.functions = [0; FUNCTIONS];
        self.page = None;
    }

    fn draw(&self, picture: &mut Canvas) {
        let (bits, values) = self.sources();
        for led in &self.leds {
            if !self.is_asleep() && bits.bit(led.output) {
                let blinks = self.blinks() && bits.bit(8 * BLINK_BITS + led.output);
                led.shine(
                    picture,
                    leds::perceived_level(values.get(PWM + led.output)),
                    blinks,
                );
            }
        }
    }

    /// A function register up to 0x0C, and beyond that one of the frame on show.
    fn flip_bit(&mut self, register: u8, bit: u8) {
        let frame = usize::from(self.frame_on_show());
        match self.functions.get_mut(usize::from(register)) {
            Some(function) => *function ^= mask(bit),
            None => self.frames[frame].flip(register.into(), bit),
        }
    }

    fn flip_any_bit(&mut self, rng: &mut Rng) {
        let bit = rng.u8(..8);
        let frame = match rng.u8(..16) {
            0 => return self.functions[MODE] ^= mask(bit),
            1 => return self.functions[PICTURE] ^= mask(bit),
            2 => return self.functions[OPTIONS] ^= mask(bit),
            3 => return self.functions[SHUTDOWN] ^= mask(bit),
            4..8 => rng.u8(..FRAMES),
            _ => self.frame_on_show(),
        };
        self.frames[usize::from(frame)].flip(rng.u8(..FRAME_BYTES).into(), bit);
    }

    /// Numbered as for [`Self::flip_bit`].
    fn register(&mut self, register: u8) -> Option<u16> {
        let in_frame = (register < FRAME_BYTES).then(|| self.sources().0.get(register.into()));
        let function = self.functions.get(usize::from(register)).copied();
        function.or(in_frame).map(u16::from)
    }

    fn blink_is_lit(&self) -> bool {
        let period = 0.27 * f64::from((self.functions[OPTIONS] & 7).max(1));
        !self.blinks() || (seconds(self.now) * self.oscillator_rate / period).fract() < 0.5
    }

    fn is_asleep(&self) -> bool {
        self.functions[SHUTDOWN] & 1 == 0
    }
}

impl I2cSlave for Is31fl3731 {
    fn start(&mut self, _: Nanos, address: u8) -> bool {
        self.count = 0;
        address == self.address
    }

    fn receive(&mut self, _: Nanos, byte: u8) -> bool {
        if self.count == 0 {
            self.pointer = byte;
        } else {
            self.store(byte);
            self.pointer = self.pointer.saturating_add(1);
        }
        self.count += 1;
        true
    }

    fn transmit(&mut self, _: Nanos) -> u8 {
        self.count += 1;
        if self.count > 1 {
            self.broken_rule = Some("was read in a burst, which its datasheet does not promise");
        }
        let register = usize::from(self.pointer);
        match self.page() {
            FUNCTION_PAGE if register == FRAME_STATE => self.frame_on_show(),
            FUNCTION_PAGE => self.functions.get(register).copied().unwrap_or_default(),
            page @ ..FRAMES if self.is_asleep() => self.frames[usize::from(page)].get(register),
            _ => {
                self.broken_rule = Some("had a frame read while it was running");
                self.rng.u8(..)
            }
        }
    }

    fn stop(&mut self, _: Nanos) {
        if !self.is_asleep() {
            self.broken_rule = self.broken_rule.or_else(|| self.rule_broken_by_frame());
        }
    }

    fn take_broken_rule(&mut self) -> Option<Rule> {
        self.broken_rule.take()
    }
}
