//! What a font's name stands for.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::{iter, mem};

use flate2::read::GzDecoder;

use super::bitmap::BitmapFont;
use super::chain::Font;
use super::ladder::{self, MAX_ROWS, MAX_SCALE};
use super::misc_fixed::{MiscFixed, NAMED};
use super::outline::OutlineFont;
use super::{bdf, pcf};
use crate::content::error::{ContentError, excerpt};

/// The largest font file. GNU Unifont, with every script there is, fits.
pub(crate) const MAX_FONT_BYTES: usize = 16 << 20;

const SIGN: &str = "sign";
const FIXED: &str = "fixed";

/// The height of the lowest font that has Chinese and Japanese, and of one that reads from afar.
const MIN_CJK_ROWS: i16 = 7;
const LEGIBLE_ROWS: i16 = 13;

/// The fonts that one name gives: a single font, or a ladder to choose from by the room there is.
#[derive(Clone, Debug)]
pub(in crate::content) enum Family {
    /// The default. With a number of rows, it keeps to the font for a line of that height.
    Sign(Option<i16>),
    /// The misc-fixed fonts.
    Fixed,
    /// With its scale.
    Misc(&'static MiscFixed, i16),
    /// With its scale.
    Bitmap(Arc<BitmapFont>, i16),
    /// With its pixels to the em, unless it is fitted.
    Outline(Arc<OutlineFont>, Option<i16>),
}

impl Default for Family {
    fn default() -> Self {
        Self::Sign(None)
    }
}

impl Family {
    /// Reads a font file, whose format is told by its contents.
    fn from_file(file: Vec<u8>) -> Result<Self, ContentError> {
        let unusable = |problem: &str| ContentError::UnusableFont(problem.to_owned());
        let file = if file.starts_with(b"\x1F\x8B") {
            let mut unpacked = Vec::new();
            let mut reader = GzDecoder::new(&file[..]).take(MAX_FONT_BYTES as u64 + 1);
            match reader.read_to_end(&mut unpacked) {
                Ok(..=MAX_FONT_BYTES) => unpacked,
                _ => return Err(unusable("it is damaged, or over 16 MiB when unpacked")),
            }
        } else {
            file
        };
        let bitmap = |font| Self::Bitmap(Arc::new(font), 1);
        match file.get(..4).unwrap_or_default() {
            pcf::MAGIC => pcf::parse(&file).map(bitmap),
            b"\0\x01\0\0" | b"OTTO" | b"true" | b"ttcf" => OutlineFont::new(file)
                .map(|font| Self::Outline(Arc::new(font), None))
                .ok_or_else(|| unusable("it is damaged, or has no outlines for Unicode")),
            b"wOFF" | b"wOF2" => Err(unusable("it is a web font (WOFF)")),
            _ => bdf::parse(&file).map(bitmap),
        }
    }

    /// The same at the size after the `@` in its name.
    fn at(self, size: i16) -> Option<Self> {
        let is_scale = (1..=MAX_SCALE).contains(&size);
        let is_pixels = (4..=MAX_ROWS).contains(&size);
        match self {
            Self::Sign(_) if is_pixels => Some(Self::Sign(Some(size))),
            Self::Misc(font, _) if is_scale => Some(Self::Misc(font, size)),
            Self::Bitmap(font, _) if is_scale => Some(Self::Bitmap(font, size)),
            Self::Outline(font, _) if is_pixels => Some(Self::Outline(font, Some(size))),
            _ => None,
        }
    }

    /// Its fonts for a line of `rows`, largest first. There is always at least one.
    pub(in crate::content) fn fonts(&self, rows: i32) -> Box<dyn Iterator<Item = Font>> {
        let rows = i16::try_from(rows).map_or(MAX_ROWS, |rows| rows.min(MAX_ROWS));
        let only = |font| Box::new(iter::once(font));
        match *self {
            Self::Sign(chosen) => Box::new(ladder::sign(chosen.unwrap_or(rows))),
            Self::Fixed => Box::new(ladder::fixed(rows)),
            Self::Misc(misc, scale) => only(Font::fixed(None, misc).enlarged(scale)),
            Self::Bitmap(ref own, scale) => {
                only(Font::fixed(Some(own), MiscFixed::for_height(own.height)).enlarged(scale))
            }
            Self::Outline(ref font, Some(size)) => only(Font::outline(font, size)),
            Self::Outline(ref font, None) => Box::new(ladder::fitted(font.clone(), rows)),
        }
    }

    /// Its largest font for a line of `rows`.
    pub(in crate::content) fn largest(&self, rows: i32) -> Font {
        (self.fonts(rows).next()).unwrap_or_else(|| Font::fixed(None, NAMED[0]))
    }

    /// Whether its size follows the room that the text has.
    pub(in crate::content) fn is_fitted(&self) -> bool {
        matches!(
            self,
            Self::Sign(None) | Self::Fixed | Self::Outline(_, None)
        )
    }

