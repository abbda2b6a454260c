//! The main control register.

use core::ops::BitOr;

/// The flags of register 0x20. They sit in the high byte, which travels second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Control(u16);

/// Which way the LEDs run that stay lit while the scan is stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StaticLine {
    /// Sixteen LEDs of one row.
    Row,
    /// Eight LEDs of one column.
    Column,
}

impl Control {
    /// No flag set.
    pub const NONE: Self = Self(0);
    /// Sleep until addressed.
    pub const LP_EN: Self = Self(0x8000);
    /// Keep a row lit while not scanning.
    pub const LP_ROW_EN: Self = Self(0x4000);
    /// Keep a column lit while not scanning.
    pub const LP_COL_EN: Self = Self(0x2000);
    /// Measure temperature and supply.
    pub const ADC_EN: Self = Self(0x1000);
    /// Scan the matrix.
    pub const SCAN_EN: Self = Self(0x0800);

    const DEFINED: u16 = 0xF800;

    /// Drops the reserved bits, which may read as anything.
    pub const fn from_word(word: u16) -> Self {
        Self(word & Self::DEFINED)
    }

    /// The register's value.
    pub const fn word(self) -> u16 {
        self.0
    }

    /// Whether all of `flags` are set.
    pub const fn contains(self, flags: Self) -> bool {
        self.0 & flags.0 == flags.0
    }

    /// A copy with `flags` set or cleared.
    pub const fn with(self, flags: Self, set: bool) -> Self {
        Self(if set {
            self.0 | flags.0
        } else {
            self.0 & !flags.0
        })
    }

    /// The line asked for. Asking for both is asking for neither.
    pub const fn static_line(self) -> Option<StaticLine> {
        const BOTH: u16 = Control::LP_ROW_EN.0 | Control::LP_COL_EN.0;
        match Self(self.0 & BOTH) {
            Self::LP_ROW_EN => Some(StaticLine::Row),
            Self::LP_COL_EN => Some(StaticLine::Column),
            _ => None,
        }
    }
}

impl BitOr for Control {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.with(other, true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reserved_bits_are_dropped() {
        assert_eq!(
            Control::from_word(0x1FFF),
            Control::ADC_EN | Control::SCAN_EN
        );
    }

    #[test]
    fn row_and_column_together_mean_neither() {
        assert_eq!(
            Control::from_word(0x4000).static_line(),
            Some(StaticLine::Row)
        );
        assert_eq!(
            Control::from_word(0x2000).static_line(),
            Some(StaticLine::Column)
        );
        assert_eq!(Control::from_word(0x6000).static_line(), None);
    }
}
