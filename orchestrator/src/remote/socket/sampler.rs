//! Shares one look at the sign between all who watch it.
//!
//! Watchers pull. So nothing is done for one that has stalled, nothing queues up behind it, and
//! with no watchers nothing is done at all.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::time::Instant;

use super::message::{Reply, to_line};

/// The latest value of one kind, taken at most once in each period.
pub(super) struct Sampler<T> {
    began: Instant,
    period: Duration,
    latest: Mutex<Option<Sample<T>>>,
}

struct Sample<T> {
    good_until: Instant,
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
        look: impl FnOnce() -> T,
        reply: impl FnOnce(&T) -> Reply,
    ) -> (Arc<Vec<u8>>, Instant) {
        let (now, mut latest) = (Instant::now(), self.latest.lock());
        let sample = match latest.take() {
            Some(sample) if now < sample.good_until => sample,
            old => {
                let value = look();
                let same = old.filter(|old| old.value == value);
                Sample {
                    good_until: self.end_of_period(now),
                    line: same.map_or_else(|| Arc::new(to_line(&reply(&value))), |old| old.line),
                    value,
                }
            }
        };
        let sample = latest.insert(sample);
        (Arc::clone(&sample.line), sample.good_until)
    }

    /// Periods lie on a fixed grid, so that lateness does not add up and scrolling stays even.
    fn end_of_period(&self, now: Instant) -> Instant {
        let spent_ns = (now - self.began).as_nanos() % self.period.as_nanos();
        now + self.period - Duration::from_nanos(u64::try_from(spent_ns).unwrap_or(0))
    }
}
