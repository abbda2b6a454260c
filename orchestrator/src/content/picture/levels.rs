//! Cuts a picture into lit and dark, and swaps the two.

use crate::canvas::{Depth, Pixel};
use crate::content::spec::Threshold;

/// The share of an LED that a logo must cover to light it on a board with no shades. The board's
/// own quarter would close the gaps in letters, and a half would lose strokes that straddle two.
pub(super) fn logo_threshold(pixels: &[[u8; 3]]) -> Threshold {
    const THREE_EIGHTHS: u8 = 96;
    // A logo of hairlines covers less of every LED.
    let most = pixels.as_flattened().iter().max().copied().unwrap_or(0);
    Threshold((most / 2).clamp(1, THREE_EIGHTHS))
}

/// Dark, unless the pixel looks at least as bright as `threshold`. That is by luma, since a board's
/// own measure, the strongest channel, cannot tell orange from white.
pub(super) fn cut(pixel: Pixel, threshold: Threshold, depth: Depth) -> Pixel {
    let [r, g, b] = [pixel.r, pixel.g, pixel.b].map(u32::from);
    if 299 * r + 587 * g + 114 * b < 1000 * u32::from(threshold.0) {
        Pixel::BLACK
    } else if depth.is_one_colour() {
        Pixel::WHITE
    } else {
        pixel
    }
}

/// The negative of what a board of `depth` shows.
pub(super) fn invert(pixel: Pixel, depth: Depth) -> Pixel {
    let Pixel { r, g, b, .. } = depth.reduce(pixel);
    Pixel::rgb(!r, !g, if depth == Depth::RedGreen { 0 } else { !b })
}
