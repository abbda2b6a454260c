//! SparkFun's RGB backpack. Each board is a delay line of one frame, so a chain is sent whole.

use std::sync::Arc;
use std::time::Duration;

use super::look::Look;
use super::{Board, ChainDriver, SpiPort, Target};
use crate::bus::BusError;
use crate::canvas::Depth;

/// 64 pixels of three nibbles.
pub(super) const FRAME_BYTES: usize = 96;
/// What the 4096-colour firmware asks for after each byte.
pub(crate) const BYTE_GAP: Duration = Duration::from_micros(64);
/// The firmware looks at the select once in a pass of up to 352 us, and swaps if it is high.
pub(crate) const FRAME_GAP: Duration = Duration::from_micros(400);

pub(super) struct Backpacks {
    boards: Vec<Arc<Board>>,
    byte_gap: Duration,
    /// Empty if unknown.
    held: Vec<u8>,
    /// A new picture has replaced the last since the last refresh.
    is_fresh: bool,
}

impl Backpacks {
    pub(super) const fn new(boards: Vec<Arc<Board>>, byte_gap: Duration) -> Self {
        Self {
            boards,
            byte_gap,
            held: Vec::new(),
            is_fresh: false,
        }
    }
}

impl ChainDriver for Backpacks {
    fn update(&mut self, port: &mut dyn SpiPort, targets: &[Target]) -> Result<(), BusError> {
        let furthest_first = self.boards.iter().zip(targets).rev();
        let frame: Vec<u8> = furthest_first
            .flat_map(|(board, target)| pack(board, target))
            .collect();
        if frame == self.held {
            return Ok(());
        }
        self.is_fresh = !self.held.is_empty();
        self.held.clear();
        let sent = port.send(&frame, self.byte_gap);
        port.rest(FRAME_GAP);
        sent.map(|()| self.held = frame)
    }

    /// A board ignores the bus for 1.5 s after power-on, and cannot say so.
    fn refresh(&mut self) {
        if !std::mem::take(&mut self.is_fresh) {
            self.forget();
        }
    }

    fn forget(&mut self) {
        self.held.clear();
    }
}

/// Red, green and blue of each pixel in turn, the high nibble of a byte first.
fn pack(board: &Board, target: &Target) -> [u8; FRAME_BYTES] {
    let mut bytes = [0; FRAME_BYTES];
    let Some(look) = Look::of(target) else {
        return bytes;
    };
    for (output, pixel) in look.leds(board.outputs()) {
        let pixel = Depth::Rgb444.reduce(pixel);
        for (nibble, level) in (3 * output..).zip([pixel.r, pixel.g, pixel.b]) {
            let shift = if nibble % 2 == 0 { 4 } else { 0 };
            bytes[nibble / 2] |= look.brightness.of(level >> 4) << shift;
        }
    }
    bytes
}
