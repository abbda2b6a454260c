//! Dithering: approximates the shades that a board lacks with those it has.
//!
//! The pattern is ordered, not diffused. Each pixel then depends on itself alone, so a colour that
//! the board has is never disturbed, and the still parts of an animation cost no bus traffic.

use std::collections::HashMap;

use super::decode::DecodedFrame;
use crate::canvas::{Depth, Pixel, Point};

/// A level this near one that the board has is taken for it: JPEG leaves noise in flat areas.
const NEAR: u16 = 8;

/// Tells a photograph or a gradient from a logo or pixel art, whose flat colours should stay flat.
pub(super) fn has_shading(source: &DecodedFrame) -> bool {
    const FEW_COLOURS: usize = 8;
    const MAIN_COLOURS: usize = 4;
    const SAMPLES_EACH_WAY: u32 = 128;

    let (width, height) = source.size();
    let spread = |length: u32| (0..length).step_by(length.div_ceil(SAMPLES_EACH_WAY) as usize);
    let mut counts = HashMap::<_, usize>::new();
    for (x, y) in spread(height).flat_map(|y| spread(width).map(move |x| (x, y))) {
        let [r, g, b, alpha] = source.get(x, y).map(|level| level >> 3);
        // Dark and transparent pixels are background, and say nothing about the subject.
        if alpha > 0 && r | g | b > 0 {
            *counts.entry([r, g, b, alpha]).or_default() += 1;
        }
    }
    let mut counts: Vec<_> = counts.into_values().collect();
    counts.sort_unstable_by(|a, b| b.cmp(a));
    let main: usize = counts.iter().take(MAIN_COLOURS).sum();
    counts.len() > FEW_COLOURS && 4 * main < 3 * counts.iter().sum::<usize>()
}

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
