//! Chip families, and what a layout must know of each.

use std::ops::RangeInclusive;

use super::pca9622;
use crate::address::ChipAddress;
use crate::canvas::Size;

/// A kind of chip, which has one driver.
///
/// Each numbers its *outputs*, the places where an LED can be connected, from 0. A board's
/// [`Wiring`](super::Wiring) is given in those numbers.
///
/// Chips with 256 levels are linear, so they are sent `255 * (level / 255) ^ 2.2` times the
/// brightness, and at least 1 for whatever is lit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// An ATxmega8E5 running matrix firmware. Output `16 * row + column`.
    Xmega,
    /// An HT16K33. Output `16 * COM + ROW`, which is bit `n % 8` of RAM byte `n / 8`.
    Ht16k33,
    /// An IS31FL3731. Output `n` has PWM register `0x24 + n`.
    Is31fl3731,
    /// An SSD1306 and its OLED panel.
    Ssd1306,
    /// An SH1106 and its OLED panel.
    Sh1106,
    /// A PCA9622 whose matrix the host scans. Output `8 * r + c` is lit by pin LED`r` for its
    /// row and pin LED`8 + c` for its column.
    Pca9622,
    /// An ATtiny85 running `neopixel_i2c`. Output `n` is the `n`th WS2812 along the strip.
    Neopixel,
    /// An RGB matrix backpack with the 4096-colour firmware. Output `n` is the `n`th pixel of its
    /// 96 bytes. Its 16 levels are sent without gamma, which would leave too few.
    RgbBackpack,
    /// A MAX7219. Output `8 * digit + bit`, with digit 0 in register 1.
    Max7219,
}

/// What a layout must know of a family in order to be checked and budgeted.
#[derive(Debug)]
pub(crate) struct Facts {
    pub(crate) chip: &'static str,
    /// The I2C addresses that it can be given. None for a link in an SPI chain.
    pub(crate) addresses: Option<&'static [RangeInclusive<u8>]>,
    pub(crate) top_clock_hz: u32,
    /// Whether each bit of its address is a pull-up on an ADDR pin.
    pub(crate) pullup_addressing: bool,
    /// Whether its firmware may have the extension, and with it a group address.
    pub(crate) extensible: bool,
    /// The default of [`Board::led_ua`](super::Board::led_ua).
    pub(crate) led_ua: u32,
    /// Its outputs as columns and rows, numbered row by row.
    pub(crate) matrix: Size,
    /// The bus clocks of one row, if the host must scan it.
    pub(crate) scanned_row_clocks: Option<usize>,
}

impl Facts {
    const fn i2c(chip: &'static str, addresses: &'static [RangeInclusive<u8>]) -> Self {
        Self {
            addresses: Some(addresses),
            ..Self::spi(chip, 400_000)
        }
    }

    const fn spi(chip: &'static str, top_clock_hz: u32) -> Self {
        Self {
            chip,
            addresses: None,
            top_clock_hz,
            pullup_addressing: false,
            extensible: false,
            led_ua: 0,
            matrix: Size::new(8, 8),
            scanned_row_clocks: None,
        }
    }
}

impl Family {
    pub(crate) const fn facts(self) -> Facts {
        match self {
            Self::Xmega => Facts {
                top_clock_hz: 1_000_000,
                pullup_addressing: true,
                extensible: true,
                // 10 mA a column, for one row in eight.
                led_ua: 1250,
                matrix: Size::new(16, 8),
                ..Facts::i2c("ATxmega8E5", &[ChipAddress::USABLE])
            },
            Self::Ht16k33 => Facts {
                // 20 mA, for one COM in eight.
                led_ua: 2500,
                matrix: Size::new(16, 8),
                ..Facts::i2c("HT16K33", &[0x70..=0x77])
            },
            Self::Is31fl3731 => Facts {
                // 30 mA, for one line in nine.
                led_ua: 3300,
                matrix: Size::new(16, 9),
                ..Facts::i2c("IS31FL3731", &[0x74..=0x77])
            },
            Self::Ssd1306 => Facts {
                // 33 mA for a white 128x64 panel.
                led_ua: 4,
                matrix: Size::new(128, 64),
                ..Facts::i2c("SSD1306", &[0x3C..=0x3D])
            },
            Self::Sh1106 => Facts {
                led_ua: 4,
                matrix: Size::new(132, 64),
                ..Facts::i2c("SH1106", &[0x3C..=0x3D])
            },
            Self::Pca9622 => Facts {
                top_clock_hz: 1_000_000,
                // 20 mA, for one row in eight.
                led_ua: 2500,
                scanned_row_clocks: Some(pca9622::ROW_CLOCKS),
                // 0x70 is its all-call address.
                ..Facts::i2c("PCA9622", &[0x08..=0x6F, 0x71..=0x77])
            },
            Self::Neopixel => Facts {
                led_ua: 20_000,
                // Its registers end at 0xFF.
                matrix: Size::new(84, 1),
                ..Facts::i2c("ATtiny85", &[ChipAddress::USABLE])
            },
            Self::RgbBackpack => Facts {
                // 2.4 V across 100 ohm, for one row in eight.
                led_ua: 3000,
                ..Facts::spi("ATmega328P", 4_000_000)
            },
            Self::Max7219 => Facts {
                // 40 mA, for one digit in eight.
                led_ua: 5000,
                ..Facts::spi("MAX7219", 10_000_000)
            },
        }
    }
}
