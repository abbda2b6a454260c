//! The chip's copy of the shared time: numbered rows, whose lengths are steered by time reports.
//!
//! A *nominal* tick is 2 us of shared time. The trim turns nominal ticks into the timer's own.

#![expect(
    clippy::cast_possible_truncation,
    reason = "an 8-bit CPU pays for every byte; each narrowing follows its bound"
)]

use core::mem;

use tilesign_protocol::extension::TimeReport;

/// The trim counts in 2^-19, or 1.9 ppm, so that an `i16` spans 6.25 % either way.
const TRIM_BITS: u8 = 19;
/// Over a shorter time a report's noise would pass for a large error of rate.
const MIN_INTERVAL_US: u32 = 100_000;
/// A locked chip cannot drift 2^11 us between reports, so the time base itself has then moved.
const MAX_DRIFT_BITS: u8 = 11;
/// The same before the rate is known: 2^19 us is 5 % of the longest silence.
const MAX_FIRST_DRIFT_BITS: u8 = 19;
/// Reports after which the rate is near enough for the gains to be lowered.
const SETTLED_REPORTS: u8 = 8;

/// How many rows `later` comes after `earlier`, on a count that wraps.
#[inline]
pub(crate) fn rows_between(earlier: u16, later: u16) -> i16 {
    later.wrapping_sub(earlier).cast_signed()
}

/// The time that `rows` take.
#[inline(never)]
pub(crate) fn rows_to_us(rows: i16, period_us: u16) -> i32 {
    i32::from(rows) * i32::from(period_us)
}

/// The quotient, rounded down, or zero if the divisor is.
#[inline(never)]
pub(crate) fn divide(dividend: i32, divisor: u32) -> i32 {
    // Complements round a negative number down, and spare the image a signed division.
    let sign = dividend >> 31;
    let quotient = (dividend ^ sign).cast_unsigned().checked_div(divisor);
    quotient.map_or(0, |quotient| quotient.cast_signed() ^ sign)
}

/// The ticks that `trim` adds to `ticks`.
#[inline(never)]
fn trim_of(ticks: u16, trim: i16) -> i16 {
    ((i32::from(ticks) * i32::from(trim)) >> 16) as i16 >> (TRIM_BITS - 16)
}

/// The chip's own time at a mark.
#[derive(Clone, Copy, Debug)]
struct Mark {
    tick: u16,
    /// The row that came next.
    row: u16,
    /// How long before that row's start, had every correction been made already.
    before_us: i32,
}

/// What a time report did to the time base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReportOutcome {
    /// Nothing: it came too soon after the last.
    Ignored,
    /// The rows have been numbered afresh, and the rate is yet to be checked.
    Renumbered,
    /// Phase and rate follow the time base.
    InStep,
}

#[derive(Clone, Debug)]
pub(crate) struct TimeBase {
    /// The number of the next row.
    row: u16,
    /// The tick at which it begins.
    row_tick: u16,
    /// Positive for a fast oscillator. It is remembered, but not used, while running free.
    trim: i16,
    /// The part of a tick that the trim has yet to add, in the trim's units.
    fraction: i32,
    /// Nominal ticks that coming rows must add to correct the phase.
    correction_ticks: i16,
    /// Whether `correction_ticks` is a step, to be made at once.
    stepping: bool,
    /// Reports steered on since the rows were numbered afresh, up to [`SETTLED_REPORTS`].
    reports: u8,
    mark: Mark,
    last_row: u16,
    last_into_row_us: u16,
}

impl TimeBase {
    pub(crate) const RESET: Self = Self {
        row: 0,
        row_tick: 0,
        trim: 0,
        fraction: 0,
        correction_ticks: 0,
        stepping: false,
        reports: 0,
        mark: Mark {
            tick: 0,
            row: 0,
            before_us: 0,
        },
        last_row: 0,
        last_into_row_us: 0,
    };

    #[inline]
    pub(crate) fn next_row(&self) -> u16 {
        self.row
    }

    /// Whether row numbers are those of the shared time.
    #[inline]
    pub(crate) fn is_set(&self) -> bool {
        self.reports != 0
    }

    /// Forgets the phase. The trim belongs to the oscillator, so it stays.
    pub(crate) fn restart(&mut self) {
        self.reports = 0;
        self.correction_ticks = 0;
    }

