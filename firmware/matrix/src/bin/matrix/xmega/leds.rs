//! The row and column pins, and TCC4, which times them.
//!
//! ```text
//! overflow        compare A            compare C      compare B  overflow
//! | row lights    | dim LEDs go dark   | stage next   | all dark | next row lights
//! ```

use tilesign_matrix::{Lines, Row};

use super::io::{self, Flag, Volatile};
use super::system;

/// How long before its start a row is staged: 220 us, which fits in the shortest trimmed row.
const LEAD_TICKS: u16 = 110;

/// A slow job that starts less than 100 us before a row is due could, on a busy bus, make it late.
const NEAR_TICKS: u16 = 50;

/// The levels of pins that light nothing.
const ROWS_OFF: u8 = if cfg!(feature = "rows-high") { 0 } else { !0 };
const COLUMNS_OFF: u16 = if cfg!(feature = "columns-low") { !0 } else { 0 };

/// Levels of the column pins: ports C, D and R.
#[derive(Clone, Copy)]
struct Columns([u8; 3]);

impl Columns {
    const DARK: Self = Self::lighting(0);

    /// Columns 0-5 are PC2-PC7, 6-13 are port D, and 14-15 are PR0-PR1.
    #[inline(never)]
    const fn lighting(columns: u16) -> Self {
        let levels = columns ^ COLUMNS_OFF;
        let [port_c, port_d] = (levels << 2).to_le_bytes();
        Self([port_c, port_d, levels.to_le_bytes()[1] >> 6])
    }

    fn output(self) {
        io::VPORTC_OUT.write(self.0[0]);
        io::VPORTD_OUT.write(self.0[1]);
        io::VPORTR_OUT.write(self.0[2]);
    }
}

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

    fn set(&self, columns: Columns) {
        self.0[0].set(columns.0[0]);
        self.0[1].set(columns.0[1]);
        self.0[2].set(columns.0[2]);
    }
}

static NEXT_ROWS: Volatile<u8> = Volatile::new(0);
static NEXT_LIT: Staged = Staged::new();
static NEXT_ON: Staged = Staged::new();
/// The current row's copy, since the next may be staged before its dim LEDs go dark.
static ON: Staged = Staged::new();

/// When the next row is due to be staged, by [`system::now`]. Only the main loop uses it.
static DUE_TICK: Volatile<u16> = Volatile::new(0);

/// Holds the columns off, so that no LED conducts while the straps are read.
pub(super) fn drive_columns() {
    Columns::DARK.output();
    io::VPORTC_DIR.write(0xFC);
    io::VPORTD_DIR.write(0xFF);
    io::VPORTR_DIR.write(0x03);
}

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
    NEXT_LIT.set(Columns::lighting(
        (row.on_columns | row.dim_columns) & shown,
    ));
    NEXT_ON.set(Columns::lighting(row.on_columns & shown));
    io::TCC4_PERBUF.write(row.length_ticks - 1);
    io::TCC4_CCABUF.write(row.dim_ticks);
    io::TCC4_CCBBUF.write(row.on_ticks);
    io::TCC4_CCCBUF.write(row.length_ticks - LEAD_TICKS);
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

fn blank() {
    Columns::DARK.output();
    io::VPORTA_OUT.write(ROWS_OFF);
}

// SAFETY: the vector table refers to handlers by these names.
#[unsafe(export_name = "__vector_12")]
extern "avr-interrupt" fn begin_row() {
    io::VPORTA_OUT.write(NEXT_ROWS.get());
    NEXT_LIT.get().output();
    ON.set(NEXT_ON.get());
    io::TCC4_INTFLAGS.write(io::OVFIF);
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

// SAFETY: as above.
#[unsafe(export_name = "__vector_16")]
extern "avr-interrupt" fn ask_for_row() {
    io::TCC4_INTFLAGS.write(io::CCCIF);
    Flag::RowDue.set();
    system::wake();
}
