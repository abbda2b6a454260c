//! An RC oscillator: off by a fixed share, and wandering about that.

use fastrand::Rng;

use crate::conditions::random_within;
use crate::time::{Nanos, seconds};

/// A tick's length is kept in 2^-16 ns, which resolves 0.01 ppm of 2 us.
const FRACTION_BITS: u32 = 16;
/// The rate strays from its own mean by at most this many minutes' wander.
const MAX_WANDER_MINUTES: f64 = 2.0;

pub(super) struct Oscillator {
    nominal_tick: Nanos,
    error: f64,
    wander_per_minute: f64,
    /// The rate always moves at full speed, which is the hardest case for a host to follow.
    offset: f64,
    target_offset: f64,
    tick: u64,
    rng: Rng,
}

impl Oscillator {
    pub(super) fn new(nominal_tick: Nanos, error: f64, wander_per_minute: f64, rng: Rng) -> Self {
        let mut oscillator = Self {
            nominal_tick,
            error,
            wander_per_minute: wander_per_minute.abs(),
            offset: 0.0,
            target_offset: 0.0,
            tick: 0,
            rng,
        };
        oscillator.wander(0);
        oscillator
    }

    /// The true time that so many ticks take.
    #[inline]
    pub(super) fn span_of(&self, ticks: u16) -> Nanos {
        (u64::from(ticks) * self.tick + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS
    }

    /// The whole ticks in a span of true time.
    #[inline]
    pub(super) fn ticks_in(&self, span: Nanos) -> u16 {
        u16::try_from(span.saturating_mul(1 << FRACTION_BITS) / self.tick).unwrap_or(u16::MAX)
    }

    /// Moves the rate as far as it goes in `span`.
    #[expect(
        clippy::cast_possible_truncation,
        clippy::cast_sign_loss,
        reason = "the rate is clamped"
    )]
    pub(super) fn wander(&mut self, span: Nanos) {
        let step = self.wander_per_minute * seconds(span) / 60.0;
        let distance = self.target_offset - self.offset;
        if distance.abs() > step {
            self.offset += step.copysign(distance);
        } else {
            self.target_offset =
                random_within(self.wander_per_minute * MAX_WANDER_MINUTES, &mut self.rng);
        }
        let rate = (1.0 + self.error + self.offset).clamp(0.5, 2.0);
        self.tick = (((self.nominal_tick << FRACTION_BITS) as f64 / rate) as u64).max(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::SECOND;

    #[test]
    fn the_rate_wanders_at_the_speed_given_and_stays_near_its_mean() {
        let mut oscillator = Oscillator::new(2000, 0.01, 0.001, Rng::with_seed(1));
        let rate = |oscillator: &Oscillator| 1e8 / oscillator.span_of(50_000) as f64;
        let mut travelled = 0.0;
        for _ in 0..3600 {
            let before = rate(&oscillator);
            oscillator.wander(SECOND);
            travelled += (rate(&oscillator) - before).abs();
            assert!((1.008..=1.012).contains(&rate(&oscillator)));
        }
        assert!((0.058..=0.0601).contains(&travelled), "{travelled}");
    }
}
