//! Whether a chip answers, and when to try it again.
//!
//! ```text
//! Probing --ok--> Online --fails--> Faltering --for 250 ms--> Offline
//!    |              ^------------ok------'-----------------------'|
//!    '-----------------------fails for 250 ms---------------------'
//! ```

use std::time::Duration;

/// Noise passes quickly; this tells it from an absent chip without flapping.
const PATIENCE: Duration = Duration::from_millis(250);
const FALTERING_RETRY: Duration = Duration::from_millis(20);
const OFFLINE_RETRY: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Health {
    Probing { failing: Option<Failing> },
    Online,
    Faltering(Failing),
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
            retry_at: now + FALTERING_RETRY,
        };
        let patient = |failing: Failing| now < failing.since + PATIENCE;
        match self {
            Self::Probing { failing: None } => Self::Probing {
                failing: Some(failing(now)),
            },
            Self::Probing {
                failing: Some(so_far),
            } if patient(so_far) => Self::Probing {
                failing: Some(failing(so_far.since)),
            },
            Self::Online => Self::Faltering(failing(now)),
            Self::Faltering(so_far) if patient(so_far) => Self::Faltering(failing(so_far.since)),
            _ => Self::Offline {
                retry_at: now + OFFLINE_RETRY,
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
            | Self::Faltering(Failing { retry_at, .. })
            | Self::Offline { retry_at } => Some(retry_at),
        }
    }

    pub(super) const fn is_offline(self) -> bool {
        matches!(self, Self::Offline { .. })
    }
}
