//! Which levels of which pins light the LEDs.

use tilesign_protocol::update::Polarity;

use crate::io;

/// The polarity that this build is for.
pub const POLARITY: Polarity = Polarity {
    rows_high: cfg!(feature = "rows-high"),
    columns_low: cfg!(feature = "columns-low"),
};

/// The levels of port A that light nothing.
pub const ROWS_OFF: u8 = if POLARITY.rows_high { 0 } else { !0 };
const COLUMNS_OFF: u16 = if POLARITY.columns_low { !0 } else { 0 };

/// Levels of the column pins: ports C, D and R.
#[derive(Clone, Copy)]
pub struct Columns(pub [u8; 3]);

impl Columns {
    /// The levels that light nothing.
    pub const DARK: Self = Self::lighting(0);

    /// Columns 0-5 are PC2-PC7, 6-13 are port D, and 14-15 are PR0-PR1.
    pub const fn lighting(columns: u16) -> Self {
        let levels = columns ^ COLUMNS_OFF;
        let [port_c, port_d] = (levels << 2).to_le_bytes();
        Self([port_c, port_d, levels.to_le_bytes()[1] >> 6])
    }

    /// Puts them on the pins.
    #[expect(
        clippy::inline_always,
        reason = "a call would make a handler save every register"
    )]
    #[inline(always)]
    pub fn output(self) {
        io::VPORTC_OUT.write(self.0[0]);
        io::VPORTD_OUT.write(self.0[1]);
        io::VPORTR_OUT.write(self.0[2]);
    }
}
