//! The row and column pins, and TCC4, which times them.
//!
//! ```text
//! overflow        compare A            compare C      compare B  overflow
//! | row lights    | dim LEDs go dark   | stage next   | all dark | next row lights
//! ```
//!
//! The compare values are written as each row begins. The timer's buffers for them might load only
//! while its outputs are enabled, and those are SDA and SCL.

use core::arch::asm;

use tilesign_matrix::{Lines, Row};
use tilesign_xmega::io;
use tilesign_xmega::pins::{Columns, ROWS_OFF};

use super::shared::{Flag, Volatile};
use super::system;

/// How long before its start a row is staged: 220 us, which fits in the shortest trimmed row.
const LEAD_TICKS: u16 = 110;

/// A slow job that starts less than 100 us before a row is due could, on a busy bus, make it late.
const NEAR_TICKS: u16 = 50;

/// [`Columns`] on their way to a handler, which never runs while they are being written.
struct Staged([Volatile<u8>; 3]);

impl Staged {
    const fn new() -> Self {
        Self([const { Volatile::new(0) }; 3])
    }

    fn get(&self) -> Columns {
        let [c, d, r] = &self.0;
        Columns([c.get(), d.get(), r.get()])
    }

    #[inline(never)]
    fn set_lighting(&self, columns: u16) {
        self.set(Columns::lighting(columns));
    }

    fn set(&self, columns: Columns) {
        self.0[0].set(columns.0[0]);
        self.0[1].set(columns.0[1]);
        self.0[2].set(columns.0[2]);
    }
}

static NEXT_ROWS: Volatile<u8> = Volatile::new(0);
static NEXT_LIT: Staged = Staged::new();
static NEXT_ON: Staged = Staged::new();
static NEXT_DIM_TICKS: Volatile<u16> = Volatile::new(0);
static NEXT_ON_TICKS: Volatile<u16> = Volatile::new(0);
/// The current row's copy, since the next may be staged before its dim LEDs go dark.
static ON: Staged = Staged::new();

/// When the next row is due to be staged, by [`system::now`]. Only the main loop uses it.
static DUE_TICK: Volatile<u16> = Volatile::new(0);

/// The loader has driven the columns.
pub(super) fn drive_rows() {
    io::VPORTA_OUT.write(ROWS_OFF);
    io::VPORTA_DIR.write(0xFF);
    io::TCC4_INTCTRLA.write(io::MEDIUM);
    io::TCC4_INTCTRLB.write(io::LOW << 4 | io::MEDIUM << 2 | io::MEDIUM);
}

/// Starts the scan, if it is stopped.
pub(super) fn scan() {
    if io::TCC4_CTRLA.read() != io::TIMER_OFF {
        return;
    }
    blank();
    ON.set(Columns::DARK);
    io::TCC4_CNT.write(0);
    io::TCC4_PER.write(LEAD_TICKS);
    io::TCC4_CCC.write(u16::MAX);
    io::TCC4_CTRLA.write(io::TIMER_DIV64);
    Flag::RowDue.set();
}

/// When the next row will begin, by [`system::now`].
pub(super) fn next_row_tick() -> u16 {
    let left = io::TCC4_PER.read().wrapping_sub(io::TCC4_CNT.read());
    system::now().wrapping_add(left).wrapping_add(1)
}

/// Whether a row is about to be due, so that a slow job had better wait.
pub(super) fn row_is_near() -> bool {
    io::TCC4_CTRLA.read() != io::TIMER_OFF
        && DUE_TICK.get().wrapping_sub(system::now()) < NEAR_TICKS
}

/// Sets up the row that the next overflow begins, at `tick`.
pub(super) fn stage(row: &Row, tick: u16) {
    // A little late, so that there is no moment when the row is neither near nor due.
    DUE_TICK.set(tick.wrapping_add(row.length_ticks - LEAD_TICKS + 3));
    let shown = if row.on_ticks == 0 { 0 } else { !0 };
    NEXT_ROWS.set((1 << row.index()) ^ ROWS_OFF);
    NEXT_LIT.set_lighting((row.on_columns | row.dim_columns) & shown);
    NEXT_ON.set_lighting(row.on_columns & shown);
    NEXT_DIM_TICKS.set(row.dim_ticks);
    NEXT_ON_TICKS.set(row.on_ticks);

    let [low, high] = (row.length_ticks - 1).to_le_bytes();
    // SAFETY: writes the period's buffer. If this is late, `begin_row` could overwrite TEMP. One
    // more instruction runs after SEI before any interrupt.
    unsafe {
        asm!(
            "cli",
            "sts {buffer}, {low}",
            "sei",
            "sts {buffer} + 1, {high}",
            low = in(reg) low,
            high = in(reg) high,
            buffer = const io::TCC4_PERBUF.address(),
            options(nostack, preserves_flags),
        );
    }
}

/// Stops the scan and drives `lines`.
pub(super) fn hold(lines: Lines) {
    io::TCC4_CTRLA.write(io::TIMER_OFF);
    io::TCC4_INTFLAGS.write(io::OVFIF | io::CCAIF | io::CCBIF | io::CCCIF);
    Flag::RowDue.clear();

    // Rows go off first, so that no LED outside the old or the new line flashes.
    let rows = lines.rows ^ ROWS_OFF;
    if io::VPORTA_OUT.read() != rows {
        io::VPORTA_OUT.write(ROWS_OFF);
    }
    Columns::lighting(lines.columns).output();
    io::VPORTA_OUT.write(rows);
}

#[expect(
    clippy::inline_always,
    reason = "a call would make a handler save every register"
)]
#[inline(always)]
fn blank() {
    Columns::DARK.output();
    io::VPORTA_OUT.write(ROWS_OFF);
}

// SAFETY: the vector table refers to handlers by these names.
#[unsafe(export_name = "__vector_12")]
extern "avr-interrupt" fn begin_row() {
    // The columns go first. As the brightness changes, `end_dim` can run last and leave some on.
    NEXT_LIT.get().output();
    io::VPORTA_OUT.write(NEXT_ROWS.get());
    ON.set(NEXT_ON.get());
    io::TCC4_INTFLAGS.write(io::OVFIF);

    // At a low brightness the count may be past a value already, and its interrupt would not come.
    let dim_ticks = NEXT_DIM_TICKS.get();
    io::TCC4_CCA.write(dim_ticks);
    if io::TCC4_CNT.read() > dim_ticks {
        ON.get().output();
    }
    let on_ticks = NEXT_ON_TICKS.get();
    io::TCC4_CCB.write(on_ticks);
    if io::TCC4_CNT.read() > on_ticks {
        blank();
    }
    io::TCC4_CCC.write(io::TCC4_PER.read() - (LEAD_TICKS - 1));
}

// SAFETY: as above.
#[unsafe(export_name = "__vector_14")]
extern "avr-interrupt" fn end_dim() {
    ON.get().output();
    io::TCC4_INTFLAGS.write(io::CCAIF);
}

// SAFETY: as above.
#[unsafe(export_name = "__vector_15")]
extern "avr-interrupt" fn end_on() {
    blank();
    io::TCC4_INTFLAGS.write(io::CCBIF);
}
