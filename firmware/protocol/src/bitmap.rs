//! The picture as the chip stores it.

/// Columns of the matrix.
pub const COLUMNS: usize = 16;
/// Rows of the matrix.
pub const ROWS: usize = 8;

/// What one LED does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Led {
    /// Dark.
    Off = 0b00,
    /// Lit for part of its row's time.
    Dim = 0b01,
    /// Lit during the first half of each blink period.
    Blink = 0b10,
    /// Lit.
    On = 0b11,
}

/// Registers 0x00 to 0x0F.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bitmap {
    /// A word per column, with two bits per row and row 0 lowest.
    pub columns: [u16; COLUMNS],
}

impl Bitmap {
    /// Every LED off.
    pub const DARK: Self = Self {
        columns: [0; COLUMNS],
    };

    /// The LED at a position, which wraps round the matrix.
    pub const fn get(&self, column: usize, row: usize) -> Led {
        match self.columns[column % COLUMNS] >> (row % ROWS * 2) & 0b11 {
            0b00 => Led::Off,
            0b01 => Led::Dim,
            0b10 => Led::Blink,
            _ => Led::On,
        }
    }

    /// Changes the LED at a position, which wraps round the matrix.
    pub const fn set(&mut self, column: usize, row: usize, led: Led) {
        let shift = row % ROWS * 2;
        let word = &mut self.columns[column % COLUMNS];
        *word = *word & !(0b11 << shift) | (led as u16) << shift;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn row_zero_takes_the_lowest_two_bits() {
        let mut bitmap = Bitmap::DARK;
        bitmap.set(15, 0, Led::Dim);
        bitmap.set(15, 1, Led::Blink);
        bitmap.set(15, 7, Led::On);
        assert_eq!(bitmap.columns[15], 0b11_00_00_00_00_00_10_01);
        assert_eq!(bitmap.get(15, 1), Led::Blink);

        bitmap.set(15, 7, Led::Off);
        assert_eq!(bitmap.columns[15], 0b10_01);
    }
}
