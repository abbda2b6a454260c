//! Shares one sample of the sign's status or picture between all watchers.
//!
//! Watchers ask for samples. So a stalled watcher causes no work and no queue, and nothing is
//! sampled while there are no watchers.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::time::Instant;

use super::protocol::{Reply, to_line};

/// The latest value of one kind, taken at most once in each period.
pub(super) struct Sampler<T> {
    began: Instant,
    period: Duration,
    latest: Mutex<Option<Sample<T>>>,
}

struct Sample<T> {
    expires_at: Instant,
    value: T,
    line: Arc<Vec<u8>>,
}

impl<T: PartialEq> Sampler<T> {
    pub(super) fn new(period: Duration) -> Self {
        Self {
            began: Instant::now(),
            period,
            latest: Mutex::new(None),
        }
    }

    /// The value as a line, and when to ask again. An unchanged value gives the same `Arc`.
    pub(super) fn sample(
        &self,
        read: impl FnOnce() -> T,
        reply: impl FnOnce(&T) -> Reply,
    ) -> (Arc<Vec<u8>>, Instant) {
        let (now, mut latest) = (Instant::now(), self.latest.lock());
        let sample = match latest.take() {
            Some(sample) if now < sample.expires_at => sample,
            old => {
                let value = read();
                let same = old.filter(|old| old.value == value);
                Sample {
                    expires_at: self.end_of_period(now),
                    line: same.map_or_else(|| Arc::new(to_line(&reply(&value))), |old| old.line),
                    value,
                }
            }
        };
        let sample = latest.insert(sample);
        (Arc::clone(&sample.line), sample.expires_at)
    }

    /// Periods lie on a fixed grid, so that lateness does not add up and scrolling stays even.
    fn end_of_period(&self, now: Instant) -> Instant {
        let spent_ns = (now - self.began).as_nanos() % self.period.as_nanos();
        now + self.period - Duration::from_nanos(u64::try_from(spent_ns).unwrap_or(0))
    }
}
