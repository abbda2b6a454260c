//! An SPI master, and boards that share its clock and select, each feeding the next.

use std::time::Duration;

use fastrand::Rng;

use super::chip::{HarnessCommand, SimavrBoard};
use super::panel::{RgbPicture, RowPeriod, last_scan};
use crate::rig::{ms, us};

/// Resonators are good to 0.5 %.
const CLOCK_ERRORS: [f64; 3] = [-0.01, 0.01, 0.0];

/// What the original firmware's documentation asks for between frames.
pub(super) const FRAME_GAP: Duration = us(297);

#[derive(Clone, Copy, Debug)]
pub(super) struct SpiTiming {
    pub(super) clock_hz: u32,
    pub(super) byte_gap: Duration,
}

impl SpiTiming {
    /// What the original firmware's documentation asks for.
    pub(super) const ORIGINAL: Self = Self {
        clock_hz: 4_000_000,
        byte_gap: us(64),
    };
    /// What docs/backpack-firmware.md allows.
    pub(super) const FASTEST: Self = Self {
        byte_gap: us(6),
        ..Self::ORIGINAL
    };
}

pub(super) struct Chain {
    /// The nearest first.
    pub(super) chips: Vec<SimavrBoard>,
    pub(super) now: Duration,
}

impl Chain {
    pub(super) fn start(boards: usize) -> Self {
        let mut chain = Self::power_on(boards);
        chain.wait(ms(1));
        chain
    }

    pub(super) fn power_on(boards: usize) -> Self {
        let errors = CLOCK_ERRORS.into_iter().cycle().take(boards);
        Self {
            chips: errors.map(SimavrBoard::power_on).collect(),
            now: Duration::ZERO,
        }
    }

    pub(super) fn wait(&mut self, duration: Duration) {
        self.now += duration;
        for chip in &mut self.chips {
            chip.run_until(self.now);
        }
    }

    pub(super) fn select(&mut self, is_selected: bool) {
        for chip in &mut self.chips {
            chip.queue(self.now, HarnessCommand::Select, u8::from(!is_selected));
        }
    }

    /// Sends each byte and then its gap. Returns what the last board sent.
    pub(super) fn clock(&mut self, bytes: &[u8], timing: SpiTiming) -> Vec<u8> {
        let length = Duration::from_secs(8) / timing.clock_hz;
        let mut returned = Vec::new();
        for batch in bytes.chunks(192) {
            let (start, mut batch) = (self.now, batch.to_vec());
            for chip in &mut self.chips {
                self.now = start;
                for byte in batch {
                    chip.queue(self.now, HarnessCommand::BeginByte, 0);
                    chip.queue(self.now + length, HarnessCommand::EndByte, byte);
                    self.now += length + timing.byte_gap;
                }
                batch = chip.run_until(self.now);
            }
            returned.extend(batch);
        }
        returned
    }

    /// The first clock follows the select at once.
    pub(super) fn send(&mut self, bytes: &[u8], timing: SpiTiming) -> Vec<u8> {
        self.select(true);
        let returned = self.clock(bytes, timing);
        self.select(false);
        returned
    }

    /// Each board's row periods that have ended since the last call.
    pub(super) fn take_row_periods(&mut self) -> Vec<Vec<RowPeriod>> {
        let take = |chip: &mut SimavrBoard| std::mem::take(&mut chip.panel.periods);
        self.chips.iter_mut().map(take).collect()
    }

    /// Waits for a whole scan of any new frame, and rebuilds each board's picture from its pins.
    pub(super) fn pictures(&mut self) -> Vec<RgbPicture> {
        self.wait(ms(6));
        let periods = self.take_row_periods();
        periods.iter().map(|periods| last_scan(periods)).collect()
    }

    pub(super) fn missed_bytes(&self) -> usize {
        self.chips.iter().map(|chip| chip.missed_bytes).sum()
    }
}

/// The furthest board first, its bottom row first, and two levels to a byte.
pub(super) fn pack(pictures: &[RgbPicture]) -> Vec<u8> {
    let rows = pictures.iter().rev().flat_map(|rows| rows.iter().rev());
    let levels: Vec<u8> = rows.flatten().flatten().copied().collect();
    let pairs = levels.chunks(2);
    pairs.map(|pair| pair[0] << 4 | pair[1]).collect()
}

pub(super) fn noise(seed: u64, boards: usize) -> Vec<RgbPicture> {
    let mut rng = Rng::with_seed(seed);
    let mut pictures = vec![RgbPicture::default(); boards];
    let levels = pictures.iter_mut().flatten().flatten().flatten();
    levels.for_each(|level| *level = rng.u8(..16));
    pictures
}
