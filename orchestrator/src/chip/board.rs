//! Boards: a chip family, a size and the way its LEDs are wired.

use std::time::Duration;

use super::{Family, wire};
use crate::bus::i2c_clocks;
use crate::canvas::{Depth, Point, Size};
use crate::units::Brightness;

/// A kind of module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Board {
    /// What layouts call it. A layout's own board never has the name of a built-in one.
    pub name: String,
    /// Its chip.
    pub family: Family,
    /// Its LEDs, upright. Each `neopixel-i2c` tile may have a size and a wiring of its own.
    pub size: Size,
    /// What they can show.
    pub depth: Depth,
    /// Where they are connected.
    pub wiring: Wiring,
    /// Roughly the average current of one fully lit LED, or of one primary of a colour LED, at
    /// full brightness, in microamperes.
    pub led_ua: u32,
}

/// Where a board's LEDs are connected to its chip.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wiring {
    /// An output for each pixel. Any family but the OLED controllers.
    Single(Outputs),
    /// Two outputs for each pixel. HT16K33 only.
    RedGreen {
        /// The red LEDs.
        red: Outputs,
        /// The green LEDs.
        green: Outputs,
    },
    /// An OLED panel. With both flips set (`A1`, `C8`) and the multiplex ratio at its height, pixel
    /// (x, y) is bit `y % 8` of page `y / 8` in RAM column `first_column + x`.
    Panel {
        /// The RAM column at its left edge.
        first_column: u8,
        /// Whether its rows go to the COM pins alternately (`DA 12`) or in sequence (`DA 02`).
        interleaved: bool,
    },
}

/// For each pixel of the upright board, row by row from the top left, the output that lights it, as
/// its [`Family`] numbers them; none where no LED is fitted. No output is used twice.
pub type Outputs = Vec<Option<u8>>;

impl Board {
    pub(crate) fn new(name: &str, family: Family, size: Size, wiring: Wiring) -> Self {
        let depth = match wiring {
            Wiring::RedGreen { .. } => Depth::RedGreen,
            _ => family.facts().depth,
        };
        Self {
            name: name.into(),
            family,
            size,
            depth,
            wiring,
            led_ua: family.facts().led_ua,
        }
    }

    /// The boards that every layout can name.
    pub fn built_in() -> Vec<Self> {
        use Family::{
            Ht16k33, Is31fl3731, Max7219, Neopixel, Pca9622, RgbBackpack, Sh1106, Ssd1306, Xmega,
        };

        let matrix = |name, family, (width, height), output: fn(u16, u16) -> u16| {
            let size = Size::new(width, height);
            Self::new(name, family, size, Wiring::Single(outputs(size, output)))
        };
        let panel = |name, family, height, first_column| {
            let wiring = Wiring::Panel {
                first_column,
                interleaved: height > 32,
            };
            Self::new(name, family, Size::new(128, height), wiring)
        };
        let backpack = |x, y| 16 * y + (x + 7) % 8;
        let featherwing = |x, y| 16 * (x % 8) + 8 * (x / 8) + 7 - y;
        let scroll = |x, y| match x {
            0..=8 => 16 * (8 - x) + 6 - y,
            _ => 16 * (x - 9) + 8 + y,
        };
        let square = Size::new(8, 8);
        let bicolor = Wiring::RedGreen {
            red: outputs(square, |x, y| 16 * y + 8 + x),
            green: outputs(square, |x, y| 16 * y + x),
        };
        vec![
            matrix("xmega-16x8", Xmega, (16, 8), |x, y| 16 * y + x),
            matrix("keyestudio-8x8", Ht16k33, (8, 8), backpack),
            matrix("adafruit-8x8", Ht16k33, (8, 8), backpack),
            matrix("adafruit-16x8", Ht16k33, (16, 8), |x, y| 16 * y + x),
            matrix("adafruit-featherwing-16x8", Ht16k33, (16, 8), featherwing),
            Self::new("adafruit-bicolor-8x8", Ht16k33, square, bicolor),
            matrix("scroll-hat-mini", Is31fl3731, (17, 7), scroll),
            matrix("scroll-phat-hd", Is31fl3731, (17, 7), scroll),
            matrix("adafruit-16x9", Is31fl3731, (16, 9), |x, y| 16 * y + x),
            panel("ssd1306-128x64", Ssd1306, 64, 0),
            panel("ssd1306-128x32", Ssd1306, 32, 0),
            panel("sh1106-128x64", Sh1106, 64, 2),
            matrix("pca9622-8x8", Pca9622, (8, 8), |x, y| 8 * y + 7 - x),
            matrix("neopixel-i2c", Neopixel, (16, 1), |x, _| x),
            matrix("sparkfun-rgb-8x8", RgbBackpack, (8, 8), |x, y| {
                8 * (7 - y) + x
            }),
            matrix("max7219-fc16", Max7219, (8, 8), |x, y| 8 * (7 - y) + x),
            matrix("max7219-generic", Max7219, (8, 8), |x, y| 8 * x + y),
        ]
    }

