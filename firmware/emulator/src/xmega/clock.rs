//! Oscillators, the system clock, and the time that its cycles take.

use std::time::Duration;

use super::register::{AccessError, check_modelled};

const RC2M: u8 = 0x01;
const RC32M: u8 = 0x02;
const RC32K: u8 = 0x04;
const RC8M: u8 = 0x20;
/// An assumption, long enough that an image which does not wait for an oscillator fails.
const START_UP: Duration = Duration::from_micros(500);

/// Counts cycles of the system clock. The count goes on in sleep, as a measure of time.
pub(super) struct SystemClock {
    pub(super) cycle: u64,
    /// A cycle and its time in seconds, since when the rate has not changed.
    epoch: (u64, f64),
    hz: f64,
    error: f64,
    /// CLK.CTRL.
    pub(super) source: u8,
    /// OSC.CTRL.
    pub(super) enabled: u8,
    /// Oscillators that are starting, and when they will be ready.
    starting: (u8, Duration),
    /// DFLLRC32M.CTRL.
    pub(super) dfll: u8,
}

impl SystemClock {
    pub(super) fn new(error: f64) -> Self {
        let mut clock = Self {
            cycle: 0,
            epoch: (0, 0.0),
            hz: 2e6,
            error,
            source: 0,
            enabled: RC2M,
            starting: (0, Duration::ZERO),
            dfll: 0,
        };
        clock.retune();
        clock
    }

    pub(super) fn reset(&mut self) {
        (self.source, self.enabled, self.dfll) = (0, RC2M, 0);
        self.starting.0 = 0;
        self.retune();
    }

    pub(super) fn now(&self) -> Duration {
        Duration::from_nanos(floor_to_u64(self.seconds() * 1e9))
    }

    /// The cycle in progress at `time`.
    pub(super) fn cycle_at(&self, time: Duration) -> u64 {
        self.epoch.0 + floor_to_u64((time.as_secs_f64() - self.epoch.1) * self.hz)
    }

    /// The fewest cycles that last `duration`.
    pub(super) fn cycles_in(&self, duration: Duration) -> u64 {
        floor_to_u64((duration.as_secs_f64() * self.hz).ceil())
    }

    pub(super) fn nominal_hz(&self) -> u32 {
        match self.oscillator() {
            RC32M => 32_000_000,
            RC8M => 8_000_000,
            _ => 2_000_000,
        }
    }

    pub(super) fn set_error(&mut self, error: f64) {
        self.error = error;
        self.retune();
    }

    /// OSC.STATUS.
    pub(super) fn ready(&self) -> u8 {
        let (starting, until) = self.starting;
        self.enabled & !if self.now() < until { starting } else { 0 }
    }

    pub(super) fn enable(&mut self, oscillators: u8) -> Result<(), AccessError> {
        check_modelled(oscillators, RC2M | RC32M | RC32K | RC8M)?;
        if oscillators & self.oscillator() == 0 {
            return Err(AccessError::Misuse(
                "the oscillator in use cannot be disabled",
            ));
        }
        self.starting = (oscillators & !self.ready(), self.now() + START_UP);
        self.enabled = oscillators;
        Ok(())
    }

    pub(super) fn enable_dfll(&mut self, value: u8) -> Result<(), AccessError> {
        self.dfll = check_modelled(value, 1)?;
        if value == 1 && self.ready() & (RC32M | RC32K) != RC32M | RC32K {
            return Err(AccessError::Misuse("the DFLL's oscillators are not ready"));
        }
        Ok(())
    }

    pub(super) fn select(&mut self, source: u8) -> Result<(), AccessError> {
        if !matches!(source, 0 | 1 | 5) {
            return Err(AccessError::Unmodelled);
        }
        self.source = source;
        if self.ready() & self.oscillator() == 0 {
            return Err(AccessError::Misuse("the chosen oscillator is not ready"));
        }
        self.retune();
        Ok(())
    }

    /// Its bit in OSC.CTRL.
    fn oscillator(&self) -> u8 {
        1 << self.source
    }

    fn seconds(&self) -> f64 {
        self.epoch.1 + (self.cycle - self.epoch.0) as f64 / self.hz
    }

    fn retune(&mut self) {
        self.epoch = (self.cycle, self.seconds());
        self.hz = f64::from(self.nominal_hz()) * (1.0 + self.error);
    }
}

/// Rounds down, and takes anything negative to zero.
#[expect(
    clippy::cast_possible_truncation,
    clippy::cast_sign_loss,
    reason = "that is its purpose"
)]
pub(super) fn floor_to_u64(value: f64) -> u64 {
    value as u64
}
