//! The X11 misc-fixed faces, spaced proportionally.

use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::MonoFont;
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{OriginDimensions, Point, Size};
use embedded_graphics_unicodefonts as fonts;

use super::glyph::{Glyph, GlyphRect};
use super::script::{is_cjk, is_mark, keeps_its_cell};

/// One size and weight. Its glyphs stay packed until one is asked for.
#[derive(Debug)]
pub(in crate::content) struct MiscFixed {
    pub name: &'static str,
    pub height: i16,
    /// Rows above the baseline.
    pub ascent: i16,
    /// The height of its capitals.
    pub capitals: i16,
    /// Blank columns after each glyph.
    gap: i16,
    font: fn() -> MonoFont<'static>,
}

/// The static, and the face's name, height, ascent, capitals, gap and font.
macro_rules! faces {
    ($($face:ident $name:literal $height:literal $ascent:literal $capitals:literal $gap:literal $font:ident;)+) => {
        $(pub(super) static $face: MiscFixed = MiscFixed {
            name: $name,
            height: $height,
            ascent: $ascent,
            capitals: $capitals,
            gap: $gap,
            font: || fonts::$font,
        };)+
    };
}

faces! {
    MISC_4X6       "4x6"        6  5  5 1 MONO_4X6;
    MISC_5X7       "5x7"        7  6  6 1 MONO_5X7;
    MISC_5X8       "5x8"        8  7  6 1 MONO_5X8;
    MISC_6X10      "6x10"      10  8  7 1 MONO_6X10;
    MISC_6X12      "6x12"      12 10  7 1 MONO_6X12;
    MISC_6X13      "6x13"      13 11  9 1 MONO_6X13;
    MISC_12X13     "12x13"     13 11  9 1 MONO_12X13_JA;
    MISC_7X14      "7x14"      14 12 10 1 MONO_7X14;
    MISC_7X14_BOLD "7x14-bold" 14 12 10 1 MONO_7X14_BOLD;
    MISC_9X15      "9x15"      15 12 10 2 MONO_9X15;
    MISC_9X15_BOLD "9x15-bold" 15 12 10 1 MONO_9X15_BOLD;
    MISC_10X20     "10x20"     20 16 13 2 MONO_10X20;
}

/// Those that a scene can name, from the lowest up. Of two with one height, the later is the default.
pub(super) static NAMED: [&MiscFixed; 10] = [
    &MISC_4X6,
    &MISC_5X7,
    &MISC_5X8,
    &MISC_6X10,
    &MISC_6X13,
    &MISC_7X14,
    &MISC_7X14_BOLD,
    &MISC_9X15,
    &MISC_9X15_BOLD,
    &MISC_10X20,
];

impl MiscFixed {
    /// The tallest named one that is no taller than `height`.
    pub(super) fn for_height(height: i16) -> &'static Self {
        let fitting = NAMED.iter().rfind(|face| face.height <= height);
        fitting.unwrap_or(&NAMED[0])
    }

    pub(super) fn glyph(&self, letter: char) -> Option<Glyph> {
        if letter == ' ' {
            return Some(Glyph::default().spaced(0, (self.height + 1) / 4, 0));
        }
        let glyph = self.cell(letter).filter(|glyph| !glyph.rects.is_empty());
        let cell_width = (self.font)().character_size.width.try_into().ok()?;
        match letter {
            '0'..='9' => {
                let digits = Glyph::digit_columns(|digit| self.cell(digit));
                Some(glyph?.spaced(digits.start, digits.end, self.gap))
            }
            _ if is_mark(letter) => glyph,
            _ if keeps_its_cell(letter) => Some(glyph?.spaced(0, cell_width, 0)),
            _ if is_cjk(letter) && cell_width > 10 => Some(glyph?.spaced(0, cell_width - 1, 1)),
            _ => Some(glyph?.trimmed(self.gap)),
        }
    }

    /// The same, but a full stop and a colon are solid dots. Most sizes draw them as crosses.
    pub(super) fn glyph_with_solid_dots(&self, letter: char) -> Option<Glyph> {
        let glyph = self.glyph(letter)?;
        let side = glyph.width.min((self.height + 1) / 7);
        let tops: &[i16] = match letter {
            '.' => &[-side],
            ':' => &[-side, -self.capitals * 3 / 4],
            _ => return Some(glyph),
        };
        let dot = |&y| GlyphRect {
            x: 0,
            y,
            width: side,
            height: side,
        };
        let dots = Glyph {
            rects: tops.iter().map(dot).collect(),
            ..Glyph::default()
        };
        let is_solid = glyph.rects.len() == tops.len();
        Some(if is_solid {
            glyph
        } else {
            dots.trimmed(self.gap)
        })
    }

    /// A hollow box, for a character that nothing else can stand for.
    pub(super) fn replacement(&self) -> Glyph {
        let (width, height) = (self.height / 2, self.ascent * 6 / 7);
        let is_edge = |x, y| x == 0 || x == width - 1 || y == 0 || y == height - 1;
        (Glyph::from_cell(width, height, is_edge).moved(0, -height)).trimmed(self.gap)
    }

    /// A character as it lies in its fixed-width cell.
    fn cell(&self, letter: char) -> Option<Glyph> {
        let font = (self.font)();
        // The search goes through every glyph, and only the widest face has ideographs or Hangul.
        let is_wide = matches!(letter, '\u{4E00}'..='\u{9FFF}' | '\u{AC00}'..='\u{D7AF}');
        if is_wide && font.character_size.width <= 10 {
            return None;
        }
        let index = font.glyph_mapping.index(letter);
        if index == font.glyph_mapping.index(char::MAX) {
            return None;
        }
        let index = u32::try_from(index).ok()?;
        let cell = font.character_size;
        let per_row = font.image.size().width / cell.width;
        let corner =
            Point::zero() + cell.component_mul(Size::new(index % per_row, index / per_row));
        let is_lit = |x: i16, y: i16| {
            font.image.pixel(corner + Point::new(x.into(), y.into())) == Some(BinaryColor::On)
        };
        let glyph = Glyph::from_cell(cell.width.try_into().ok()?, self.height, is_lit);
        Some(glyph.moved(0, -self.ascent))
    }
}
