//! Why text will not come out as it was meant.

use super::shaper::Missing;
use crate::content::error::excerpt;
use crate::content::font::{Font, is_emoji, needs_shaping, script_of};

/// The heights of line at which more faces come into use.
const FACE_ROWS: [i16; 7] = [7, 8, 10, 12, 13, 14, 16];

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(in crate::content) enum TextWarning {
    #[error("no font has {}, so {}", listed(.0), outcome(.0))]
    NoGlyph(String),
    #[error("{} cannot be drawn in fewer than {rows} rows, so {}", listed(.letters), outcome(.letters))]
    TooFewRows { letters: String, rows: i16 },
    #[error("the icon {0:?} cannot be drawn in fewer than 8 rows, so it is left out")]
    IconTooSmall(&'static str),
    #[error("no installed font has {0}, so its letters are drawn one by one and may read wrongly")]
    Unshaped(&'static str),
    #[error("the text is {rows} rows high, but has only {room}, so it is cut off")]
    TooTall { rows: i32, room: i32 },
    #[error("the font's encoding, {0}, cannot be mapped to Unicode, so only its ASCII is used")]
    UnknownEncoding(String),
    #[error("there is no font {0:?}, so its tag is shown as text")]
    UnknownFont(String),
    #[error("there is no icon {name:?}, so its tag is shown as text")]
    UnknownIcon {
        name: String,
        closest: Option<&'static str>,
    },
}

impl TextWarning {
    /// What to do about it.
    pub(in crate::content) fn help(&self) -> String {
        match self {
            Self::NoGlyph(_) => "give a font that has it, as in font = \"Brand.ttf\"",
            Self::TooFewRows { .. } | Self::IconTooSmall(_) => {
                "give the text a taller zone or a larger font"
            }
            Self::Unshaped(_) => "install the package fonts-noto-core, and restart the sign",
            Self::TooTall { .. } => {
                "choose a smaller font, or leave the font out to have it fitted"
            }
            Self::UnknownEncoding(_) => "convert the font to ISO10646-1",
            Self::UnknownFont(_) => "`tilesign fonts` lists the built-in ones",
            Self::UnknownIcon { closest: None, .. } => "`tilesign fonts --icons` lists them",
            Self::UnknownIcon {
                closest: Some(name),
                ..
            } => return format!("did you mean {name:?}?"),
        }
        .to_owned()
    }

    /// The warnings for what `font` could not draw.
    pub(super) fn of_missing(missing: &Missing, font: &Font) -> Vec<Self> {
        let rows_needed = |letter: char| {
            let mut taller = FACE_ROWS
                .into_iter()
                .filter(|&rows| rows > font.borrowed_rows);
            // Whether these fit on a lower line depends on the marks of each word.
            let is_shaped = needs_shaping(script_of(letter)).is_some();
            taller.find(|&rows| (rows == 16 || !is_shaped) && Font::can_borrow(letter, rows))
        };
        let (mut absent, mut letters, mut rows) = (String::new(), String::new(), 0);
        for &letter in &missing.examples {
            match rows_needed(letter) {
                Some(needed) => {
                    letters.push(letter);
                    rows = rows.max(needed);
                }
                None => absent.push(letter),
            }
        }
        let warnings = [
            (!absent.is_empty()).then_some(Self::NoGlyph(absent)),
            (!letters.is_empty()).then_some(Self::TooFewRows { letters, rows }),
            missing.icon.map(Self::IconTooSmall),
            missing.unshaped.map(Self::Unshaped),
        ];
        warnings.into_iter().flatten().collect()
    }
}

/// The letters in quotes, and the number of the first, since a terminal may not have it either.
fn listed(letters: &str) -> String {
    let first = letters.chars().next().map_or(0, u32::from);
    let more = if letters.chars().count() > 1 {
        "…"
    } else {
        ""
    };
    format!("\"{}\" (U+{first:04X}{more})", excerpt(letters))
}

fn outcome(letters: &str) -> &'static str {
    if letters.chars().all(is_emoji) {
        "it is left out"
    } else {
        "Latin letters or a box are shown instead"
    }
}
