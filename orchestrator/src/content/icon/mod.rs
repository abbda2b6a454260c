//! The built-in icons, which are drawn at 8 and 16 rows in the sheets of `sheets/`.
//!
//! Each is square, so that one can replace another without moving the text beside it. The letters
//! of a drawing are those of [`PALETTE`].

mod emoji;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use self::emoji::EMOJI;
use super::font::{Drawing, Glyph};
use crate::canvas::Pixel;

const SHEETS: [&str; 7] = [
    include_str!("sheets/weather.txt"),
    include_str!("sheets/transport.txt"),
    include_str!("sheets/arrows.txt"),
    include_str!("sheets/energy.txt"),
    include_str!("sheets/home.txt"),
    include_str!("sheets/warnings.txt"),
    include_str!("sheets/symbols.txt"),
];

/// `#` takes the text's colour. The others have a channel at full, so that a one-colour board
/// lights them all alike.
const PALETTE: [(char, Option<Pixel>); 8] = [
    ('#', None),
    ('w', Some(Pixel::WHITE)),
    ('r', Some(Pixel::rgb(0xFF, 0x00, 0x00))),
    ('o', Some(Pixel::rgb(0xFF, 0x80, 0x00))),
    ('y', Some(Pixel::rgb(0xFF, 0xD0, 0x00))),
    ('g', Some(Pixel::rgb(0x00, 0xFF, 0x00))),
    ('c', Some(Pixel::rgb(0x00, 0xE0, 0xFF))),
    ('b', Some(Pixel::rgb(0x00, 0x60, 0xFF))),
];

/// The drawings of each icon, smallest first.
static DRAWINGS: LazyLock<BTreeMap<&str, Vec<Drawing>>> = LazyLock::new(|| {
    let mut icons = BTreeMap::<_, Vec<_>>::new();
    for drawing in SHEETS.into_iter().flat_map(Drawing::read_all) {
        icons.entry(drawing.name).or_default().push(drawing);
    }
    icons
});

/// A built-in icon, at no size yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Icon(&'static [Drawing]);

/// An icon at one size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct IconLayers {
    /// Its width and height.
    pub size: i16,
    /// A shape for each colour, where `None` is the text's. The origin is the icon's top left, and
    /// the shapes do not move the pen.
    pub layers: Vec<(Option<Pixel>, Glyph)>,
}

impl Icon {
    pub(super) fn named(name: &str) -> Option<Self> {
        DRAWINGS.get(name).map(|drawings| Self(drawings))
    }

    /// The icon for an emoji's first character, which variation selectors and skin tones follow.
    pub(super) fn for_emoji(emoji: char) -> Option<Self> {
        // Most text lies below the first emoji, and is spared the search.
        if emoji < 'ℹ' {
            return None;
        }
        let (name, _) = EMOJI.iter().find(|(_, all)| all.contains(emoji))?;
        Self::named(name)
    }

    /// Every icon's name, in alphabetical order.
    pub(super) fn names() -> impl Iterator<Item = &'static str> {
        DRAWINGS.keys().copied()
    }

    /// The name that `typed` is most likely a misspelling of.
    pub(super) fn closest_name(typed: &str) -> Option<&'static str> {
        let distances = Self::names().map(|name| (strsim::osa_distance(typed, name), name));
        let (distance, name) = distances.min()?;
        (distance <= name.len() / 3).then_some(name)
    }

    /// The largest drawing that fits `height` rows, enlarged by as large a whole number as fits.
    /// There is none for fewer than 8 rows.
    pub(super) fn layers(self, height: i32) -> Option<IconLayers> {
        let height = i16::try_from(height.min(i16::MAX.into())).ok()?;
        let drawing = self.0.iter().rfind(|drawing| drawing.width() <= height)?;
        let scale = height / drawing.width();
        let layers = PALETTE.into_iter().filter_map(|(letter, color)| {
            let pixels = drawing.pixels(letter);
            (!pixels.is_empty()).then(|| (color, Glyph::from_pixels(pixels).enlarged(scale)))
        });
        Some(IconLayers {
            size: drawing.width() * scale,
            layers: layers.collect(),
        })
    }
}
