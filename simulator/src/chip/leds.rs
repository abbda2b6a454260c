//! Which output of its chip drives each LED of a board, and how bright the LED looks.
//!
//! The built-in boards are wired here from their makers' documents, so that a mistake in the
//! drivers' tables shows. Only a board that the layout describes is wired as the layout says.

use std::array;
use std::sync::LazyLock;

use tilesign_orchestrator::canvas::{Canvas, Pixel, Point};
use tilesign_orchestrator::chip::{Board, Outputs, Wiring};

/// How the eye compresses light.
const GAMMA: f64 = 2.2;

const RED: Pixel = Pixel::rgb(0xFF, 0, 0);
const GREEN: Pixel = Pixel::rgb(0, 0xFF, 0);

/// One LED.
pub(super) struct Led {
    pub(super) at: Point,
    /// Its place on the chip, as the family numbers them.
    pub(super) output: usize,
    /// White stands for the only colour of a board that has one.
    colour: Pixel,
}

impl Led {
    /// Adds its light, as bright as `level` looks, to the picture.
    pub(super) fn shine(&self, picture: &mut Canvas, level: u8, blink: bool) {
        let (before, own) = (picture.get(self.at), self.colour);
        let pixel = Pixel {
            r: before.r.max(own.r & level),
            g: before.g.max(own.g & level),
            b: before.b.max(own.b & level),
            blink: before.blink || blink && level > 0,
        };
        picture.set(self.at, pixel);
    }
}

/// The LEDs of a board that is not an OLED panel.
pub(super) fn of(board: &Board) -> Vec<Led> {
    let each = |colour, output: fn(usize, usize) -> usize| -> Vec<Led> {
        let led = |at: Point| Led {
            at,
            output: output(at.x.into(), at.y.into()),
            colour,
        };
        board.size.points().map(led).collect()
    };
    let plain = |output| each(Pixel::WHITE, output);
    match board.name.as_str() {
        "xmega-16x8" => plain(|x, y| 16 * y + x),
        "keyestudio-8x8" | "adafruit-8x8" => plain(|x, y| ram_bit(2 * y, (x + 7) % 8)),
        "adafruit-16x8" => plain(|x, y| ram_bit(2 * y + x / 8, x % 8)),
        "adafruit-featherwing-16x8" => plain(|x, y| ram_bit(2 * (x % 8) + x / 8, 7 - y)),
        "adafruit-bicolor-8x8" => {
            let mut leds = each(GREEN, |x, y| ram_bit(2 * y, x));
            leds.extend(each(RED, |x, y| ram_bit(2 * y + 1, x)));
            leds
        }
        // The two matrices fan out from the middle column, the left one upside down.
        "scroll-hat-mini" | "scroll-phat-hd" => plain(|x, y| match x.checked_sub(9) {
            None => 0x86 - 0x10 * x - y,
            Some(right) => 0x08 + 0x10 * right + y,
        }),
        "adafruit-16x9" => plain(|x, y| x + 16 * y),
        // Pixel x has PWM register 0x11 - x, and the first column's pin has 0x0A.
        "pca9622-8x8" => plain(|x, y| 8 * y + (0x11 - x - 0x0A)),
        "sparkfun-rgb-8x8" => plain(|x, y| 8 * (7 - y) + x),
        "max7219-fc16" => plain(|x, y| digit_bit(8 - y, x)),
        "max7219-generic" => plain(|x, y| digit_bit(x + 1, y)),
        _ => described(board),
    }
}

const fn ram_bit(byte: usize, bit: usize) -> usize {
    8 * byte + bit
}

const fn digit_bit(register: usize, bit: usize) -> usize {
    ram_bit(register - 1, bit)
}

fn described(board: &Board) -> Vec<Led> {
    let each = |colour, outputs: &Outputs| -> Vec<Led> {
        let led = |(at, output): (Point, &Option<u8>)| {
            let output = usize::from((*output)?);
            Some(Led { at, output, colour })
        };
        board.size.points().zip(outputs).filter_map(led).collect()
    };
    match &board.wiring {
        Wiring::Single(outputs) => each(Pixel::WHITE, outputs),
        Wiring::RedGreen { red, green } => {
            let mut leds = each(RED, red);
            leds.extend(each(GREEN, green));
            leds
        }
        Wiring::Panel { .. } => Vec::new(),
    }
}

/// How bright an LED looks, as an sRGB level, when it is lit for `duty` parts in 255.
pub(super) fn perceived_level(duty: u8) -> u8 {
    static LEVELS: LazyLock<[u8; 256]> =
        LazyLock::new(|| array::from_fn(|duty| perceived_level_of_share(duty as f64 / 255.0)));
    LEVELS[usize::from(duty)]
}

/// The same for a share of the light that the board calls full.
#[expect(
    clippy::cast_possible_truncation,
    clippy::cast_sign_loss,
    reason = "the cast saturates, as the picture must"
)]
pub(super) fn perceived_level_of_share(share: f64) -> u8 {
    (255.0 * share.powf(GAMMA.recip())).round() as u8
}
