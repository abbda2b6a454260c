//! The time that content runs on.

use std::time::Duration;

use jiff::Timestamp;

use crate::time::Moment;

/// Nanoseconds, counted from the time origin when they name an instant. No sum can overflow.
pub(crate) type Nanos = i128;

pub(crate) const MILLISECOND: Nanos = 1_000_000;
pub(crate) const SECOND: Nanos = 1000 * MILLISECOND;
pub(crate) const NEVER: Nanos = Nanos::MAX;

/// Stands for the wall clock's reading while the clock is not set.
pub(super) const UNKNOWN_TIME: Timestamp = Timestamp::MIN;

pub(crate) fn nanos(duration: Duration) -> Nanos {
    duration.as_nanos().cast_signed()
}

/// The wall clock, to the second: all that clocks and schedules go by.
pub(super) fn wall_second(at: Moment) -> Timestamp {
    let second = i64::try_from(at.wall.as_secs()).unwrap_or(i64::MAX);
    Timestamp::from_second(second).unwrap_or(Timestamp::UNIX_EPOCH)
}

/// Where a playlist's time is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeOrigin {
    /// From this moment, on a clock that never jumps.
    Start(Moment),
    /// From the Unix epoch, on the wall clock, so that hosts agree without talking.
    Epoch,
}

impl TimeOrigin {
    pub(super) fn time_of(self, at: Moment) -> Nanos {
        match self {
            Self::Start(start) => nanos(at.uptime) - nanos(start.uptime),
            Self::Epoch => nanos(at.wall),
        }
    }

    /// The time from which a cue holds. Uptime cannot go below zero, so for a cue older than the
    /// process only the wall clock can tell.
    pub(super) fn time_of_cue(self, since: Moment) -> Nanos {
        match self {
            Self::Start(start) if since.uptime.is_zero() => {
                (nanos(since.wall) - nanos(start.wall)).min(self.time_of(since))
            }
            _ => self.time_of(since),
        }
    }
}
