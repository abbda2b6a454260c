//! Makes one problem of a fault that comes and goes.

use std::time::Duration;

/// A fault that lasted this long is taken to have been mended when it ends.
const LONG_FAULT: Duration = Duration::from_secs(3);
/// After a shorter one, the problem stands for this long in case the fault returns.
const SETTLE_TIME: Duration = Duration::from_secs(5);
/// A fault that returns within this time is flapping, and must then stay away for as long.
const FLAP_WINDOW: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FlapFilter {
    /// When the fault began, while it lasts.
    began: Option<Duration>,
    ended: Option<Duration>,
    is_flapping: bool,
    stands_until: Duration,
}

impl FlapFilter {
    pub(super) fn set(&mut self, now: Duration, is_faulty: bool) {
        match (self.began, is_faulty) {
            (None, true) => {
                self.began = Some(now);
                self.is_flapping = self.ended.is_some_and(|ended| now < ended + FLAP_WINDOW);
            }
            (Some(began), false) => {
                (self.began, self.ended) = (None, Some(now));
                self.stands_until = if self.is_flapping {
                    now + FLAP_WINDOW
                } else if now < began + LONG_FAULT {
                    now + SETTLE_TIME
                } else {
                    now
                };
            }
            _ => {}
        }
    }

    pub(super) fn stands(&self, now: Duration) -> bool {
        self.began.is_some() || now < self.stands_until
    }

    /// The verb for the problem's message, as in "door *is* offline".
    pub(super) const fn verb(&self) -> &'static str {
        match self.began {
            _ if self.is_flapping => "is repeatedly",
            Some(_) => "is",
            None => "was briefly",
        }
    }
}
