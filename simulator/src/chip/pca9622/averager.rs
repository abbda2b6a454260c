//! Averages each LED's light over a scan, as the eye does with rows that are lit in turn.

use std::array;

use crate::time::{MILLISECOND, Nanos};

pub(super) const MATRIX_SIZE: usize = 8;
/// After the pins have been still for this long, they are shown as they are, with no averaging.
const PERSISTENCE: Nanos = 50 * MILLISECOND;
/// A row that is this close to its fair share of a scan looks no different from the others.
const EVENNESS_TOLERANCE: f64 = 0.25;

/// The state of the chip's pins.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Pins {
    /// A bit for each row that is selected.
    pub(super) rows: u8,
    /// The duty of each column, from 0 to 1.
    pub(super) columns: [f64; MATRIX_SIZE],
}

impl Pins {
    fn selects(&self, row: usize) -> bool {
        self.rows >> row & 1 == 1
    }
}

/// The light that each row has given, and for how long.
#[derive(Clone, Copy, Default)]
struct Exposure {
    length: f64,
    rows: [(f64, [f64; MATRIX_SIZE]); MATRIX_SIZE],
}

#[derive(Default)]
pub(super) struct ScanAverager {
    pins: Pins,
    since: Nanos,
    this_scan: Exposure,
    last_scan: Exposure,
}

impl ScanAverager {
    pub(super) fn record(&mut self, at: Nanos, pins: Pins) {
        if pins == self.pins {
            return;
        }
        if pins.rows == 0 || self.pins.rows == 0 {
            (self.this_scan, self.last_scan) = Default::default();
        } else {
            let time = at.saturating_sub(self.since) as f64;
            self.this_scan.length += time;
            for (row, (lit_for, light)) in self.this_scan.rows.iter_mut().enumerate() {
                if self.pins.selects(row) {
                    *lit_for += time;
                    *light = array::from_fn(|pin| light[pin] + time * self.pins.columns[pin]);
                }
            }
            if pins.rows < self.pins.rows {
                self.last_scan = std::mem::take(&mut self.this_scan);
            }
        }
        (self.pins, self.since) = (pins, at);
    }

    /// An LED's light, with 1 that of a full column in an even scan.
    pub(super) fn light(&self, now: Nanos, row: usize, column: usize) -> f64 {
        if now.saturating_sub(self.since) > PERSISTENCE {
            let share = if self.pins.selects(row) {
                MATRIX_SIZE
            } else {
                0
            };
            return share as f64 * self.pins.columns[column];
        }
        let Some(&(lit_for, light)) = self.last_scan.rows.get(row).filter(|row| row.0 > 0.0) else {
            return 0.0;
        };
        let fair_share = self.last_scan.length / MATRIX_SIZE as f64;
        if (lit_for / fair_share - 1.0).abs() <= EVENNESS_TOLERANCE {
            light[column] / lit_for
        } else {
            light[column] / fair_share
        }
    }
}
