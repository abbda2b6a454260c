//! The scan: what each row shows, and for how long.

use core::mem;

use tilesign_protocol::extension::TimeReport;

use crate::BLANKING_TICKS;
use crate::blink::Blink;
use crate::registers::{RegisterAccess, Registers};
use crate::time_base::{ReportOutcome, TimeBase, rows_between};

/// After this long without a time report the chip leaves SYNC, since the host has gone and the next
/// one may know only the base protocol.
const REPORT_TIMEOUT_US: u32 = 10_000_000;

/// One row of a scan. Its LEDs light as it begins, and all are dark before it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// Its number on the time base: scan number times eight, plus [`index`](Self::index).
    pub number: u16,
    /// Timer ticks until the next row begins.
    pub length_ticks: u16,
    /// The columns lit for `on_ticks`: those that are on, and those that blink if `blink_lit`.
    pub on_columns: u16,
    /// The columns lit for `dim_ticks`.
    pub dim_columns: u16,
    /// Zero at zero brightness.
    pub on_ticks: u16,
    /// A quarter of `on_ticks`, rounded up.
    pub dim_ticks: u16,
    /// Whether this scan is in the lit half of the blink period.
    pub blink_lit: bool,
}

impl Row {
    /// Which row of the matrix it is, from 0 to 7.
    #[inline]
    pub const fn index(&self) -> u8 {
        self.number.to_le_bytes()[0] % 8
    }
}

/// Produces the rows, and keeps them in step with the time base.
#[derive(Clone, Debug)]
pub struct Scanner {
    time: TimeBase,
    blink: Blink,
    /// The last mark's tag, until its report comes.
    mark_tag: Option<u16>,
    silence_us: u32,
}

impl Scanner {
    /// The state after reset.
    pub const RESET: Self = Self {
        time: TimeBase::RESET,
        blink: Blink::RESET,
        mark_tag: None,
        silence_us: 0,
    };

    /// The next row, which will begin at `tick` of the clock that times the bus's bytes.
    ///
    /// Call [`Self::poll`] first if the bus has been written since the last row.
    #[inline]
    pub fn next_row(&mut self, access: &mut impl RegisterAccess, tick: u16) -> Row {
        let number = self.time.next_row();
        let index = number.to_le_bytes()[0] % 8;
        let (period_us, blink_ms, brightness, sync) = access.with(|registers| {
            if self.silence_us >= REPORT_TIMEOUT_US {
                registers.leave_sync();
            }
            if index == 0 {
                registers
                    .frames
                    .show_due(self.time.is_set().then_some(number));
            }
            (
                registers.scan_period_us(),
                registers.blink_period_ms,
                registers.brightness,
                registers.sync,
            )
        });
        if sync {
            self.silence_us += u32::from(period_us);
        } else {
            self.restart();
        }

        let length_ticks = self.time.begin_row(tick, period_us, sync);
        let on_ticks = lit_ticks(length_ticks, brightness);
        let blink_lit = self.blink.is_lit(blink_ms);
        if index == 7 {
            self.blink.advance(8, period_us);
        }
        let (low, high) = row_bits(access, index);
        Row {
            number,
            length_ticks,
            on_columns: if blink_lit { high } else { high & low },
            dim_columns: low & !high,
            on_ticks,
            dim_ticks: on_ticks.wrapping_add(3) / 4,
            blink_lit,
        }
    }

    /// Acts on any mark or time report that the bus has brought.
    ///
    /// It calls `pause` between its slow steps, in case a row is due.
    pub fn poll<S: RegisterAccess>(&mut self, access: &mut S, pause: impl Fn(&mut S, &mut Self)) {
        if access.with(|Registers { pending, .. }| pending.mark | pending.report | pending.restart)
        {
            self.handle_time(access, pause);
        }
    }

