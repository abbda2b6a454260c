//! Turns letters into glyphs of one font.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use unicode_bidi::Level;

use super::joining::joined;
use super::letters::{Letter, Letters, is_attached};
use crate::content::font::{
    Face, Family, Font, Glyph, Script, is_emoji, is_mark, needs_shaping, script_of,
};

/// Text is cut off here, so that its memory is bounded and its coordinates fit `i32`. It is over
/// a day of scrolling.
const MAX_GLYPHS: usize = 1 << 18;
const MAX_EXTENT: i32 = 1 << 28;

/// Scripts that have no spaces are shaped in lengths of about this many letters.
const MAX_WORD_LETTERS: usize = 256;

/// The longest transliteration kept.
const MAX_TRANSLITERATION_CHARS: usize = 32;

/// How many of the letters that are missing are remembered, for a warning.
const MAX_EXAMPLES: usize = 8;

/// Glyphs that stay together: a letter with its marks, or letters that have merged.
pub(super) struct Cluster<'a> {
    /// Its first letter.
    pub letter: Letter<'a>,
    pub glyphs: Range<usize>,
    /// These three are as in [`Glyph`].
    pub advance: i32,
    pub width: i32,
    pub bearing: i32,
}

pub(super) struct ClusterGlyph {
    pub glyph: Arc<Glyph>,
    /// From the cluster's place on the baseline.
    pub x: i32,
    pub y: i32,
}

/// What a font could not draw.
#[derive(Default)]
pub(super) struct Missing {
    pub letters: usize,
    /// Emoji and icons.
    pub pictures: usize,
    pub examples: Vec<char>,
    pub icon: Option<&'static str>,
    /// A script whose letters were drawn one by one, for want of an outline font.
    pub unshaped: Option<&'static str>,
}

/// Text as glyphs, not yet broken into lines.
#[derive(Default)]
pub(super) struct ShapedText<'a> {
    /// In the order in which they are read.
    pub clusters: Vec<Cluster<'a>>,
    pub glyphs: Vec<ClusterGlyph>,
    /// The rows of a line, from its baseline: those that it lights if the font is measured so.
    pub rows: Range<i32>,
    pub missing: Missing,
    /// Whether the text as a whole is read from the right.
    pub is_rtl: bool,
    extent: i32,
}

