//! The owner's own bitmap font, whichever format it was read from.

use super::cache::FileId;
use super::encoding::FontEncoding;
use super::glyph::Glyph;
use crate::content::error::{ContentError, excerpt};

/// The most that a glyph may measure, or lie from the pen, either way.
pub(super) const MAX_PIXELS: i16 = 128;

/// A font whose glyphs are still packed, as in its file.
#[derive(Debug, Default)]
pub(in crate::content) struct BitmapFont {
    pub(super) id: FileId,
    pub(super) ascent: i16,
    pub(super) height: i16,
    /// The name of its encoding, if that is so unusual that only its ASCII was taken.
    pub(super) unknown_encoding: Option<String>,
    /// In order of their codes, once those are Unicode.
    pub(super) entries: Vec<PackedGlyph>,
    /// Rows of whole bytes, with the leftmost pixel in the top bit.
    pub(super) bitmaps: Vec<u8>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct PackedGlyph {
    pub code: u32,
    pub advance: i16,
    pub bounds: BoundingBox,
    pub bitmap_at: usize,
}

/// A bitmap's size, and where its bottom left is from the pen, with y growing upwards.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BoundingBox {
    pub width: u8,
    pub height: u8,
    pub left: i16,
    pub bottom: i16,
}

impl BoundingBox {
    pub(super) fn row_bytes(self) -> usize {
        usize::from(self.width).div_ceil(8)
    }

    pub(super) fn top(self) -> i16 {
        self.bottom + i16::from(self.height)
    }
}

impl BitmapFont {
    /// Takes the line's height from the file, or from the glyphs if the file gives none, as fonts
    /// of icons do.
    pub(super) fn set_line(&mut self, ascent: i16, descent: i16) -> Result<(), &'static str> {
        let bounds = || self.entries.iter().map(|entry| entry.bounds);
        let top = bounds().map(BoundingBox::top).max();
        let bottom = bounds().map(|bounds| bounds.bottom).min();
        let (top, bottom) = top.zip(bottom).ok_or("the file ends without a glyph")?;
        (self.ascent, self.height) = match ascent.saturating_add(descent) {
            ..=0 => (top, top - bottom),
            height => (ascent, height),
        };
        let is_usable = (1..=MAX_PIXELS).contains(&self.height) && self.ascent.abs() <= MAX_PIXELS;
        (is_usable.then_some(())).ok_or("the font's height is not from 1 to 128 pixels")
    }

    /// Turns its codes, which are in the encoding of that `name`, into Unicode.
    pub(super) fn decoded(mut self, name: &str) -> Result<Self, ContentError> {
        let has = |wanted: fn(u32) -> bool| self.entries.iter().any(|entry| wanted(entry.code));
        let encoding = match FontEncoding::named(name) {
            // Font editors invent names. No legacy encoding has both ASCII and these codes.
            FontEncoding::Unknown
                if has(|code| code < 0x80) && has(|code| (0x100..0x8000).contains(&code)) =>
            {
                FontEncoding::Unicode
            }
            FontEncoding::Unknown if has(|code| code >= 0x80) => {
                self.unknown_encoding = Some(excerpt(name));
                FontEncoding::Unknown
            }
            known => known,
        };
        self.entries.retain_mut(|entry| {
            let letter = encoding.letter(entry.code);
            letter.map(|letter| entry.code = letter.into()).is_some()
        });
        if self.entries.is_empty() {
            let name = excerpt(name);
            return Err(ContentError::UnusableFont(format!(
                "its encoding, {name}, cannot be mapped to Unicode"
            )));
        }
        self.entries.sort_by_key(|entry| entry.code);
        self.entries.shrink_to_fit();
        self.bitmaps.shrink_to_fit();
        Ok(self)
    }

    pub(super) fn glyph(&self, letter: char) -> Option<Glyph> {
        let found = (self.entries).binary_search_by_key(&letter.into(), |entry| entry.code);
        let entry = self.entries[found.ok()?];
        let bounds = entry.bounds;
        let is_lit = |x: i16, y: i16| {
            let [x, y] = [x, y].map(|place| usize::from(place.unsigned_abs()));
            self.bitmaps[entry.bitmap_at + y * bounds.row_bytes() + x / 8] & 0x80 >> (x % 8) != 0
        };
        let glyph = Glyph::from_cell(bounds.width.into(), bounds.height.into(), is_lit);
        let glyph = glyph.moved(bounds.left, -bounds.top());
        // A clock that ends in a narrow 1 must not shift.
        let least_width = if letter.is_ascii_digit() {
            entry.advance - 1
        } else {
            0
        };
        let width = glyph.columns().end.max(least_width);
        Some(glyph.advancing(entry.advance, 0..width))
    }
}
