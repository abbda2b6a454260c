//! A design of letters at one size, whatever its source.

use std::ptr;
use std::sync::Arc;

use super::bitmap::BitmapFont;
use super::cache::{self, FaceKey, GlyphCode, GlyphKey};
use super::glyph::Glyph;
use super::misc_fixed::MiscFixed;
use super::outline::{OutlineFont, ShapedGlyph};
use super::script::Script;
use super::sheet_font::SheetFont;
use super::u8g2::U8g2Font;
use super::{installed, unifont};
use crate::content::icon::Icon;

/// From this size up, an installed font is bold like the Latin beside it. Below, strokes would merge.
const MIN_BOLD_SIZE: i16 = 20;

/// Where glyphs come from.
#[derive(Clone)]
pub(super) enum Design {
    Misc(&'static MiscFixed),
    MiscWithSolidDots(&'static MiscFixed),
    U8g2(&'static U8g2Font),
    /// With the rows of an ideograph that lie below the baseline.
    Cjk(&'static U8g2Font, i16),
    Sheet(&'static SheetFont),
    Unifont,
    Bitmap(Arc<BitmapFont>),
    /// With the pixels to the em.
    Outline(Arc<OutlineFont>, i16),
    /// The system's outline font for a script that needs shaping, with the pixels to the em.
    Installed(i16),
    /// The icons that emoji stand for, with the most rows that they may take.
    Icons(i16),
    /// A hollow box for every character, to go with this face.
    Box(&'static MiscFixed),
    /// A design with nothing below the baseline, and the rows above it.
    Raised(&'static Design, i16),
}

impl Design {
    fn glyph(&self, letter: char) -> Option<Glyph> {
        // What a built-in face keeps at these codes is not what the sender meant.
        let is_private = matches!(letter, '\u{E000}'..='\u{F8FF}' | '\u{F0000}'..);
        match self {
            Self::Bitmap(font) => font.glyph(letter),
            Self::Outline(font, _) if is_private && font.is_builtin => None,
            Self::Outline(font, size) => font.glyph(letter, *size),
            _ if is_private || letter.is_control() => None,
            Self::Misc(font) => font.glyph(letter),
            Self::MiscWithSolidDots(font) => font.glyph_with_solid_dots(letter),
            Self::U8g2(font) => font.glyph(letter),
            Self::Cjk(font, drop) => font.cjk_glyph(letter, *drop),
            Self::Sheet(font) => font.glyph(letter),
            Self::Unifont => unifont::glyph(letter),
            Self::Installed(size) => {
                installed::font_for(letter, *size >= MIN_BOLD_SIZE)?.glyph(letter, *size)
            }
            Self::Icons(rows) => icon_glyph(Icon::for_emoji(letter)?, *rows),
            Self::Box(font) => Some(font.replacement()),
            Self::Raised(_, 5) if matches!(letter, 'i' | 'j') => Some(dotted_in_five_rows(letter)),
            Self::Raised(design, ascent) => Some(design.glyph(letter)?.raised(*ascent)),
        }
    }
}

/// An i or a j for five rows. Tiny5 puts their dots in a sixth.
fn dotted_in_five_rows(letter: char) -> Glyph {
    let foot = (i16::from(letter == 'i'), -1);
    Glyph::from_pixels(vec![(1, -5), (1, -3), (1, -2), foot]).trimmed(1)
}

/// An icon takes up its whole square, so that one can replace another without moving the text.
fn icon_glyph(icon: Icon, rows: i16) -> Option<Glyph> {
    let drawn = icon.layers(rows.into())?;
    let size = drawn.size;
    let mut glyph = Glyph {
        square: Some(size),
        ..Glyph::default()
    };
    for (color, layer) in drawn.layers {
        glyph.rects.extend(layer.rects);
        glyph.colors.resize(glyph.rects.len(), color);
    }
    Some(glyph.moved(0, -size).spaced(0, size, size / 8))
}

/// A design, enlarged by a whole number.
#[derive(Clone)]
pub(in crate::content) struct Face {
    pub(super) design: Design,
    pub(super) scale: i16,
}

impl From<Design> for Face {
    fn from(design: Design) -> Self {
        Self { design, scale: 1 }
    }
}

impl Face {
    pub(super) fn enlarged(mut self, scale: i16) -> Self {
        self.scale *= scale;
        self
    }

    pub(in crate::content) fn glyph(&self, letter: char) -> Option<Arc<Glyph>> {
        self.cached(GlyphCode::Letter(letter), || self.design.glyph(letter))
    }

    pub(super) fn icon(&self, name: &'static str) -> Option<Arc<Glyph>> {
        let Design::Icons(rows) = self.design else {
            return None;
        };
        self.cached(GlyphCode::Icon(name), || {
            icon_glyph(Icon::named(name)?, rows)
        })
    }

    pub(in crate::content) fn is_outline(&self) -> bool {
        matches!(self.design, Design::Outline(..) | Design::Installed(_))
    }

    /// Chooses and places the glyphs of a word, from left to right, if it is an outline face.
    pub(in crate::content) fn shape(
        &self,
        word: &[char],
        script: Script,
        is_rtl: bool,
    ) -> Option<Vec<(ShapedGlyph, Arc<Glyph>)>> {
        let (font, size) = match self.design {
            Design::Outline(ref font, size) => (font.clone(), size),
            Design::Installed(size) => {
                let is_bold = size >= MIN_BOLD_SIZE;
                (installed::font_for(*word.first()?, is_bold)?, size)
            }
            _ => return None,
        };
        let shaped = font.shape(word, script, is_rtl, size);
        let face = Self::from(Design::Outline(font.clone(), size)).enlarged(self.scale);
        let with_glyph = |mut shaped: ShapedGlyph| {
            let glyph = face.cached(GlyphCode::Id(shaped.id), || {
                font.glyph_by_id(shaped.id, size)
            });
            shaped.offset = (shaped.offset.0 * self.scale, shaped.offset.1 * self.scale);
            shaped.kerning = shaped.kerning.map(|kerning| kerning * self.scale);
            Some((shaped, glyph?))
        };
        Some(shaped.into_iter().filter_map(with_glyph).collect())
    }

    fn cached(&self, code: GlyphCode, draw: impl FnOnce() -> Option<Glyph>) -> Option<Arc<Glyph>> {
        let face = self.key();
        cache::get_or_unpack(GlyphKey { face, code }, || {
            Some(draw()?.enlarged(self.scale))
        })
    }

    fn key(&self) -> FaceKey {
        let (kind, which, size) = match self.design {
            Design::Misc(font) => (0, ptr::from_ref(font).addr(), 0),
            Design::MiscWithSolidDots(font) => (1, ptr::from_ref(font).addr(), 0),
            Design::U8g2(font) => (2, ptr::from_ref(font).addr(), 0),
            Design::Cjk(font, drop) => (3, ptr::from_ref(font).addr(), drop),
            Design::Sheet(font) => (4, ptr::from_ref(font).addr(), 0),
            Design::Unifont => (5, 0, 0),
            Design::Bitmap(ref font) => (6, font.id.0, 0),
            Design::Outline(ref font, size) => (7, font.id.0, size),
            Design::Installed(size) => (8, 0, size),
            Design::Icons(rows) => (9, 0, rows),
            Design::Raised(design, ascent) => (10, ptr::from_ref(design).addr(), ascent),
            Design::Box(font) => (11, ptr::from_ref(font).addr(), 0),
        };
        (kind, which, size, self.scale)
    }
}
