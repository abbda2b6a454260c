//! The frame on show and those that wait for their scans.

use tilesign_protocol::Bitmap;
use tilesign_protocol::extension::QUEUE_DEPTH;

use crate::time_base::rows_between;

/// Room for the frame on show and the queue, rounded up so that the ring wraps with a mask.
const SLOTS: usize = (QUEUE_DEPTH + 1).next_power_of_two();

/// A ring, so that showing a frame copies nothing. Those after `shown`, up to `newest`, wait.
#[derive(Clone, Debug)]
pub(crate) struct Frames {
    bitmaps: [Bitmap; SLOTS],
    /// The number of the first row of each one's scan.
    due: [u16; SLOTS],
    shown: u8,
    newest: u8,
    /// From `shown` up to here, frames were queued before the last time report.
    older: u8,
}

impl Frames {
    pub(crate) const EMPTY: Self = Self {
        bitmaps: [Bitmap::DARK; SLOTS],
        due: [0; SLOTS],
        shown: 0,
        newest: 0,
        older: 0,
    };

    #[inline]
    pub(crate) fn shown(&self) -> &Bitmap {
        &self.bitmaps[slot(self.shown)]
    }

    /// Drops the queue and shows `bitmap` at once.
    pub(crate) fn reset(&mut self, bitmap: &Bitmap) {
        (self.shown, self.newest, self.older) = (0, 0, 0);
        self.bitmaps[0] = *bitmap;
    }

    /// Queues `bitmap` for the scan that begins with row `due`.
    pub(crate) fn push(&mut self, bitmap: &Bitmap, due: u16) {
        loop {
            let waiting = usize::from(self.newest.wrapping_sub(self.shown));
            let in_order = rows_between(self.due[slot(self.newest)], due) > 0;
            if waiting == 0 || (waiting < QUEUE_DEPTH && in_order) {
                break;
            }
            let dropped = self.newest;
            self.newest = dropped.wrapping_sub(1);
            if self.older == dropped {
                self.older = self.newest;
            }
        }
        self.newest = self.newest.wrapping_add(1);
        self.due[slot(self.newest)] = due;
        self.bitmaps[slot(self.newest)] = *bitmap;
    }

    /// Shows the newest frame that is due at `row`, or the newest of all if rows have no meaning.
    #[inline]
    pub(crate) fn show_due(&mut self, row: Option<u16>) {
        while self.shown != self.newest {
            let next = self.shown.wrapping_add(1);
            if row.is_some_and(|row| rows_between(self.due[slot(next)], row) < 0) {
                break;
            }
            if self.older == self.shown {
                self.older = next;
            }
            self.shown = next;
        }
    }

    pub(crate) fn note_report(&mut self) {
        self.older = self.newest;
    }

    /// Makes the frames queued before the last report due at `row`. Their scan numbers are from
    /// before the report renumbered the rows, so they might otherwise wait for half a minute.
    pub(crate) fn release_older(&mut self, row: u16) {
        while self.older != self.shown {
            self.due[slot(self.older)] = row;
            self.older = self.older.wrapping_sub(1);
        }
    }
}

#[inline]
fn slot(count: u8) -> usize {
    usize::from(count) % SLOTS
}
