//! Sizes a picture for its place, and lays it on its background.

use std::ops::Range;

use super::options::PictureOptions;
use super::source::{DecodedFrame, Rgba};
use crate::canvas::{Pixel, Point, Size};
use crate::content::spec::{Fit, Scroll};

/// Across and down each LED's share of the source. More would not change what the LED shows.
const MAX_SAMPLES: usize = 16;
/// On a wall so large that it would read more of the source's pixels, each LED takes fewer.
const MAX_PIXELS_READ: usize = 6 << 20;

/// How one direction of the source maps to the result.
#[derive(Clone, Copy, Debug)]
struct Axis {
    source: u64,
    scaled: u64,
    /// How much of the scaled picture is cut off at the start.
    skipped: u64,
    kept: u16,
    samples: usize,
}

impl Axis {
    /// The source's columns or rows under one of the result's.
    fn under(self, index: u16) -> std::iter::StepBy<Range<u32>> {
        let place = self.skipped + u64::from(index);
        let (start, end) = if self.scaled > self.source {
            // Enlarged pixels keep hard edges, as an icon's should.
            let nearest = (2 * place + 1) * self.source / (2 * self.scaled);
            (nearest, nearest + 1)
        } else {
            let edge = |place| place * self.source / self.scaled;
            (edge(place), edge(place + 1))
        };
        let [start, end] = [start, end].map(|edge| u32::try_from(edge).unwrap_or(u32::MAX));
        (start..end).step_by((start..end).len().div_ceil(self.samples))
    }

    /// All the source's columns or rows that are read.
    fn lines(self) -> impl Iterator<Item = u32> {
        (0..self.kept).flat_map(move |index| self.under(index))
    }

    fn max_lines(self) -> usize {
        let source = usize::try_from(self.source).unwrap_or(usize::MAX);
        source.min(usize::from(self.kept) * self.samples)
    }
}

/// How a source of some size becomes a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Resampler {
    across: Axis,
    down: Axis,
    background: Pixel,
}

impl Resampler {
    pub(super) fn new((width, height): (u32, u32), options: &PictureOptions) -> Self {
        let (width, height) = (u64::from(width), u64::from(height));
        let room = options.room;
        let (room_x, room_y) = (u64::from(room.width), u64::from(room.height));
        let sideways = matches!(options.scroll, Scroll::Left | Scroll::Right);
        let upright = matches!(options.scroll, Scroll::Up | Scroll::Down);
        let by_width = (room_x, (height * room_x + width / 2) / width);
        let by_height = ((width * room_y + height / 2) / height, room_y);
        let wider_than_room = width * room_y > height * room_x;
        let scaled = match options.fit {
            Fit::Center => (width, height),
            _ if sideways => by_height,
            _ if upright => by_width,
            fit if (fit == Fit::Fit) == wider_than_room => by_width,
            _ => by_height,
        };
        let axis = |source, scaled: u64, room: u16, moves, offset: &dyn Fn(i64) -> i64| {
            let scaled = scaled.max(1);
            let max = if moves { u16::MAX } else { room };
            let kept = u16::try_from(scaled).map_or(max, |scaled| scaled.min(max));
            Axis {
                source,
                scaled,
                skipped: offset((scaled - u64::from(kept)).cast_signed()).cast_unsigned(),
                kept,
                samples: MAX_SAMPLES,
            }
        };
        let mut resampler = Self {
            across: axis(width, scaled.0, room.width, sideways, &|cut| {
                options.align.offset(cut)
            }),
            down: axis(height, scaled.1, room.height, upright, &|cut| {
                options.valign.offset(cut)
            }),
            background: options.background,
        };
        let Self { across, down, .. } = &mut resampler;
        while across.samples > 1
            && across.max_lines().saturating_mul(down.max_lines()) > MAX_PIXELS_READ
        {
            across.samples /= 2;
            down.samples /= 2;
        }
        resampler
    }

    pub(super) fn size(self) -> Size {
        Size::new(self.across.kept, self.down.kept)
    }

    /// Whether each LED stands for at least `factor` of the source's pixels each way.
    pub(super) fn reduces_by(self, factor: u32) -> bool {
        let reduces = |axis: Axis| axis.source >= axis.scaled * u64::from(factor);
        reduces(self.across) && reduces(self.down)
    }

    /// The source's columns and rows that [`Self::apply`] reads.
    pub(super) fn source_lines(self) -> (impl Iterator<Item = u32>, impl Iterator<Item = u32>) {
        (self.across.lines(), self.down.lines())
    }

    /// The result's pixels, row by row. Each of the source's goes through `paint` first.
    pub(super) fn apply(
        self,
        source: &DecodedFrame,
        paint: impl Fn(Point, Rgba) -> Rgba,
    ) -> impl Iterator<Item = [u8; 3]> {
        let behind = [self.background.r, self.background.g, self.background.b];
        self.size().points().map(move |point| {
            let (mut sums, mut weight) = ([0; 3], 0);
            for y in self.down.under(point.y) {
                for x in self.across.under(point.x) {
                    let [colour @ .., alpha] = paint(point, source.get(x, y)).map(u32::from);
                    for ((sum, level), behind) in sums.iter_mut().zip(colour).zip(behind) {
                        *sum += level * alpha + u32::from(behind) * (255 - alpha);
                    }
                    weight += 255;
                }
            }
            sums.map(|sum| u8::try_from((sum + weight / 2) / weight).unwrap_or(255))
        })
    }
}
