//! Whether a chip answers, and when to try it again.
//!
//! ```text
//! Probing --ok--> Online --fails--> Retrying --fails for 250 ms--> Offline
//!    |              ^------------------'-----------ok---------------'  ^
//!    '--------------------------fails for 250 ms-----------------------'
//! ```

use std::time::Duration;

/// Noise passes quickly, so a chip counts as offline only when it has failed for this long.
const OFFLINE_TIMEOUT: Duration = Duration::from_millis(250);
const RETRY_INTERVAL: Duration = Duration::from_millis(20);
const OFFLINE_RETRY_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Health {
    Probing { failing: Option<Failing> },
    Online,
    Retrying(Failing),
    Offline { retry_at: Duration },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Failing {
    since: Duration,
    retry_at: Duration,
}

impl Health {
    pub(super) const NEW: Self = Self::Probing { failing: None };

    /// The state after a failure at `now`.
    pub(super) fn failed(self, now: Duration) -> Self {
        let failing = |since| Failing {
            since,
            retry_at: now + RETRY_INTERVAL,
        };
        let in_time = |failing: Failing| now < failing.since + OFFLINE_TIMEOUT;
        match self {
            Self::Probing { failing: None } => Self::Probing {
                failing: Some(failing(now)),
            },
            Self::Probing {
                failing: Some(so_far),
            } if in_time(so_far) => Self::Probing {
                failing: Some(failing(so_far.since)),
            },
            Self::Online => Self::Retrying(failing(now)),
            Self::Retrying(so_far) if in_time(so_far) => Self::Retrying(failing(so_far.since)),
            _ => Self::Offline {
                retry_at: now + OFFLINE_RETRY_INTERVAL,
            },
        }
    }

    /// When a failing chip may be tried again.
    pub(super) const fn retry_at(self) -> Option<Duration> {
        match self {
            Self::Online | Self::Probing { failing: None } => None,
            Self::Probing {
                failing: Some(Failing { retry_at, .. }),
            }
            | Self::Retrying(Failing { retry_at, .. })
            | Self::Offline { retry_at } => Some(retry_at),
        }
    }

    pub(super) const fn is_offline(self) -> bool {
        matches!(self, Self::Offline { .. })
    }
}