    /// Its fonts in which still text on a line of `rows` reads better than larger text going past.
    /// Text that `wraps` has nowhere to go but up, so it may be smaller.
    pub(in crate::content) fn legible_fonts(
        &self,
        rows: i32,
        wraps: bool,
    ) -> impl Iterator<Item = Font> + use<> {
        let (least, most) = match self {
            Self::Fixed => (MIN_CJK_ROWS, LEGIBLE_ROWS),
            // These are measured without the two rows that a fixed font keeps for accents.
            Self::Sign(_) => (5, LEGIBLE_ROWS - 2),
            _ => (MIN_CJK_ROWS + 1, LEGIBLE_ROWS - 2),
        };
        let most = if wraps { MIN_CJK_ROWS.max(least) } else { most };
        let lowest = (rows / 2).clamp(least.into(), most.into());
        let fonts = self.fonts(rows).enumerate();
        let is_legible =
            move |(step, font): &(usize, Font)| *step == 0 || i32::from(font.height) >= lowest;
        fonts.take_while(is_legible).map(|(_, font)| font)
    }

    /// Fonts to try when none of its own lets text stand still. With them, whatever stands still
    /// in the `fixed` family does in the default one.
    pub(in crate::content) fn spare_fonts(
        &self,
        rows: i32,
        wraps: bool,
    ) -> impl Iterator<Item = Font> + use<> {
        let fonts =
            matches!(self, Self::Sign(None)).then(|| Self::Fixed.legible_fonts(rows, wraps));
        fonts.into_iter().flatten().map(Font::with_solid_dots)
    }

    /// The name of its encoding, if that is so unusual that only its ASCII is used.
    pub(in crate::content) fn unknown_encoding(&self) -> Option<&str> {
        match self {
            Self::Bitmap(font, _) => font.unknown_encoding.as_deref(),
            _ => None,
        }
    }

    fn identity(&self) -> impl Hash + Eq + use<> {
        let (name, file, size) = match self {
            Self::Sign(rows) => ("", None, *rows),
            Self::Fixed => ("", None, None),
            Self::Misc(font, scale) => (font.name, None, Some(*scale)),
            Self::Bitmap(font, scale) => ("", Some(font.id), Some(*scale)),
            Self::Outline(font, size) => ("", Some(font.id), *size),
        };
        (mem::discriminant(self), name, file, size)
    }
}

impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Family {}

impl Hash for Family {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// The fonts that text can name: the built-in ones, and those that a layout has loaded.
#[derive(Debug, Default)]
pub(in crate::content) struct FontLibrary {
    loaded: BTreeMap<String, Family>,
}

impl FontLibrary {
    pub(in crate::content) fn builtin_names() -> impl Iterator<Item = &'static str> {
        [SIGN, FIXED].into_iter().chain(NAMED.map(|font| font.name))
    }

    /// Parts a name such as `5x8@2` from its size.
    pub(in crate::content) fn split_size(name: &str) -> (&str, Option<i16>) {
        (name.rsplit_once('@'))
            .and_then(|(face, size)| Some((face, Some(size.parse().ok()?))))
            .unwrap_or((name, None))
    }

    /// The file that a font's `name` gives, if it is a path.
    pub(in crate::content) fn path_in(name: &str) -> Option<&str> {
        let (path, _) = Self::split_size(name);
        let extension = Path::new(path).extension()?.to_ascii_lowercase();
        let formats = ["bdf", "pcf", "gz", "ttf", "otf", "ttc", "woff", "woff2"];
        formats.contains(&extension.to_str()?).then_some(path)
    }

    pub(in crate::content) fn has(&self, name: &str) -> bool {
        self.loaded.contains_key(name)
    }

    pub(in crate::content) fn add(
        &mut self,
        name: &str,
        file: Vec<u8>,
    ) -> Result<(), ContentError> {
        self.loaded
            .insert(name.to_owned(), Family::from_file(file)?);
        Ok(())
    }

    /// Reads a name such as `5x8`, `5x8@2` or `Brand.ttf@24`. The layout's fonts come first.
    pub(in crate::content) fn find(&self, name: &str) -> Option<Family> {
        let (name, size) = Self::split_size(name);
        let family = match (self.loaded.get(name), name) {
            (Some(loaded), _) => loaded.clone(),
            (None, SIGN) => Family::Sign(None),
            (None, FIXED) => Family::Fixed,
            (None, _) => Family::Misc(NAMED.into_iter().find(|font| font.name == name)?, 1),
        };
        match size {
            Some(size) => family.at(size),
            None => Some(family),
        }
    }

    /// The same, with an error that lists the names there are.
    pub(in crate::content) fn require(&self, name: &str) -> Result<Family, ContentError> {
        self.find(name).ok_or_else(|| {
            let builtin = Self::builtin_names().map(str::to_owned);
            let loaded = self.loaded.keys().map(|name| excerpt(name));
            ContentError::UnknownFont {
                name: excerpt(name),
                known: builtin.chain(loaded).collect::<Vec<_>>().join(", "),
            }
        })
    }
}