    /// Kept apart so that a poll with nothing to do saves no registers.
    #[inline(never)]
    fn handle_time<S: RegisterAccess>(
        &mut self,
        access: &mut S,
        pause: impl Fn(&mut S, &mut Self),
    ) {
        let (restart, sync, mark) = access.with(|registers| {
            let marked = mem::take(&mut registers.pending.mark) && registers.is_scanning();
            (
                mem::take(&mut registers.pending.restart),
                registers.sync,
                marked.then_some((registers.mark_tick, registers.mark_tag)),
            )
        });
        if restart {
            self.restart();
            self.mark_tag = None;
        }
        if let Some((tick, tag)) = mark {
            self.time.mark(tick, sync);
            self.mark_tag = Some(tag);
        }

        let report = access.with(|registers| {
            mem::take(&mut registers.pending.report)
                .then(|| (registers.report, registers.scan_period_us()))
        });
        if let Some((words, period_us)) = report
            && let Some(tag) = self.mark_tag
            && let Some(report) = TimeReport::decode(words, tag)
        {
            self.mark_tag = None;
            self.silence_us = 0;
            let error_us = self.time.error_us(report, period_us);
            access.with(|registers| registers.phase_error_us = error_us);
            if sync {
                pause(access, self);
                let outcome = self.time.steer(report, error_us, period_us);
                self.follow(access, outcome, report, period_us);
            }
        }
    }

    /// Brings blink, frames and status into line with the time base.
    fn follow(
        &mut self,
        access: &mut impl RegisterAccess,
        outcome: ReportOutcome,
        report: TimeReport,
        period_us: u16,
    ) {
        if outcome == ReportOutcome::Ignored {
            return;
        }
        let scan_start = self.time.next_row() & !7;
        self.blink.set(report.blink_phase_us);
        self.blink
            .advance(rows_between(report.row & !7, scan_start), period_us);
        access.with(|registers| {
            registers.in_step = outcome == ReportOutcome::InStep && !registers.pending.restart;
            if outcome == ReportOutcome::Renumbered {
                registers.frames.release_older(scan_start);
            }
        });
    }

    #[inline]
    fn restart(&mut self) {
        self.time.restart();
        self.silence_us = 0;
    }
}

/// The time for which an LED that is on is lit. It follows the row's own length, so stretching a
/// row does not change the brightness.
#[inline]
fn lit_ticks(length_ticks: u16, brightness: u8) -> u16 {
    // Times 257 makes 255 a whole. Rounding up keeps the lowest brightness from being dark.
    let share = u16::from_le_bytes([brightness, brightness]);
    let lit = u32::from(length_ticks - BLANKING_TICKS) * u32::from(share) + 0xFFFF;
    (lit >> 16) as u16
}

/// The low and the high bit of each LED of a row, a bit per column.
///
/// It goes by halves, since bytes are what the CPU is good at, and the bus gets a turn in between.
#[inline]
fn row_bits(access: &mut impl RegisterAccess, row: u8) -> (u16, u16) {
    let (left_low, left_high) = half_row_bits(access, row, false);
    let (right_low, right_high) = half_row_bits(access, row, true);
    (
        u16::from_le_bytes([left_low, right_low]),
        u16::from_le_bytes([left_high, right_high]),
    )
}

#[cfg_attr(target_arch = "avr", inline(never))]
fn half_row_bits(access: &mut impl RegisterAccess, row: u8, right: bool) -> (u8, u8) {
    access.with(|registers| {
        let halves = registers.shown().columns.as_chunks().0;
        gather(if right { &halves[1] } else { &halves[0] }, row)
    })
}

/// The same for eight columns.
///
/// The CPU shifts by one place at a time. So each LED's bits stay where they are in their byte, and
/// the two bytes that collect them, from the even and the odd columns, rotate.
#[inline]
fn gather(columns: &[u16; 8], row: u8) -> (u8, u8) {
    let mask = 0b11 << (row % 4 * 2);
    let (top_mask, bottom_mask) = if row < 4 { (mask, 0) } else { (0, mask) };
    let led = |column: u16| {
        let [top, bottom] = column.to_le_bytes();
        top & top_mask | bottom & bottom_mask
    };
    let (mut even, mut odd) = (0_u8, 0_u8);
    for pair in columns.as_chunks::<2>().0.iter().rev() {
        even = even.rotate_left(2) | led(pair[0]);
        odd = odd.rotate_left(2) | led(pair[1]);
    }
    for _ in 0..row.wrapping_neg() % 4 {
        even = even.rotate_left(2);
        odd = odd.rotate_left(2);
    }
    (
        even & 0x55 | (odd & 0x55) << 1,
        (even & 0xAA) >> 1 | odd & 0xAA,
    )
}