impl<'a> ShapedText<'a> {
    pub(super) fn new(letters: &Letters<'a>, font: &Font) -> Self {
        let mut shaped = Self::default();
        #[expect(
            clippy::mutable_key_type,
            reason = "a family is hashed by its id alone"
        )]
        let mut span_fonts = HashMap::<&Family, Rc<Font>>::new();
        let mut rest = &letters.all[..];
        while let [first, ..] = rest
            && shaped.glyphs.len() < MAX_GLYPHS
            && shaped.extent < MAX_EXTENT
        {
            let span_font = first.style.font.as_ref().map(|family| {
                let largest = || Rc::new(family.largest(font.height.into()));
                span_fonts.entry(family).or_insert_with(largest).clone()
            });
            let word;
            (word, rest) = rest.split_at(word_length(rest));
            let from = shaped.glyphs.len();
            let word_font = span_font.as_deref().unwrap_or(font);
            shaped.push_word(word, word_font);
            for placed in &mut shaped.glyphs[from..] {
                if let Some(side) = placed.glyph.square {
                    placed.y = i32::from(side - word_font.capitals + 1).div_euclid(2);
                }
            }
        }
        let reads_leftwards =
            |it: &Cluster<'_>| it.letter.level.is_rtl() && it.letter.value.is_alphabetic();
        if shaped.missing.letters > 0 && !shaped.clusters.iter().any(reads_leftwards) {
            // It is all in Latin letters now, so its words run from the left too.
            (shaped.clusters.iter_mut()).for_each(|cluster| cluster.letter.level = Level::ltr());
        } else {
            shaped.is_rtl = letters.is_rtl;
        }
        shaped.measure(font, span_fonts.values().map(|font| &**font));
        shaped
    }

    /// Finds the rows of a line, and moves icons and ideographs so that they add as few as may be.
    fn measure<'f>(&mut self, font: &'f Font, span_fonts: impl Iterator<Item = &'f Font>) {
        let union = |a: Range<i32>, b: Range<i32>| a.start.min(b.start)..a.end.max(b.end);
        let text = if font.is_measured_lit {
            let letters = self.glyphs.iter().filter(|it| it.glyph.square.is_none());
            let lit = letters.map(|placed| shifted(placed.glyph.rows(), placed.y));
            lit.fold(-i32::from(font.capitals)..0, union)
        } else {
            span_fonts.map(Font::rows).fold(font.rows(), union)
        };
        let room = (text.end - text.start).max(font.borrowed_rows.into());
        self.rows = text.clone();
        for placed in &mut self.glyphs {
            if let Some(side) = placed.glyph.square.map(i32::from) {
                placed.y = placed.y.max(text.end - room + side).min(text.start + room);
                self.rows = union(self.rows.clone(), placed.y - side..placed.y);
            }
        }
    }

    fn push_word(&mut self, word: &[Letter<'a>], font: &Font) {
        let first = word[0];
        if let Some(name) = first.style.icon {
            if let Some(glyph) = font.icon(name) {
                self.push_cluster(first, glyph);
            } else {
                self.missing.pictures += 1;
                self.missing.icon = Some(name);
            }
            return;
        }
        if first.is_blank() {
            let space = font.glyph(' ').map_or(0, |(_, glyph)| glyph.advance);
            self.begin_cluster(first, 0);
            self.advance(space.into(), space.into());
            return;
        }
        let script = script_of(first.value);
        let typed: Vec<char> = word.iter().map(|letter| letter.mirrored()).collect();
        let forms = (script == Script::ARABIC).then(|| joined(&typed));
        let forms = forms.as_deref().unwrap_or(&typed);
        // A word in one face reads better than one with a borrowed letter. A bitmap font that was
        // asked for by name is used for all that it has, unless the letters must join.
        let must_join = script == Script::ARABIC || needs_shaping(script).is_some();
        let has_all = |face: &&Face| {
            let needed = if face.is_outline() { &typed } else { forms };
            (needed.iter()).all(|&form| is_attached(form) || face.glyph(form).is_some())
        };
        let is_word = first.value.is_alphabetic() && !is_attached(first.value);
        let face = (is_word && (font.is_measured_lit || must_join))
            .then(|| font.faces().iter().find(has_all))
            .flatten();
        if let Some(face) = face.filter(|face| face.is_outline()) {
            return self.push_outlines(word, &typed, face);
        }
        let mut base = None;
        for (&letter, &form) in word.iter().zip(forms) {
            let in_face = |face: Option<&Face>| face?.glyph(form);
            if is_mark(form) {
                match in_face(base).or_else(|| Some(font.glyph(form)?.1)) {
                    Some(mark) if base.is_some() => self.push_mark(form, mark),
                    // The vowels of these scripts are marks, and transliteration needs them.
                    _ if ('\u{900}'..='\u{EFF}').contains(&form) => {
                        self.push_spelling(letter, font);
                    }
                    _ => {}
                }
            } else if !is_attached(form) {
                let found = (face.zip(in_face(face)))
                    .or_else(|| font.glyph(form))
                    .or_else(|| font.glyph(letter.value));
                base = found.as_ref().map(|&(face, _)| face);
                match found {
                    Some((_, glyph)) => {
                        self.missing.unshaped = self.missing.unshaped.or(needs_shaping(script));
                        self.push_cluster(letter, glyph);
                    }
                    None => self.push_spelling(letter, font),
                }
            }
        }
    }

    fn push_outlines(&mut self, word: &[Letter<'a>], typed: &[char], face: &Face) {
        let is_rtl = word[0].level.is_rtl();
        let shaped = face.shape(typed, script_of(typed[0]), is_rtl);
        let shaped = shaped.unwrap_or_default();
        let mut clusters: Vec<_> = shaped.chunk_by(|a, b| a.0.letter == b.0.letter).collect();
        if is_rtl {
            clusters.reverse();
        }
        for cluster in clusters {
            let spacing = cluster.iter().find(|(place, _)| place.kerning.is_some());
            let bearing = spacing.map_or(0, |(place, glyph)| place.offset.0 + glyph.bearing);
            self.begin_cluster(word[cluster[0].0.letter], bearing.into());
            for (place, glyph) in cluster {
                let (x, y) = (place.offset.0.into(), place.offset.1.into());
                self.push_glyph(glyph.clone(), x, y);
                let advance =
                    (place.kerning).map_or(0, |it| i32::from(glyph.advance) + i32::from(it));
                self.advance(advance, x + i32::from(glyph.width));
            }
        }
    }

    /// For a letter that no face has: its spelling in ASCII, or else a box. An emoji is left out.
    fn push_spelling(&mut self, letter: Letter<'a>, font: &Font) {
        let (value, missing) = (letter.value, &mut self.missing);
        if missing.examples.len() < MAX_EXAMPLES && !missing.examples.contains(&value) {
            missing.examples.push(value);
        }
        if is_emoji(value) {
            missing.pictures += 1;
            return;
        }
        missing.letters += 1;
        let spelling = deunicode::deunicode_char(value).filter(|_| !value.is_control());
        let parts = spelling
            .unwrap_or_default()
            .chars()
            .take(MAX_TRANSLITERATION_CHARS);
        let mut glyphs: Vec<_> = parts.filter_map(|part| Some(font.glyph(part)?.1)).collect();
        if spelling.is_none() && !is_mark(value) {
            glyphs.push(font.replacement());
        }
        // Latin letters are read from the left, whatever they stand for.
        let mut letter = letter;
        if letter.level.is_rtl() && spelling.is_some() {
            let _ = letter.level.raise(1);
        }
        self.begin_cluster(letter, glyphs.first().map_or(0, |it| it.bearing.into()));
        for glyph in glyphs {
            self.push_advancing(glyph);
        }
    }

    /// Puts a bitmap `mark` on the last cluster.
    fn push_mark(&mut self, letter: char, mark: Arc<Glyph>) {
        let Some(cluster) = self.clusters.last() else {
            return;
        };
        let [base, earlier @ ..] = &self.glyphs[cluster.glyphs.clone()] else {
            return;
        };
        let (columns, rows) = (shifted(mark.columns(), 0), shifted(mark.rows(), 0));
        let is_above = rows.end < -1;
        let centred = || {
            let base = shifted(base.glyph.columns(), 0);
            (base.start + base.end - columns.start - columns.end).div_euclid(2)
        };
        // An accent may come from any face, so it is placed by what its letter lights. Other marks
        // were drawn for their letters' cell, or to hang back from the pen.
        let is_accent = ('\u{300}'..='\u{36F}').contains(&letter);
        let x = match columns.start {
            _ if is_accent => centred(),
            ..0 => cluster.advance,
            _ => base.glyph.cell_left.into(),
        };
        let mut y = 0;
        for other in is_accent.then_some(base).into_iter().chain(earlier) {
            let taken = shifted(other.glyph.rows(), other.y);
            let touches = rows.start + y <= taken.end && taken.start <= rows.end + y;
            if is_above && (touches || is_accent && taken.start < rows.end + y) {
                y = taken.start - 1 - rows.end;
            }
        }
        self.push_glyph(mark, x - cluster.advance, y);
    }

    fn push_cluster(&mut self, letter: Letter<'a>, glyph: Arc<Glyph>) {
        self.begin_cluster(letter, glyph.bearing.into());
        self.push_advancing(glyph);
    }

    fn push_advancing(&mut self, glyph: Arc<Glyph>) {
        let (advance, width) = (glyph.advance.into(), glyph.width.into());
        self.push_glyph(glyph, 0, 0);
        self.advance(advance, width);
    }

    fn begin_cluster(&mut self, letter: Letter<'a>, bearing: i32) {
        self.clusters.push(Cluster {
            letter,
            glyphs: self.glyphs.len()..self.glyphs.len(),
            advance: 0,
            width: 0,
            bearing,
        });
    }

    /// Adds a glyph to the last cluster, at `x` from its pen.
    fn push_glyph(&mut self, glyph: Arc<Glyph>, x: i32, y: i32) {
        if let Some(cluster) = self.clusters.last_mut() {
            let x = cluster.advance + x;
            self.glyphs.push(ClusterGlyph { glyph, x, y });
            cluster.glyphs.end = self.glyphs.len();
        }
    }

    /// Moves the last cluster's pen past a glyph.
    fn advance(&mut self, advance: i32, width: i32) {
        if let Some(cluster) = self.clusters.last_mut() {
            cluster.width = cluster.width.max(cluster.advance + width);
            cluster.advance += advance;
            self.extent += advance.abs();
        }
    }
}

fn shifted(range: Range<i16>, by: i32) -> Range<i32> {
    i32::from(range.start) + by..i32::from(range.end) + by
}

/// How many of `letters` are shaped together: a word of one script, or a sign with its marks.
fn word_length(letters: &[Letter<'_>]) -> usize {
    let first = letters[0];
    if first.is_blank() || first.style.icon.is_some() {
        return 1;
    }
    let is_letter = |letter: char| letter.is_alphabetic() && !is_emoji(letter);
    let script = is_letter(first.value).then(|| script_of(first.value));
    let continues = |&(at, letter): &(usize, &Letter<'_>)| {
        let is_same_script = || {
            let other = script_of(letter.value);
            script.is_some_and(|script| other == script || other == Script::COMMON)
        };
        let has_room = at < MAX_WORD_LETTERS
            || is_attached(letters[at - 1].value) && at < 2 * MAX_WORD_LETTERS;
        letter.style.font == first.style.font
            && (is_attached(letter.value)
                || has_room
                    && letter.level == first.level
                    && is_letter(letter.value)
                    && is_same_script())
    };
    1 + letters
        .iter()
        .enumerate()
        .skip(1)
        .take_while(continues)
        .count()
}
