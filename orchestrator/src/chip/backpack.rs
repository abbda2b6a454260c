//! SparkFun's RGB backpack. Each board is a delay line of one frame, so a chain is sent whole.

use std::sync::Arc;
use std::time::Duration;

use super::lit_picture::LitPicture;
use super::wire::{BACKPACK_FRAME_BYTES, BACKPACK_FRAME_GAP};
use super::{Board, ChainDriver, SpiPort, Target};
use crate::bus::BusError;
use crate::canvas::Depth;

pub(super) struct BackpackChain {
    boards: Vec<Arc<Board>>,
    byte_gap: Duration,
    /// Empty if unknown.
    held: Vec<u8>,
    /// A new picture has replaced the last since the last refresh.
    is_fresh: bool,
}

impl BackpackChain {
    pub(super) const fn new(boards: Vec<Arc<Board>>, byte_gap: Duration) -> Self {
        Self {
            boards,
            byte_gap,
            held: Vec::new(),
            is_fresh: false,
        }
    }
}

impl ChainDriver for BackpackChain {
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
        port.rest(BACKPACK_FRAME_GAP);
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
fn pack(board: &Board, target: &Target) -> [u8; BACKPACK_FRAME_BYTES] {
    let mut bytes = [0; BACKPACK_FRAME_BYTES];
    let Some(picture) = LitPicture::of(target) else {
        return bytes;
    };
    for (output, pixel) in picture.leds(board.outputs()) {
        let pixel = Depth::Rgb444.reduce(pixel);
        for (nibble, level) in (3 * output..).zip([pixel.r, pixel.g, pixel.b]) {
            let shift = if nibble % 2 == 0 { 4 } else { 0 };
            bytes[nibble / 2] |= picture.brightness.of(level >> 4) << shift;
        }
    }
    bytes
}
