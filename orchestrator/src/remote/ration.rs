//! A limit on how often something may happen.

use std::time::{Duration, Instant};

/// Allows a steady rate, and a burst on top of it.
#[derive(Debug)]
pub(super) struct Ration {
    spacing: Duration,
    burst: u32,
    /// When all that has been taken will have been earned back.
    whole_at: Option<Instant>,
}

impl Ration {
    pub(super) fn new(per_second: u32, burst: u32) -> Self {
        Self {
            spacing: Duration::from_secs(1) / per_second,
            burst,
            whole_at: None,
        }
    }

    /// Takes one, if there is one left.
    pub(super) fn take(&mut self, now: Instant) -> bool {
        let whole_at = self.whole_at.map_or(now, |at| at.max(now)) + self.spacing;
        let allowed = whole_at <= now + self.spacing * self.burst;
        if allowed {
            self.whole_at = Some(whole_at);
        }
        allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_earned_back_at_the_steady_rate() {
        let (mut ration, start) = (Ration::new(10, 5), Instant::now());
        let mut taken = |ms| {
            let now = start + Duration::from_millis(ms);
            (0..100).filter(|_| ration.take(now)).count()
        };
        assert_eq!([0, 50, 300, 60_000].map(&mut taken), [5, 0, 3, 5]);
    }
}
