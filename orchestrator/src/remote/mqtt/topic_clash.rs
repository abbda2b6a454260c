//! Recognises two signs that share a topic.
//!
//! A sign's client id is made from its topic, and a broker closes the older of two connections with
//! one id. So the signs take turns to be thrown out, and each is let in again at its first try.

use std::time::Duration;

use super::limits::MAX_RETRY_DELAY;
use crate::status::Problem;

pub(super) const TOPIC_CLASH: &str = "topic-clash";
/// The other sign would have come back within this time.
pub(super) const CLASH_ENDS_AFTER: Duration =
    MAX_RETRY_DELAY.saturating_add(Duration::from_secs(5));
/// Once may be a broker that restarted quickly.
const MIN_EVICTIONS: u32 = 2;

/// Counts how often in a row the broker has closed the connection, and then accepted the next.
#[derive(Debug, Default)]
pub(super) struct ClashDetector {
    evictions: u32,
}

impl ClashDetector {
    /// `lasted` is zero for an attempt that was never accepted.
    pub(super) fn record_end(&mut self, lasted: Duration, was_closed_by_broker: bool) {
        if lasted >= CLASH_ENDS_AFTER {
            self.evictions = 0;
        }
        let is_eviction = was_closed_by_broker && !lasted.is_zero();
        self.evictions = (self.evictions.saturating_add(1)) * u32::from(is_eviction);
    }

    /// Ask when a connection has been accepted.
    pub(super) fn problem(&self, broker: &str, topic: &str) -> Option<Problem> {
        (self.evictions >= MIN_EVICTIONS).then(|| {
            Problem::error(
                TOPIC_CLASH,
                format!(
                    "another sign seems to have the same MQTT topic, {topic}: \
                     the broker at {broker} keeps closing this one's connection"
                ),
                "give each sign its own topic in [mqtt], and each host its own name; \
                 if they differ already, the broker's log says why it hangs up",
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each ending is how many seconds a connection lasted, and whether the broker closed it.
    fn is_clash(endings: &[(u64, bool)]) -> bool {
        let mut detector = ClashDetector::default();
        for &(seconds, closed) in endings {
            detector.record_end(Duration::from_secs(seconds), closed);
        }
        detector.problem("broker", "topic").is_some()
    }

    #[test]
    fn both_signs_name_the_clash_however_long_the_other_waits() {
        assert!(is_clash(&[(1, true), (1, true)]));
        assert!(is_clash(&[(900, true), (30, true)]));
    }

    #[test]
    fn restarts_of_the_broker_and_a_bad_network_are_no_clash() {
        assert!(!is_clash(&[(5, true)]));
        assert!(!is_clash(&[(900, true), (900, true)]));
        assert!(!is_clash(&[(5, true), (0, true), (5, true)]));
        assert!(!is_clash(&[(20, false), (20, false)]));
    }
}
