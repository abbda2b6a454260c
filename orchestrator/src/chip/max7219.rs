//! A chain of MAX7219s. Every transfer has one word for each chip, and nothing can be read.

use std::sync::Arc;
use std::time::Duration;

use super::lit_picture::{LitPicture, is_lit, set_bit};
use super::{Board, ChainDriver, SpiPort, Target};
use crate::bus::BusError;

const FIRST_DIGIT: u8 = 0x01;
const DECODE: u8 = 0x09;
const INTENSITY: u8 = 0x0A;
const SCAN_LIMIT: u8 = 0x0B;
const RUN: u8 = 0x0C;
/// Lights everything at full current, even in shutdown.
const DISPLAY_TEST: u8 = 0x0F;

/// A register and its value.
type Word = [u8; 2];
const NO_OP: Word = [0, 0];

/// How many refreshes pass between two resends of every register.
const REFRESHES_PER_RESEND: usize = 4;

pub(super) struct Max7219Chain {
    chips: Vec<Max7219>,
    refreshes: usize,
}

struct Max7219 {
    board: Arc<Board>,
    shadow: [Option<u8>; 16],
}

impl Max7219Chain {
    pub(super) fn new(boards: &[Arc<Board>]) -> Self {
        let chip = |board: &Arc<Board>| Max7219 {
            board: Arc::clone(board),
            shadow: [None; 16],
        };
        Self {
            chips: boards.iter().map(chip).collect(),
            refreshes: 0,
        }
    }
}

impl Max7219 {
    /// The words that bring it to `target`, in the order that they must go.
    fn changes(&mut self, target: &Target) -> Vec<Word> {
        let mut words = vec![[DISPLAY_TEST, 0]];
        if let Some(picture) = LitPicture::of(target) {
            if self.shadow[usize::from(RUN)] == Some(0) {
                // Shutdown is also the power-on state, so a reset may have gone unseen.
                self.shadow.fill(None);
            }
            let mut digits = [0; 8];
            for (output, pixel) in picture.leds(self.board.outputs()) {
                set_bit(&mut digits, output, is_lit(pixel));
            }
            words.extend([[DECODE, 0], [SCAN_LIMIT, 7]]);
            words.extend((FIRST_DIGIT..).zip(digits).map(Word::from));
            words.extend([[INTENSITY, picture.brightness.of(16) - 1], [RUN, 1]]);
        } else {
            words.push([RUN, 0]);
        }
        words.retain(|&[register, value]| self.shadow[usize::from(register)] != Some(value));
        words
    }
}

impl ChainDriver for Max7219Chain {
    /// Chips need not be sent the same register, so the busiest sets the number of transfers.
    fn update(&mut self, port: &mut dyn SpiPort, targets: &[Target]) -> Result<(), BusError> {
        let pairs = self.chips.iter_mut().zip(targets);
        let changes: Vec<_> = pairs.map(|(chip, target)| chip.changes(target)).collect();
        for turn in 0..changes.iter().map(Vec::len).max().unwrap_or(0) {
            let word = |words: &Vec<Word>| words.get(turn).copied().unwrap_or(NO_OP);
            let furthest_first: Vec<u8> = changes.iter().rev().flat_map(word).collect();
            // After a short transfer, any chip may have latched any word.
            port.send(&furthest_first, Duration::ZERO)
                .inspect_err(|_| self.forget())?;
            for (chip, [register, value]) in self.chips.iter_mut().zip(changes.iter().map(word)) {
                chip.shadow[usize::from(register)] = Some(value);
            }
        }
        Ok(())
    }

    fn refresh(&mut self) {
        self.refreshes = self.refreshes.wrapping_add(1);
        if self.refreshes.is_multiple_of(REFRESHES_PER_RESEND) {
            self.forget();
        }
        for chip in &mut self.chips {
            chip.shadow[usize::from(DISPLAY_TEST)] = None;
        }
    }

    fn forget(&mut self) {
        for chip in &mut self.chips {
            chip.shadow.fill(None);
        }
    }
}
