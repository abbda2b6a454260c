//! The frame on show and those that wait for their scans.

use tilesign_protocol::Bitmap;
use tilesign_protocol::extension::QUEUE_DEPTH;

use crate::time_base::rows_between;

#[expect(clippy::cast_possible_truncation, reason = "a handful")]
const SLOTS: u8 = QUEUE_DEPTH as u8 + 1;

#[derive(Clone, Copy, Debug)]
struct Frame {
    bitmap: Bitmap,
    /// The number of the first row of its scan.
    due: u16,
    /// The value of [`Frames::reports`] when it was queued.
    reports: u8,
}

/// A ring, so that showing a frame copies nothing. Those after `shown`, up to `newest`, wait.
#[derive(Clone, Debug)]
pub(crate) struct Frames {
    slots: [Frame; SLOTS as usize],
    shown: u8,
    newest: u8,
    /// Counts time reports, to tell which frames were queued before the last.
    reports: u8,
}

impl Frames {
    pub(crate) const EMPTY: Self = Self {
        slots: [Frame {
            bitmap: Bitmap::DARK,
            due: 0,
            reports: 0,
        }; SLOTS as usize],
        shown: 0,
        newest: 0,
        reports: 0,
    };

    pub(crate) fn shown(&self) -> &Bitmap {
        &self.slots[index(self.shown)].bitmap
    }

    /// Drops the queue and shows `bitmap` at once.
    pub(crate) fn reset(&mut self, bitmap: &Bitmap) {
        self.shown = 0;
        self.newest = 0;
        self.slots[0].bitmap = *bitmap;
    }

    /// Queues `bitmap` for the scan that begins with row `due`.
    pub(crate) fn push(&mut self, bitmap: &Bitmap, due: u16) {
        let mut last = self.shown;
        while last != self.newest {
            let next = after(last);
            let full = after(next) == self.shown;
            if full || rows_between(self.slots[index(next)].due, due) <= 0 {
                break;
            }
            last = next;
        }
        self.newest = after(last);
        let frame = &mut self.slots[index(self.newest)];
        frame.due = due;
        frame.reports = self.reports;
        frame.bitmap = *bitmap;
    }

    /// Shows the newest frame that is due at `row`.
    pub(crate) fn show_due(&mut self, row: u16) {
        while self.shown != self.newest {
            let next = after(self.shown);
            if rows_between(self.slots[index(next)].due, row) < 0 {
                break;
            }
            self.shown = next;
        }
    }

    pub(crate) fn show_newest(&mut self) {
        self.shown = self.newest;
    }

    pub(crate) fn note_report(&mut self) {
        self.reports = self.reports.wrapping_add(1);
    }

    /// Makes the frames queued before the last report due at `row`. They were named by a numbering
    /// that the report has overturned, and might otherwise wait for half a minute.
    pub(crate) fn release_older(&mut self, row: u16) {
        for frame in &mut self.slots {
            if frame.reports != self.reports {
                frame.due = row;
            }
        }
    }
}

fn after(slot: u8) -> u8 {
    if slot < SLOTS - 1 { slot + 1 } else { 0 }
}

/// The bound is never reached, but it spares the image a panic.
fn index(slot: u8) -> usize {
    usize::from(slot.min(SLOTS - 1))
}
