//! The shape of one character.

use std::ops::Range;

use crate::canvas::Pixel;

/// A filled rectangle, from the pen's place on the baseline. Rows above the baseline are negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::content) struct GlyphRect {
    pub x: i16,
    pub y: i16,
    pub width: i16,
    pub height: i16,
}

/// A character as rectangles: a handful each, and as quick to draw enlarged as not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::content) struct Glyph {
    pub rects: Vec<GlyphRect>,
    /// An icon's colour for each rectangle. Where there is none, it takes the text's.
    pub colors: Vec<Option<Pixel>>,
    /// How far the pen moves.
    pub advance: i16,
    /// How much it counts for at the end of a line, where no gap follows.
    pub width: i16,
    /// Blank columns at its left, which do not count at the start of a line.
    pub bearing: i16,
    /// Where its fixed-width cell began before it was spaced. Marks are drawn in the same cell.
    pub cell_left: i16,
    /// The side of an icon or an ideograph. These have no baseline: they stand on it here, and
    /// are centred on the line.
    pub square: Option<i16>,
}

impl Glyph {
    /// From its lit pixels, as (x, y) in any order.
    pub(in crate::content) fn from_pixels(mut lit: Vec<(i16, i16)>) -> Self {
        lit.sort_unstable_by_key(|&(x, y)| (y, x));
        let mut rects: Vec<GlyphRect> = Vec::new();
        for run in lit.chunk_by(|left, right| (left.0 + 1, left.1) == *right) {
            let ((x, y), width) = (run[0], run[run.len() - 1].0 - run[0].0 + 1);
            let continued = (rects.iter_mut())
                .rfind(|above| (above.x, above.width, above.y + above.height) == (x, width, y));
            match continued {
                Some(above) => above.height += 1,
                None => rects.push(GlyphRect {
                    x,
                    y,
                    width,
                    height: 1,
                }),
            }
        }
        Self {
            rects,
            ..Self::default()
        }
    }

    /// From the pixels of a `width` by `height` cell for which `is_lit(x, y)` holds.
    pub(super) fn from_cell(width: i16, height: i16, is_lit: impl Fn(i16, i16) -> bool) -> Self {
        let points = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Self::from_pixels(points.filter(|&(x, y)| is_lit(x, y)).collect())
    }

    /// From the first lit column to the last.
    pub(in crate::content) fn columns(&self) -> Range<i16> {
        self.extent(|rect| rect.x..rect.x + rect.width)
    }

    /// From the first lit row to the last.
    pub(in crate::content) fn rows(&self) -> Range<i16> {
        self.extent(|rect| rect.y..rect.y + rect.height)
    }

    fn extent(&self, of: impl Fn(&GlyphRect) -> Range<i16>) -> Range<i16> {
        let union = |a: Range<i16>, b: Range<i16>| a.start.min(b.start)..a.end.max(b.end);
        self.rects.iter().map(of).reduce(union).unwrap_or(0..0)
    }

    /// The columns that any of the ten digits lights. Each takes up all of them, so that a clock
    /// does not shift as they change.
    pub(super) fn digit_columns(digit: impl Fn(char) -> Option<Self>) -> Range<i16> {
        let rects = ('0'..='9').filter_map(digit).flat_map(|glyph| glyph.rects);
        let all = Self {
            rects: rects.collect(),
            ..Self::default()
        };
        all.columns()
    }

    pub(super) fn moved(mut self, x: i16, y: i16) -> Self {
        for rect in &mut self.rects {
            rect.x += x;
            rect.y += y;
        }
        self
    }

    pub(in crate::content) fn enlarged(mut self, scale: i16) -> Self {
        let of_rects = (self.rects.iter_mut())
            .flat_map(|rect| [&mut rect.x, &mut rect.y, &mut rect.width, &mut rect.height]);
        let spacing = [
            &mut self.advance,
            &mut self.width,
            &mut self.bearing,
            &mut self.cell_left,
        ];
        for length in of_rects.chain(spacing).chain(&mut self.square) {
            *length *= scale;
        }
        self
    }

    /// Lifts a descender, for a line that has no row below the baseline.
    pub(super) fn raised(self, ascent: i16) -> Self {
        let rows = self.rows();
        let lift = rows.end.min(ascent + rows.start).max(0);
        let mut glyph = self.moved(0, -lift);
        for rect in &mut glyph.rects {
            rect.height = rect.height.min(-rect.y);
        }
        glyph.rects.retain(|rect| rect.height > 0);
        glyph
    }

    /// Takes up only `left..right` of its cell, and then `gap`.
    pub(super) fn spaced(self, left: i16, right: i16, gap: i16) -> Self {
        Self {
            advance: right - left + gap,
            width: right - left,
            cell_left: -left,
            ..self.moved(-left, 0)
        }
    }

    /// Takes up only its lit columns, and then `gap`.
    pub(super) fn trimmed(self, gap: i16) -> Self {
        let Range { start, end } = self.columns();
        self.spaced(start, end, gap)
    }

    /// Keeps its designer's `advance`. At the ends of a line, only `columns` count.
    pub(super) fn advancing(self, advance: i16, columns: Range<i16>) -> Self {
        Self {
            advance,
            bearing: columns.start,
            width: columns.end,
            ..self
        }
    }
}
