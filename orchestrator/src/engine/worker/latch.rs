//! Picks the scan at which chips that hold a frame back are to show it.
//!
//! Every bus derives the same scan from the frame's due time, so they change together without
//! waiting for each other. A bus that cannot make that scan names a later one for itself alone.

use std::time::Duration;

use super::reception::Refusals;
use crate::bus::{i2c_clocks, wire_time};
use crate::chip::xmega::broadcast::{self, Scan};
use crate::engine::io::Port;
use crate::time::Moment;
use crate::units::Rates;

/// What a system call may add to a transfer, usually and on a bad day.
const USUAL_DELAY: Duration = Duration::from_micros(200);
const RARE_DELAY: Duration = Duration::from_millis(5);
/// The firmware prepares a row 0.25 ms before it, and a chip may be as much ahead of its time.
const MIN_NOTICE: Duration = Duration::from_micros(500);
const WHOLE_BITMAP_CLOCKS: usize = i2c_clocks(33, 0);
const TRIES: usize = 3;

/// The timing of one frame on one bus.
#[derive(Clone, Copy, Debug)]
pub(super) struct Latch {
    pub due: Moment,
    pub rates: Rates,
    pub clock_hz: u32,
}

impl Latch {
    /// The frame's own scan, if it is sure to be made even with so much still to send.
    pub(super) fn guaranteed_scan(
        self,
        now: Moment,
        chips: usize,
        segments: usize,
    ) -> Option<Scan> {
        let worst = self.time_of(chips, WHOLE_BITMAP_CLOCKS)
            + self.time_to_broadcast(segments)
            + RARE_DELAY;
        self.own_scan_after(now + worst)
    }

    /// With every draft written: the frame's own scan if it can still be made, or else a later one
    /// that is sure to be.
    pub(super) fn earliest_scan(self, now: Moment, segments: usize) -> Scan {
        let sent = now + self.time_to_broadcast(segments);
        self.own_scan_after(sent)
            .unwrap_or_else(|| Scan::first_from((sent + RARE_DELAY).wall, self.rates))
    }

    fn own_scan_after(self, ready: Moment) -> Option<Scan> {
        // By way of uptime, in case the wall clock has jumped since the frame was rendered.
        let wall_due = (ready.wall + self.due.uptime).saturating_sub(ready.uptime);
        let jumped = wall_due.abs_diff(self.due.wall) > RARE_DELAY;
        let own = Scan::first_from(if jumped { wall_due } else { self.due.wall }, self.rates);
        (own >= Scan::first_from(ready.wall, self.rates)).then_some(own)
    }

    /// A mux write and a broadcast for each.
    fn time_to_broadcast(self, segments: usize) -> Duration {
        self.time_of(2 * segments, broadcast::ONE_WORD_CLOCKS) + MIN_NOTICE
    }

    fn time_of(self, transfers: usize, clocks: usize) -> Duration {
        (wire_time(clocks, self.clock_hz) + USUAL_DELAY)
            * u32::try_from(transfers).unwrap_or(u32::MAX)
    }
}

/// Tells a segment's chips when to show their drafts. Saying it twice does no harm, so it is
/// tried again. Returns false if the chips still need to be told.
pub(super) fn show(group: Option<Port>, scan: Scan, refusals: &mut Refusals) -> bool {
    group.is_none_or(|mut group| {
        (0..TRIES).any(|_| refusals.count(broadcast::show_at(&mut group, scan)))
    })
}