    /// The bus clocks that it takes to change every LED. Zero for a board that the host scans,
    /// whose rows are sent whether they change or not.
    pub fn full_frame_clocks(&self) -> usize {
        let (width, pages) = (usize::from(self.size.width), self.size.height.div_ceil(8));
        let (pages, spanned) = (usize::from(pages), self.outputs_spanned());
        // So many writes, with so many bytes in all, addresses included.
        let i2c = |writes: usize, bytes: usize| writes * i2c_clocks(0, 0) + 9 * (bytes - writes);
        match self.family {
            // The register's address, then a word for each column.
            Family::Xmega => i2c(1, 2 + 2 * 16),
            Family::Ht16k33 => i2c(1, 2 + spanned.div_ceil(8)),
            // A page for the duties, and another for the flip.
            Family::Is31fl3731 => i2c(4, 3 + 2 + spanned + 3 + 3),
            Family::Ssd1306 => i2c(2, wire::SSD1306_WINDOW_BYTES + width * pages),
            Family::Sh1106 => pages * i2c(2, wire::SH1106_WINDOW_BYTES + width),
            Family::Pca9622 => 0,
            Family::Neopixel => i2c(1, 2 + 3 * spanned),
            Family::RgbBackpack => 8 * wire::BACKPACK_FRAME_BYTES,
            Family::Max7219 => 8 * 16,
        }
    }

    /// Whether each tile gives it a size and a wiring of its own.
    pub(crate) fn is_resizable(&self) -> bool {
        self.family.facts().resizable_board == Some(&self.name)
    }

    /// How long its bus stands idle in the course of a frame.
    pub(crate) fn frame_pauses(&self, byte_gap: Duration) -> Duration {
        match self.family {
            Family::Neopixel => wire::neopixel_refresh_time(self.outputs_spanned()),
            Family::RgbBackpack => byte_gap.mul_f64(wire::BACKPACK_FRAME_BYTES as f64),
            _ => Duration::ZERO,
        }
    }

    /// The current with every LED fully lit.
    pub(crate) fn worst_case_ua(&self) -> u64 {
        let leds = match (&self.wiring, self.depth) {
            (Wiring::Panel { .. }, _) => self.size.area(),
            (_, Depth::Rgb444 | Depth::Rgb888) => 3 * self.fitted().count(),
            _ => self.fitted().count(),
        };
        leds as u64 * u64::from(self.led_ua)
    }

    /// Empty unless it has one output for each pixel.
    pub(super) fn outputs(&self) -> &[Option<u8>] {
        match &self.wiring {
            Wiring::Single(outputs) => outputs,
            Wiring::RedGreen { .. } | Wiring::Panel { .. } => &[],
        }
    }

    /// The outputs up to the last that has an LED.
    pub(super) fn outputs_spanned(&self) -> usize {
        self.fitted().max().map_or(0, |last| usize::from(last) + 1)
    }

    fn fitted(&self) -> impl Iterator<Item = u8> {
        let colours = match &self.wiring {
            Wiring::RedGreen { red, green } => [&red[..], green],
            _ => [self.outputs(), &[]],
        };
        colours.into_iter().flatten().flatten().copied()
    }

    /// At most this share of [`Board::led_ua`] flows at `brightness`, given the chip's steps.
    pub(crate) fn light_share(&self, brightness: Brightness) -> f32 {
        let in_steps = |steps| f32::from(brightness.of(steps)) / f32::from(steps);
        match self.family {
            _ if brightness == Brightness::DARK => 0.0,
            Family::Ht16k33 | Family::Max7219 => in_steps(16),
            // Pre-charging a pixel takes current that the contrast does not govern.
            Family::Ssd1306 | Family::Sh1106 => 0.25 + 0.75 * in_steps(u8::MAX),
            Family::Xmega | Family::Is31fl3731 | Family::Pca9622 | Family::Neopixel => {
                in_steps(u8::MAX)
            }
            Family::RgbBackpack => in_steps(15),
        }
    }
}

/// The outputs of a board with every LED fitted.
pub(crate) fn outputs(size: Size, output: impl Fn(u16, u16) -> u16) -> Outputs {
    let of = |Point { x, y }| u8::try_from(output(x, y)).ok();
    size.points().map(of).collect()
}
