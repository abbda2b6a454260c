//! Lighting the rows in turn, by binary code modulation.
//!
//! A row lasts 16 units: one dark, so that the last row does not ghost into it, and then 1, 2, 4
//! and 8 for the four bits of a level. Level `v` is so lit for `v` sixteenths of its row's time.
//! Each plane is shifted while the one before is lit, and the longest covers preparing the next row.

use crate::frames::{FrameAccess, ROWS, read_row};
use crate::planes::{Columns, split};

/// 32 us, so a scan takes 8 x 16 x 32 us: 244 Hz.
const UNIT_TICKS: u16 = 512;
/// A step that began later than this has its full length, rather than catching up.
const SLACK_TICKS: u16 = UNIT_TICKS / 2;

/// The LEDs' drivers, and a clock.
pub trait Panel {
    /// Ticks of 16 MHz. The count wraps.
    fn now(&mut self) -> u16;
    /// Loads the shift registers, which changes nothing that is lit.
    fn shift(&mut self, columns: Columns);
    /// Lights the columns last shifted.
    fn show(&mut self);
    /// Darkens all columns, and moves to the row whose bit is set.
    fn blank(&mut self, row_bit: u8);
}

/// Where the scan is.
pub struct Scanner {
    row: u8,
    /// `1 << row`, which on an AVR is a loop that would delay some rows more than others.
    row_bit: u8,
    step_start: u16,
    step_ticks: u16,
}

impl Scanner {
    /// Before the first row.
    pub const START: Self = Self {
        row: 0,
        row_bit: 1,
        step_start: 0,
        step_ticks: 0,
    };

    /// Lights the next row from the frame now on show. Returns as its last plane begins, and must
    /// be called again at once.
    pub fn scan_row<P: Panel>(&mut self, panel: &mut P, frames: &mut impl FrameAccess) {
        let (planes, row_bit) = (split(&read_row(frames, self.row)), self.row_bit);
        let mut ticks = UNIT_TICKS;
        for &columns in &planes {
            panel.shift(columns);
            if ticks == UNIT_TICKS {
                self.next_step(panel, UNIT_TICKS, |panel| panel.blank(row_bit));
            }
            self.next_step(panel, ticks, P::show);
            ticks *= 2;
        }
        self.row = (self.row + 1) % ROWS;
        self.row_bit = row_bit.rotate_left(1);
    }

    /// Waits for the step in progress to end, and begins one of `ticks`. Steps are timed from when
    /// they were due, so the bus's interrupts move their edges a little but do not add up.
    fn next_step<P: Panel>(&mut self, panel: &mut P, ticks: u16, begin: impl FnOnce(&mut P)) {
        let (start, length) = (self.step_start, self.step_ticks);
        let elapsed = loop {
            let elapsed = panel.now().wrapping_sub(start);
            if elapsed >= length {
                break elapsed;
            }
        };
        begin(panel);
        let is_late = elapsed - length > SLACK_TICKS;
        self.step_start = start.wrapping_add(if is_late { elapsed } else { length });
        self.step_ticks = ticks;
    }
}
