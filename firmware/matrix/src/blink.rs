//! Whether blinking LEDs are lit.

use crate::time_base::{divide, rows_to_us};

/// The place in the blink period at which the scan of the next row begins.
///
/// It moves in whole nominal scans, never by a clock, so chips that agree on the scan number agree
/// on the very scan in which to toggle.
#[derive(Clone, Debug)]
pub(crate) struct Blink {
    /// Reduced modulo the period only when used.
    phase_us: i32,
}

impl Blink {
    pub(crate) const RESET: Self = Self { phase_us: 0 };

    #[inline]
    pub(crate) fn is_lit(&mut self, blink_ms: u16) -> bool {
        let period_us = u32::from(blink_ms.max(1)) * 1000;
        // A subtraction nearly always does, and takes a hundredth of the time.
        if self.phase_us >= period_us.cast_signed() {
            self.phase_us -= period_us.cast_signed();
        }
        if self.phase_us.cast_unsigned() >= period_us {
            let whole_us = divide(self.phase_us, period_us).wrapping_mul(period_us.cast_signed());
            self.phase_us = self.phase_us.wrapping_sub(whole_us);
        }
        self.phase_us.cast_unsigned() * 2 < period_us
    }

    pub(crate) fn set(&mut self, phase_us: u32) {
        self.phase_us = phase_us.cast_signed();
    }

    #[inline]
    pub(crate) fn advance(&mut self, rows: i16, scan_period_us: u16) {
        self.phase_us = self.phase_us.wrapping_add(rows_to_us(rows, scan_period_us));
    }
}
