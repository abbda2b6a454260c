//! Typeset text: measured, placed in its box, and quick to draw.
//!
//! However long the text, a block keeps only the glyphs that show in one stretch of its scrolling.
//! That bounds its memory, and the time that it takes to draw.

use std::ops::Range;
use std::sync::Arc;

use super::warning::TextWarning;
use crate::canvas::{Pixel, Size};
use crate::content::font::Glyph;
use crate::content::spec::Scroll;
use crate::content::view::View;

/// The pixels of scrolling in a page. A row of glyphs holds more of them than a column.
const SIDEWAYS_PAGE: i32 = 512;
const UPRIGHT_PAGE: i32 = 128;

/// The most glyphs that are kept of text that is waiting for its turn.
const MAX_IDLE_GLYPHS: usize = 512;

#[derive(Debug)]
pub(super) struct PlacedGlyph {
    pub glyph: Arc<Glyph>,
    /// The pen's place, from the top left of the text.
    pub x: i32,
    pub y: i32,
    /// The columns and rows that it lights, from the pen.
    pub columns: Range<i16>,
    pub rows: Range<i16>,
    pub foreground: Pixel,
}

impl PlacedGlyph {
    fn lies_in(&self, columns: &Range<i32>, rows: &Range<i32>) -> bool {
        let overlaps = |pen: i32, lit: &Range<i16>, window: &Range<i32>| {
            pen + i32::from(lit.start) < window.end && window.start < pen + i32::from(lit.end)
        };
        overlaps(self.x, &self.columns, columns) && overlaps(self.y, &self.rows, rows)
    }

    fn draw(&self, view: &mut View<'_>) {
        for (index, rect) in self.glyph.rects.iter().enumerate() {
            let (x, y) = (self.x + i32::from(rect.x), self.y + i32::from(rect.y));
            let color = match self.glyph.colors.get(index) {
                Some(&Some(own)) => tinted(own, self.foreground),
                _ => self.foreground,
            };
            let (right, bottom) = (x + i32::from(rect.width), y + i32::from(rect.height));
            view.fill(x..right, y..bottom, color);
        }
    }
}

/// An icon keeps its colours, but dims and blinks with the text around it.
fn tinted(own: Pixel, text: Pixel) -> Pixel {
    let dimmed = |channel: u8| {
        let level = u16::from(channel) * u16::from(text.level()) / 255;
        u8::try_from(level).unwrap_or(u8::MAX)
    };
    Pixel {
        blink: text.blink,
        ..Pixel::rgb(dimmed(own.r), dimmed(own.g), dimmed(own.b))
    }
}

/// Text in its box.
#[derive(Debug, Default)]
pub(in crate::content) struct TextBlock {
    /// The width and the height of the text.
    pub size: (i32, i32),
    /// Where its top left is in the box while it stands still.
    pub rest: (i32, i32),
    pub scroll: Scroll,
    /// How the text begins, safe to print.
    pub summary: String,
    pub warnings: Vec<TextWarning>,
    pub(super) glyphs: Vec<PlacedGlyph>,
    /// Whether some glyphs that can show are not kept.
    pub(super) is_partial: bool,
}

impl TextBlock {
    /// Keeps those of `glyphs` that show in a `room` during `page` and the next, or during the
    /// first page, with which every pass begins. With no page, it keeps only a few.
    pub(super) fn keep(
        &mut self,
        glyphs: impl Iterator<Item = PlacedGlyph>,
        room: Size,
        page: Option<i32>,
    ) {
        let (length, start) = (self.page_length(), page.unwrap_or(0));
        let windows = [0..length, start * length..(start + 2) * length];
        let windows = windows.map(|scrolled| self.window(room, scrolled));
        let whole = self.window(room, 0..i32::MAX / 2);
        let most = page.map_or(MAX_IDLE_GLYPHS, |_| usize::MAX);
        for glyph in glyphs.filter(|glyph| glyph.lies_in(&whole.0, &whole.1)) {
            let shows = (windows.iter()).any(|(columns, rows)| glyph.lies_in(columns, rows));
            if shows && self.glyphs.len() < most {
                self.glyphs.push(glyph);
            } else {
                self.is_partial = true;
            }
        }
        self.glyphs.shrink_to_fit();
    }

    /// The columns and rows of the text that pass through `room` while it has `scrolled` that far.
    fn window(&self, room: Size, scrolled: Range<i32>) -> (Range<i32>, Range<i32>) {
        let (width, height) = (i32::from(room.width), i32::from(room.height));
        let columns = -self.rest.0..width - self.rest.0;
        let rows = -self.rest.1..height - self.rest.1;
        let forwards = |room: i32| scrolled.start - room..scrolled.end;
        let backwards = |room: i32, size: i32| size - scrolled.end..size - scrolled.start + room;
        match self.scroll {
            Scroll::Left => (forwards(width), rows),
            Scroll::Right => (backwards(width, self.size.0), rows),
            Scroll::Up => (columns, forwards(height)),
            Scroll::Down => (columns, backwards(height, self.size.1)),
            Scroll::Auto | Scroll::None => (columns, rows),
        }
    }

    const fn page_length(&self) -> i32 {
        match self.scroll {
            Scroll::Up | Scroll::Down => UPRIGHT_PAGE,
            _ => SIDEWAYS_PAGE,
        }
    }

    /// The page to typeset for when it has `scrolled` that far, unless this block has them all.
    pub(super) fn page_at(&self, scrolled: i32) -> Option<i32> {
        self.is_partial.then(|| scrolled / self.page_length())
    }

    /// Draws it with the text's top left at the view's (0, 0).
    pub(in crate::content) fn draw(&self, view: &mut View<'_>) {
        let (columns, rows) = (view.columns(), view.rows());
        for glyph in (self.glyphs.iter()).filter(|glyph| glyph.lies_in(&columns, &rows)) {
            glyph.draw(view);
        }
    }
}
