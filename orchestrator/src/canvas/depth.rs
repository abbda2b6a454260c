//! How a board reduces a colour to what its LEDs can show.

use serde::{Deserialize, Serialize};

use super::Pixel;

/// The colours that a board's LEDs can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Depth {
    /// Off or on.
    Mono,
    /// Off, dim or on.
    ThreeLevels,
    /// 256 levels of one colour.
    Grey,
    /// A red and a green LED, each off or on.
    RedGreen,
    /// Sixteen levels of each primary.
    Rgb444,
    /// 256 levels of each primary.
    Rgb888,
}

impl Depth {
    /// Low enough that dark colours, and dim text in any colour, still show.
    pub(crate) const LIT_FROM: u8 = 0x40;
    /// Half way from dim to white.
    pub(crate) const FULL_FROM: u8 = 0xC0;

    pub(crate) const fn is_one_colour(self) -> bool {
        matches!(self, Self::Mono | Self::ThreeLevels | Self::Grey)
    }

    /// The pixel as the board shows it. One-colour boards give greys.
    #[inline]
    pub fn reduce(self, pixel: Pixel) -> Pixel {
        let level = pixel.level();
        let colour = match self {
            Self::Mono | Self::ThreeLevels | Self::RedGreen if level < Self::LIT_FROM => {
                Pixel::BLACK
            }
            Self::ThreeLevels if level < Self::FULL_FROM => Pixel::DIM,
            Self::Mono | Self::ThreeLevels => Pixel::WHITE,
            Self::Grey => Pixel::grey(level),
            Self::RedGreen => red_and_green(pixel),
            Self::Rgb444 => {
                let nearest = |channel: u8| channel.saturating_add(8) / 17 * 17;
                Pixel::rgb(nearest(pixel.r), nearest(pixel.g), nearest(pixel.b))
            }
            Self::Rgb888 => pixel,
        };
        Pixel {
            blink: pixel.blink && colour.level() > 0,
            ..colour
        }
    }
}

/// Green stands in for blue, so that no lit colour is lost.
fn red_and_green(pixel: Pixel) -> Pixel {
    let lit = |channel: u8| if channel > pixel.level() / 2 { 0xFF } else { 0 };
    Pixel::rgb(lit(pixel.r), lit(pixel.g.max(pixel.b)), 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALL: [Depth; 6] = [
        Depth::Mono,
        Depth::ThreeLevels,
        Depth::Grey,
        Depth::RedGreen,
        Depth::Rgb444,
        Depth::Rgb888,
    ];

    #[test]
    fn black_is_off_and_white_is_fully_on_everywhere() {
        for depth in ALL {
            assert_eq!(
                depth.reduce(Pixel::BLACK.blinking()),
                Pixel::BLACK,
                "{depth:?}"
            );
            assert_eq!(depth.reduce(Pixel::WHITE).level(), 0xFF, "{depth:?}");
        }
    }

    #[test]
    fn coloured_text_stays_readable_everywhere() {
        for depth in ALL {
            for colour in [
                Pixel::rgb(255, 0, 0),
                Pixel::rgb(0, 255, 0),
                Pixel::rgb(0, 0, 255),
            ] {
                assert_eq!(depth.reduce(colour).level(), 0xFF, "{depth:?} {colour:?}");
            }
        }
    }

    #[test]
    fn mid_grey_is_dim() {
        assert_eq!(
            Depth::ThreeLevels.reduce(Pixel::rgb(0x80, 0x80, 0x80)),
            Pixel::DIM
        );
    }
}
