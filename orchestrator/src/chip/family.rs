//! Chip families, and what a layout must know of each.

use std::time::Duration;

use super::facts::{ByteGap, ClockStretching, FamilyFacts, WiringForm};
use super::wire;
use crate::address::ChipAddress;
use crate::bus::i2c_clocks;
use crate::canvas::{Depth, Size};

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

impl Family {
    /// Every family, in the order that error messages list them.
    pub(crate) const ALL: [Self; 9] = [
        Self::Xmega,
        Self::Ht16k33,
        Self::Is31fl3731,
        Self::Ssd1306,
        Self::Sh1106,
        Self::Pca9622,
        Self::Neopixel,
        Self::RgbBackpack,
        Self::Max7219,
    ];

    pub(crate) const fn facts(self) -> FamilyFacts {
        match self {
            // Not 1 MHz, which the part could do: the firmware stretches the clock there, and does
            // not switch on the pins' stronger drive (FMPEN).
            Self::Xmega => FamilyFacts {
                pullup_addressing: true,
                extensible: true,
                // 10 mA a column, for one row in eight.
                led_ua: 1250,
                matrix: Size::new(16, 8),
                depth: Depth::ThreeLevels,
                stretching: ClockStretching::DependsOnFirmware {
                    culprit: "an XMEGA",
                    safe_up_to_hz: 400_000,
                },
                ..FamilyFacts::i2c("xmega", "ATxmega8E5", &[ChipAddress::USABLE])
            },
            Self::Ht16k33 => FamilyFacts {
                // 20 mA, for one COM in eight.
                led_ua: 2500,
                matrix: Size::new(16, 8),
                wiring: WiringForm::MatrixOrRedGreen,
                ..FamilyFacts::i2c("ht16k33", "HT16K33", &[0x70..=0x77])
            },
            Self::Is31fl3731 => FamilyFacts {
                // 30 mA, for one line in nine.
                led_ua: 3300,
                matrix: Size::new(16, 9),
                depth: Depth::Grey,
                ..FamilyFacts::i2c("is31fl3731", "IS31FL3731", &[0x74..=0x77])
            },
            Self::Ssd1306 => FamilyFacts {
                // 33 mA for a white 128x64 panel.
                led_ua: 4,
                matrix: Size::new(128, 64),
                wiring: WiringForm::Panel { min_rows: 16 },
                ..FamilyFacts::i2c("ssd1306", "SSD1306", &[0x3C..=0x3D])
            },
            Self::Sh1106 => FamilyFacts {
                led_ua: 4,
                matrix: Size::new(132, 64),
                wiring: WiringForm::Panel { min_rows: 16 },
                ..FamilyFacts::i2c("sh1106", "SH1106", &[0x3C..=0x3D])
            },
            Self::Pca9622 => FamilyFacts {
                max_clock_hz: 1_000_000,
                // 20 mA, for one row in eight.
                led_ua: 2500,
                scanned_row_clocks: Some(i2c_clocks(wire::PCA9622_ROW_BYTES, 0)),
                all_call_address: Some(0x70),
                depth: Depth::Grey,
                ..FamilyFacts::i2c("pca9622", "PCA9622", &[0x08..=0x6F, 0x71..=0x77])
            },
            Self::Neopixel => FamilyFacts {
                led_ua: 20_000,
                // Its registers end at 0xFF.
                matrix: Size::new(84, 1),
                depth: Depth::Rgb888,
                wiring: WiringForm::Strip,
                resizable_board: Some("neopixel-i2c"),
                stretching: ClockStretching::EveryByte {
                    boards: "neopixel boards",
                },
                ..FamilyFacts::i2c("neopixel-i2c", "ATtiny85", &[ChipAddress::USABLE])
            },
            Self::RgbBackpack => FamilyFacts {
                // 2.4 V across 100 ohm, for one row in eight.
                led_ua: 3000,
                depth: Depth::Rgb444,
                byte_gap: Some(ByteGap {
                    // For the 4096-colour firmware.
                    default: Duration::from_micros(64),
                    // For tilesign's own.
                    min_us: 6,
                }),
                frame_gap: wire::BACKPACK_FRAME_GAP,
                shared_controller_harm: Some(
                    "each backpack's frame keeps the other chain waiting for 6 ms",
                ),
                ..FamilyFacts::spi("sparkfun-rgb", "ATmega328P", 4_000_000)
            },
            Self::Max7219 => FamilyFacts {
                // 40 mA, for one digit in eight.
                led_ua: 5000,
                shared_controller_harm: Some(
                    "a MAX7219 shifts in the other chain's data too, \
                     and a glitch on LOAD would latch it",
                ),
                ..FamilyFacts::spi("max7219", "MAX7219", 10_000_000)
            },
        }
    }
}
