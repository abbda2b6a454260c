//! Time as a plain count, since a simulated hour adds up a few hundred million rows.

use std::time::Duration;

/// Nanoseconds of uptime.
pub(crate) type Nanos = u64;

pub(crate) const MICROSECOND: Nanos = 1000;
pub(crate) const MILLISECOND: Nanos = 1000 * MICROSECOND;
pub(crate) const SECOND: Nanos = 1000 * MILLISECOND;

pub(crate) fn nanos(duration: Duration) -> Nanos {
    Nanos::try_from(duration.as_nanos()).unwrap_or(Nanos::MAX)
}

pub(crate) fn seconds(span: Nanos) -> f64 {
    span as f64 / SECOND as f64
}
