//! The watchdog, which runs from an oscillator of its own in every sleep mode.

use std::time::Duration;

use super::register::{AccessError, check_modelled};

const CHANGE_ENABLE: u8 = 0x01;
const ENABLE: u8 = 0x02;
/// Ticks before a change reaches its clock domain. The number is an assumption.
const SYNC_TICKS: u32 = 3;

pub(super) struct Watchdog {
    tick: Duration,
    can_stop: bool,
    /// CTRL as it reads.
    pub(super) control: u8,
    /// CTRL as the counter knows it.
    acting: u8,
    busy_until: Option<Duration>,
    fed: Duration,
}

impl Watchdog {
    pub(super) fn new(error: f64, can_stop: bool) -> Self {
        Self {
            tick: Duration::from_millis(1).div_f64(1.0 + error),
            can_stop,
            control: 0,
            acting: 0,
            busy_until: None,
            fed: Duration::ZERO,
        }
    }

    pub(super) fn feed(&mut self, now: Duration) {
        self.fed = now;
    }

    pub(super) fn is_busy(&self) -> bool {
        self.busy_until.is_some()
    }

    pub(super) fn configure(&mut self, value: u8, now: Duration) -> Result<(), AccessError> {
        if check_modelled(value, 0x3F)? >> 2 > 10 {
            return Err(AccessError::Unmodelled);
        }
        if value & CHANGE_ENABLE == 0 || self.is_busy() {
            return Err(AccessError::Misuse(
                "WDT.CTRL written without CEN, or while busy",
            ));
        }
        self.control = value & !CHANGE_ENABLE;
        self.busy_until = Some(now + self.tick * SYNC_TICKS);
        Ok(())
    }

    /// Returns whether it has run out.
    pub(super) fn advance(&mut self, now: Duration) -> bool {
        if let Some(synchronised) = self.busy_until.take_if(|until| *until <= now) {
            if self.acting & ENABLE == 0 {
                self.fed = synchronised;
            }
            self.acting = self.control
                | if self.can_stop {
                    0
                } else {
                    self.acting & ENABLE
                };
        }
        self.deadline().is_some_and(|deadline| deadline <= now)
    }

    pub(super) fn next_event(&self) -> Option<Duration> {
        self.busy_until.into_iter().chain(self.deadline()).min()
    }

    fn deadline(&self) -> Option<Duration> {
        (self.acting & ENABLE != 0).then(|| self.fed + self.tick * (8 << (self.acting >> 2)))
    }
}
