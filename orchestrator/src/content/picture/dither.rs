//! Dithering: approximates the shades that a board lacks with those it has.
//!
//! The pattern is ordered, not diffused. Each pixel then depends on itself alone, so a colour that
//! the board has is never disturbed, and the still parts of an animation cost no bus traffic.

use crate::canvas::{Depth, Pixel, Point};

/// A level this near one that the board has is taken for it: JPEG leaves noise in flat areas.
const NEAR: u16 = 8;

/// The place of a point in an 8x8 Bayer pattern, from 0 to 63.
fn rank(point: Point) -> u16 {
    (0..3).fold(0, |rank, bit| {
        let (x, y) = (point.x >> bit & 1, point.y >> bit & 1);
        rank << 2 | (x ^ y) << 1 | y
    })
}

/// One of the two nearest among levels `step` apart, such that on average it is `level`.
fn choose(level: u8, step: u16, rank: u16) -> u8 {
    let level = u16::from(level);
    let below = level / step * step;
    let above = (below + step).min(255);
    let near = NEAR.min(step / 8);
    let up = above - level <= near
        || (level - below > near && (level - below) * 128 > (2 * rank + 1) * (above - below));
    u8::try_from(if up { above } else { below }).unwrap_or(u8::MAX)
}

/// What to show for `pixel` at `point`, on a board of `depth`.
pub(super) fn dither(pixel: Pixel, depth: Depth, point: Point) -> Pixel {
    let choose = |level, step| choose(level, step, rank(point));
    match depth {
        Depth::Grey | Depth::Rgb888 => pixel,
        Depth::Mono => Pixel::grey(choose(pixel.level(), 255)),
        Depth::ThreeLevels => Pixel::grey(choose(pixel.level(), Pixel::DIM.level().into())),
        Depth::RedGreen => Pixel::rgb(choose(pixel.r, 255), choose(pixel.g.max(pixel.b), 255), 0),
        Depth::Rgb444 => Pixel::rgb(
            choose(pixel.r, 17),
            choose(pixel.g, 17),
            choose(pixel.b, 17),
        ),
    }
}
