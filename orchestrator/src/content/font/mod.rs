//! Fonts, which have something to show for every character.

mod bdf;
mod builtin;
mod glyph;

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;

use self::bdf::Bdf;
use self::builtin::{BUILTINS, BuiltinFont};
pub(super) use self::glyph::Glyph;
use super::error::{ContentError, excerpt};

/// The largest BDF file. GNU Unifont, with every script there is, fits.
pub(crate) const MAX_FONT_BYTES: usize = 16 << 20;

const MAX_SCALE: u8 = 16;

/// More than a day of Chinese news uses. At this many, a face's cache starts afresh.
const MAX_CACHED_GLYPHS: usize = 4096;

/// The longest transliteration kept; it bounds a glyph's width.
const MAX_TRANSLITERATION_CHARS: usize = 32;

static FACES: LazyLock<Vec<Arc<Face>>> =
    LazyLock::new(|| BUILTINS.iter().map(|each| Face::new(None, each)).collect());

/// The fonts to choose from when a scene names none, tallest first.
static AUTO_FONTS: LazyLock<Vec<Font>> = LazyLock::new(|| {
    let enlarged = (2..=MAX_SCALE).flat_map(|scale| [("9x15-bold", scale), ("10x20", scale)]);
    let plain = [
        "4x6",
        "5x7",
        "5x8",
        "6x10",
        "6x13",
        "7x14-bold",
        "9x15-bold",
        "10x20",
    ];
    let mut fonts: Vec<_> = (plain.map(|name| (name, 1)).into_iter())
        .chain(enlarged)
        .filter_map(|(name, scale)| {
            Some(Font {
                face: Face::builtin(name)?.clone(),
                scale,
            })
        })
        .collect();
    fonts.sort_by_key(|font| -font.height());
    fonts.dedup_by_key(|font| font.height());
    fonts
});

/// A design of letters, at its natural size.
pub(super) struct Face {
    own: Option<Bdf>,
    /// Supplies what `own` lacks.
    builtin: &'static BuiltinFont,
    cache: Mutex<HashMap<char, Arc<Glyph>>>,
}

impl Face {
    fn new(own: Option<Bdf>, builtin: &'static BuiltinFont) -> Arc<Self> {
        Arc::new(Self {
            own,
            builtin,
            cache: Mutex::default(),
        })
    }

    fn builtin(name: &str) -> Option<&'static Arc<Self>> {
        FACES.iter().find(|face| face.builtin.name == name)
    }

    pub(super) fn from_bdf(file: &[u8]) -> Result<Arc<Self>, ContentError> {
        let own = Bdf::parse(file)?;
        let builtin = BuiltinFont::for_height(own.height);
        Ok(Self::new(Some(own), builtin))
    }

    pub(super) fn height(&self) -> i32 {
        (self.own.as_ref())
            .map_or(self.builtin.height, |own| own.height)
            .into()
    }

    /// Rows above the baseline.
    pub(super) fn ascent(&self) -> i32 {
        (self.own.as_ref())
            .map_or(self.builtin.ascent, |own| own.ascent)
            .into()
    }

    /// The furthest that a glyph reaches into its neighbours.
    pub(super) fn overhang(&self) -> i32 {
        self.own.as_ref().map_or(0, |own| own.overhang).into()
    }

    /// The character's glyph, else its spelling in ASCII, else a box.
    pub(super) fn glyph(&self, letter: char) -> Arc<Glyph> {
        if let Some(glyph) = self.cache.lock().get(&letter) {
            return glyph.clone();
        }
        // Unpacked with the lock free, since the thread that renders may be waiting for it.
        let glyph = self.exact(letter).or_else(|| self.transliterated(letter));
        let glyph = Arc::new(glyph.unwrap_or_else(|| self.builtin.replacement()));
        let mut cache = self.cache.lock();
        if cache.len() >= MAX_CACHED_GLYPHS {
            cache.clear();
        }
        cache.insert(letter, glyph.clone());
        glyph
    }

    fn exact(&self, letter: char) -> Option<Glyph> {
        let own = self.own.as_ref().and_then(|own| own.glyph(letter));
        own.or_else(|| self.builtin.glyph(letter))
    }

    fn transliterated(&self, letter: char) -> Option<Glyph> {
        let transliteration = deunicode::deunicode_char(letter).filter(|_| !letter.is_control())?;
        let glyphs = (transliteration.chars().take(MAX_TRANSLITERATION_CHARS))
            .filter_map(|part| self.exact(part));
        glyphs.reduce(Glyph::followed_by)
    }
}

impl fmt::Debug for Face {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Face({} pixels)", self.height())
    }
}

/// A face, enlarged by a whole number.
#[derive(Clone, Debug)]
pub(super) struct Font {
    pub face: Arc<Face>,
    scale: u8,
}

impl Font {
    /// Reads a name such as `5x8` or `5x8@2`. The layout's `own` fonts come first.
    pub(super) fn named(
        name: &str,
        own: &BTreeMap<String, Arc<Face>>,
    ) -> Result<Self, ContentError> {
        let (face, scale) = Self::split_name(name);
        let face = own.get(face).or_else(|| Face::builtin(face)).cloned();
        face.map(|face| Self { face, scale }).ok_or_else(|| {
            let builtin = BUILTINS.iter().map(|builtin| builtin.name.to_owned());
            let known: Vec<_> = builtin
                .chain(own.keys().map(|name| excerpt(name)))
                .collect();
            ContentError::UnknownFont {
                name: excerpt(name),
                known: known.join(", "),
            }
        })
    }

    /// The face's name and the scale.
    pub(super) fn split_name(name: &str) -> (&str, u8) {
        (name.rsplit_once('@'))
            .and_then(|(face, scale)| Some((face, scale.parse().ok()?)))
            .filter(|(_, scale)| (1..=MAX_SCALE).contains(scale))
            .unwrap_or((name, 1))
    }

    /// The built-in fonts no taller than `height`, tallest first. There is always at least one.
    pub(super) fn up_to(height: i32) -> &'static [Self] {
        let too_tall = AUTO_FONTS.partition_point(|font| font.height() > height);
        &AUTO_FONTS[too_tall.min(AUTO_FONTS.len() - 1)..]
    }

    pub(super) fn scale(&self) -> i32 {
        self.scale.into()
    }

    pub(super) fn height(&self) -> i32 {
        self.face.height() * self.scale()
    }
}