    /// Begins the next row at `tick`, and returns its length in timer ticks.
    #[inline]
    pub(crate) fn begin_row(&mut self, tick: u16, period_us: u16, trimmed: bool) -> u16 {
        // Odd rows make up for an odd microsecond.
        let mut length = period_us / 2 + (period_us & self.row & 1);

        // Only lengthening is ever sudden, since the firmware cannot serve a much shorter row.
        let gentle = (period_us / 256 + 1).cast_signed();
        let sudden = (period_us / 4).cast_signed();
        let most = if self.stepping { sudden } else { gentle };
        let slew = self.correction_ticks.min(most).max(-gentle);
        self.correction_ticks -= slew;
        length = length.wrapping_add_signed(slew);

        if trimmed {
            let extra = i32::from(length) * i32::from(self.trim) + self.fraction;
            self.fraction = extra & ((1 << TRIM_BITS) - 1);
            length = length.wrapping_add_signed((extra >> 16) as i16 >> (TRIM_BITS - 16));
        }
        self.row = self.row.wrapping_add(1);
        self.row_tick = tick.wrapping_add(length);
        length
    }

    /// Notes the chip's time at `tick`, which must be before the next row begins.
    pub(crate) fn mark(&mut self, tick: u16, trimmed: bool) {
        let ticks = self.row_tick.wrapping_sub(tick);
        // Two rounds of this undo the trim to within its cube, with no division.
        let trim = if trimmed { self.trim } else { 0 };
        let untrim = |nominal| ticks.wrapping_sub(trim_of(nominal, trim).cast_unsigned());
        let nominal = untrim(untrim(ticks));
        self.mark = Mark {
            tick,
            row: self.row,
            before_us: (i32::from(nominal) + i32::from(self.correction_ticks)) * 2,
        };
    }

    /// How far the chip was ahead of `report` at the mark.
    pub(crate) fn error_us(&self, report: TimeReport, period_us: u16) -> i32 {
        rows_to_us(rows_between(report.row, self.mark.row), period_us)
            .wrapping_sub(self.mark.before_us + i32::from(report.into_row_us))
    }

    /// Corrects phase and rate, given that the chip was `error_us` ahead at the mark.
    pub(crate) fn steer(
        &mut self,
        report: TimeReport,
        mut error_us: i32,
        period_us: u16,
    ) -> ReportOutcome {
        let rows = report.row.wrapping_sub(self.last_row);
        let elapsed_us = (u32::from(rows) * u32::from(period_us) + u32::from(report.into_row_us))
            .wrapping_sub(self.last_into_row_us.into());
        if self.is_set() && elapsed_us < MIN_INTERVAL_US {
            return ReportOutcome::Ignored;
        }
        self.last_row = report.row;
        self.last_into_row_us = report.into_row_us;

        // Unless the rate can be corrected, this counts as the first report.
        let reports = mem::replace(&mut self.reports, 1);
        // The phase gain is 2^-gain_shift and the rate gain its square: take all of the first error
        // measured, then ever less, to average the reports' noise away.
        let gain_shift = u8::from(reports > 1) + u8::from(reports == SETTLED_REPORTS);
        let old_trim = self.trim;
        if reports == 0 || !self.correct_rate(error_us, elapsed_us, gain_shift) {
            self.step(error_us, period_us);
            return ReportOutcome::Renumbered;
        }

        self.reports = (reports + 1).min(SETTLED_REPORTS);
        if gain_shift == 0 {
            // The rows since the mark still ran at the old rate.
            let since = self.row_tick.wrapping_sub(self.mark.tick);
            error_us += i32::from(trim_of(since, self.trim.wrapping_sub(old_trim)) * 2);
            self.step(error_us, period_us);
        } else {
            self.stepping = false;
            let ticks = error_us as i16 >> (gain_shift + 1);
            self.correction_ticks = self.correction_ticks.wrapping_add(ticks);
        }
        ReportOutcome::InStep
    }

    /// Adds `error_us / elapsed_us / 4^gain_shift` to the trim, unless no drift explains the error.
    fn correct_rate(&mut self, error_us: i32, elapsed_us: u32, gain_shift: u8) -> bool {
        let most_bits = if gain_shift == 0 {
            MAX_FIRST_DRIFT_BITS
        } else {
            MAX_DRIFT_BITS
        };
        if error_us.unsigned_abs() >> most_bits != 0 {
            return false;
        }
        let change = divide(
            error_us << (TRIM_BITS - 8 - 2 * gain_shift),
            elapsed_us >> 8,
        );
        let trim = i16::try_from(change + i32::from(self.trim));
        trim.map(|trim| self.trim = trim).is_ok()
    }

    /// Renumbers the rows so that the chip is less than a row ahead, and waits that out.
    fn step(&mut self, error_us: i32, period_us: u16) {
        let rows = divide(error_us, period_us.into()) as i16;
        self.row = self.row.wrapping_sub(rows.cast_unsigned());
        // It is under a period, so the low half is enough.
        let ahead_us = (error_us.wrapping_sub(rows_to_us(rows, period_us)) as i16).cast_unsigned();
        self.stepping = true;
        self.correction_ticks = self
            .correction_ticks
            .wrapping_add((ahead_us / 2).cast_signed());
    }
}
