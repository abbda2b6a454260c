//! Whether a chip hears its group address.
//!
//! A latched chip that does not is never told to show a frame, so its picture freezes. One chip's
//! acknowledge is enough for a broadcast to succeed, so each chip must show for itself that it
//! hears: a time report changes its phase error, and two bring it into step.

use std::time::Duration;

use crate::bus::BusError;
use crate::chip::Phase;

/// A busy host may send no time report for a second or two.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(5);
/// While no chip acknowledges the broadcasts, from one check to the next is enough.
const REFUSED_TIMEOUT: Duration = Duration::from_millis(500);
/// Noise does not spoil so many broadcasts in a row.
const MAX_REFUSALS: u32 = 8;

/// How many broadcasts in a row no chip of a segment has acknowledged.
#[derive(Debug, Default)]
pub(super) struct Refusals(u32);

impl Refusals {
    /// Takes the outcome of a broadcast, and returns whether it worked.
    pub(super) fn count(&mut self, outcome: Result<(), BusError>) -> bool {
        self.0 = match outcome {
            Err(BusError::Nak) => self.0.saturating_add(1),
            _ => 0,
        };
        outcome.is_ok()
    }

    pub(super) const fn are_too_many(&self) -> bool {
        self.0 >= MAX_REFUSALS
    }
}

#[derive(Debug, Default)]
pub(super) struct Reception {
    pub misses_broadcasts: bool,
    /// Its phase error, and when it last gave a sign of hearing.
    last: Option<(i32, Duration)>,
}

impl Reception {
    /// The chip could not have heard lately, whatever it does with its group address.
    pub(super) const fn start_again(&mut self) {
        self.last = None;
    }

    /// Takes the result of a check, which is none if it failed. `is_refused` says that nothing on
    /// the segment acknowledges the group address.
    pub(super) fn update(
        &mut self,
        now: Duration,
        phase: Option<Phase>,
        is_latched: bool,
        is_refused: bool,
    ) {
        let (Some(phase), Some((error_us, heard_at))) = (phase, self.last) else {
            self.last = phase.map(|phase| (phase.error_us, now));
            return;
        };
        let timeout = if is_refused {
            REFUSED_TIMEOUT
        } else {
            SILENCE_TIMEOUT
        };
        if phase.error_us != error_us {
            (self.misses_broadcasts, self.last) = (false, Some((phase.error_us, now)));
        } else if !is_latched || phase.is_in_step && !is_refused {
            self.last = Some((error_us, now));
        } else if now >= heard_at + timeout {
            self.misses_broadcasts = true;
        }
    }
}
