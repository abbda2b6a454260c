//! A token-bucket rate limiter.

use std::time::{Duration, Instant};

/// Allows a steady rate, and a burst on top of it.
#[derive(Debug)]
pub(super) struct RateLimiter {
    spacing: Duration,
    burst: u32,
    /// When the bucket will be full again.
    full_at: Option<Instant>,
}

impl RateLimiter {
    pub(super) fn new(per_second: u32, burst: u32) -> Self {
        Self {
            spacing: Duration::from_secs(1) / per_second,
            burst,
            full_at: None,
        }
    }

    /// Takes a token. Returns false if there is none left.
    pub(super) fn try_acquire(&mut self, now: Instant) -> bool {
        let full_at = self.full_at.map_or(now, |at| at.max(now)) + self.spacing;
        let allowed = full_at <= now + self.spacing * self.burst;
        if allowed {
            self.full_at = Some(full_at);
        }
        allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_burst_refills_at_the_steady_rate() {
        let (mut limiter, start) = (RateLimiter::new(10, 5), Instant::now());
        let mut taken = |ms| {
            let now = start + Duration::from_millis(ms);
            (0..100).filter(|_| limiter.try_acquire(now)).count()
        };
        assert_eq!([0, 50, 300, 60_000].map(&mut taken), [5, 0, 3, 5]);
    }
}
