//! GNU Unifont, which has nearly every character at 16 rows.

use std::sync::LazyLock;

use parking_lot::Mutex;
use unifont_bitmap::Unifont;

use super::glyph::Glyph;
use super::script::{is_cjk, is_emoji, is_mark, keeps_its_cell};

pub(super) const HEIGHT: i16 = 16;
const ASCENT: i16 = 14;

/// It unpacks a page of 256 glyphs when one of them is first asked for.
static PAGES: LazyLock<Mutex<Box<Unifont>>> =
    LazyLock::new(|| Mutex::new(Box::new(Unifont::open())));

pub(super) fn glyph(letter: char) -> Option<Glyph> {
    let bitmap = |letter: char| PAGES.lock().load_bitmap(letter.into()).get_bytes().to_vec();
    // The library answers with this character for one that it lacks.
    let rows = Some(bitmap(letter)).filter(|rows| *rows != bitmap(char::REPLACEMENT_CHARACTER))?;
    let width = i16::try_from(rows.len() * 8).ok()? / HEIGHT;
    let is_lit = |x: i16, y: i16| {
        let bit = (y * width + x).unsigned_abs();
        rows[usize::from(bit / 8)] & 0x80 >> (bit % 8) != 0
    };
    let glyph = Glyph::from_cell(width, HEIGHT, is_lit).moved(0, -ASCENT);
    let glyph = if is_cjk(letter) || is_emoji(letter) {
        Glyph {
            square: Some(HEIGHT),
            ..glyph.moved(0, ASCENT - HEIGHT)
        }
    } else {
        glyph
    };
    let columns = glyph.columns();
    // The marks of Thai and Lao are wider than their letters.
    let has_wide_marks = ('\u{E00}'..='\u{EFF}').contains(&letter);
    match letter {
        _ if columns.is_empty() => None,
        _ if is_mark(letter) => Some(glyph),
        _ if keeps_its_cell(letter) || is_cjk(letter) || has_wide_marks => {
            Some(glyph.advancing(width, columns))
        }
        _ => Some(glyph.trimmed(1)),
    }
}
