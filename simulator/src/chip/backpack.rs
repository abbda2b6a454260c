//! SparkFun's RGB matrix backpack with the original 4096-colour firmware: a 96-byte delay line,
//! whose two buffers change places whenever the select rises.

use std::mem;

use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Pixel};

use super::leds::{self, Led};
use super::model::{ChipConfig, Model, Rule, SpiModel};
use super::ram::mask;
use crate::time::{MICROSECOND, MILLISECOND, Nanos};

const FRAME_BYTES: usize = 96;
const TEST_PATTERN: Nanos = 1500 * MILLISECOND;
/// Eight bits at 4 MHz.
const SHORTEST_BYTE: Nanos = 2 * MICROSECOND;
const BYTE_GAP: Nanos = 64 * MICROSECOND;
/// What the firmware needs to take a byte and load the next. A byte that comes sooner is lost.
const RELOAD_TIME: Nanos = 12 * MICROSECOND;
/// The select is sampled once in a pass over the rows.
const FRAME_GAP: Nanos = 400 * MICROSECOND;
/// The wire rounds each of its times down to a nanosecond.
const ROUNDING: Nanos = 2;

pub(super) struct Backpack {
    leds: Vec<Led>,
    /// The boards up to and including this one.
    depth: usize,
    now: Nanos,
    ready_at: Nanos,
    shown: [u8; FRAME_BYTES],
    incoming: [u8; FRAME_BYTES],
    /// Bytes since the select fell.
    received: usize,
    byte_time: Nanos,
    /// The end of the last byte, or before the first the fall of the select.
    last_edge: Nanos,
    released_at: Option<Nanos>,
    broken_rule: Option<Rule>,
}

impl Backpack {
    pub(super) fn new(config: &ChipConfig<'_>) -> Self {
        Self {
            leds: leds::of(&config.tile.board),
            depth: config.depth_in_chain(),
            now: 0,
            ready_at: 0,
            shown: [0; FRAME_BYTES],
            incoming: [0; FRAME_BYTES],
            received: 0,
            byte_time: 0,
            last_edge: 0,
            released_at: None,
            broken_rule: None,
        }
    }

    fn is_starting(&self) -> bool {
        self.now < self.ready_at
    }

    fn level(&self, nibble: usize) -> u8 {
        let byte = self.shown.get(nibble / 2).copied().unwrap_or_default();
        if nibble.is_multiple_of(2) {
            byte >> 4
        } else {
            byte & 0x0F
        }
    }

    fn check_gap(&mut self, gap: Nanos) {
        if gap + ROUNDING < BYTE_GAP {
            self.broken_rule = Some("had less than 64 us after a byte");
        }
    }
}

impl Model for Backpack {
    fn advance(&mut self, now: Nanos) {
        self.now = self.now.max(now);
    }

    fn power_on(&mut self) {
        (self.shown, self.incoming) = ([0; FRAME_BYTES], [0; FRAME_BYTES]);
        self.ready_at = self.now + TEST_PATTERN;
    }

    fn draw(&self, picture: &mut Canvas) {
        for led in &self.leds {
            let levels = if self.is_starting() {
                let ramp = (led.output / 4).to_le_bytes()[0] & 0x0F;
                [ramp, 15 - ramp, ramp / 2]
            } else {
                [0, 1, 2].map(|primary| self.level(3 * led.output + primary))
            };
            let [red, green, blue] = levels.map(|level| leds::perceived_level(17 * level));
            picture.set(led.at, Pixel::rgb(red, green, blue));
        }
    }

    /// It has no registers; these are the bytes of the frame on show.
    fn flip_bit(&mut self, register: u8, bit: u8) {
        if let Some(byte) = self.shown.get_mut(usize::from(register)) {
            *byte ^= mask(bit);
        }
    }

    fn flip_any_bit(&mut self, rng: &mut Rng) {
        self.shown[rng.usize(..FRAME_BYTES)] ^= mask(rng.u8(..8));
    }

    fn register(&mut self, register: u8) -> Option<u16> {
        let byte = self.shown.get(usize::from(register));
        byte.copied().map(u16::from)
    }
}

impl SpiModel for Backpack {
    fn select(&mut self, at: Nanos) {
        if self.released_at.is_some_and(|last| at < last + FRAME_GAP) {
            self.broken_rule = Some("had less than 400 us between two frames");
        }
        (self.received, self.last_edge) = (0, at);
    }

    fn exchange(&mut self, at: Nanos, byte: u8) -> u8 {
        self.advance(at);
        let elapsed = at.saturating_sub(mem::replace(&mut self.last_edge, at));
        let mut is_lost = self.is_starting();
        if self.received == 0 {
            self.byte_time = elapsed;
            if elapsed + ROUNDING < SHORTEST_BYTE {
                self.broken_rule = Some("was clocked at more than 4 MHz");
            }
        } else {
            let gap = elapsed.saturating_sub(self.byte_time);
            self.check_gap(gap);
            is_lost |= gap < RELOAD_TIME;
        }
        let slot = &mut self.incoming[self.received % FRAME_BYTES];
        self.received += 1;
        if is_lost { 0 } else { mem::replace(slot, byte) }
    }

    fn release(&mut self, at: Nanos) -> Result<(), Rule> {
        self.advance(at);
        self.released_at = Some(at);
        self.check_gap(at.saturating_sub(self.last_edge));
        if self.received < self.depth * FRAME_BYTES || !self.received.is_multiple_of(FRAME_BYTES) {
            self.broken_rule = Some("was not sent a whole frame for every board of its chain");
        }
        if !self.is_starting() {
            mem::swap(&mut self.shown, &mut self.incoming);
        }
        self.broken_rule.take().map_or(Ok(()), Err)
    }
}
