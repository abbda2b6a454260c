//! The shape of one character.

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
    /// How far the pen moves.
    pub advance: i16,
    /// How much it counts for at the end of a line, where no gap follows.
    pub width: i16,
}

impl Glyph {
    /// From its lit pixels, as (x, y) in any order.
    pub(super) fn from_pixels(mut lit: Vec<(i16, i16)>) -> Self {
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

    /// The first lit column.
    pub(super) fn left(&self) -> i16 {
        let edges = self.rects.iter().map(|rect| rect.x);
        edges.min().unwrap_or(0)
    }

    /// The column after the last lit one.
    pub(super) fn right(&self) -> i16 {
        let edges = self.rects.iter().map(|rect| rect.x + rect.width);
        edges.max().unwrap_or(0)
    }

    /// The row below the last lit one.
    pub(super) fn bottom(&self) -> i16 {
        let edges = self.rects.iter().map(|rect| rect.y + rect.height);
        edges.max().unwrap_or(0)
    }

    pub(super) fn moved(mut self, x: i16, y: i16) -> Self {
        for rect in &mut self.rects {
            rect.x += x;
            rect.y += y;
        }
        self
    }

    pub(super) fn enlarged(mut self, scale: i16) -> Self {
        for GlyphRect {
            x,
            y,
            width,
            height,
        } in &mut self.rects
        {
            for length in [x, y, width, height] {
                *length *= scale;
            }
        }
        self
    }

    /// Takes up only `left..right` of its cell, and then `gap`.
    pub(super) fn spaced(self, left: i16, right: i16, gap: i16) -> Self {
        Self {
            advance: right - left + gap,
            width: right - left,
            ..self.moved(-left, 0)
        }
    }

    /// This glyph and `next` as one.
    pub(super) fn followed_by(mut self, next: Self) -> Self {
        let next = next.moved(self.advance, 0);
        self.rects.extend(next.rects);
        self.width = self.advance + next.width;
        self.advance += next.advance;
        self
    }
}
