//! Glyphs set in lines, and drawn at a cost that depends only on how many show.

use std::ops::Range;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::template::StyledText;
use crate::canvas::Pixel;
use crate::content::font::{Font, Glyph};
use crate::content::spec::Align;
use crate::content::view::View;

/// Text beyond this many columns or rows of its face is left out, so that coordinates fit `i32`
/// at any scale. It is over six days of scrolling.
const MAX_EXTENT: i32 = 1 << 24;

/// What to do about line breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LineBreaks {
    /// Break where the text does.
    AsWritten,
    /// Never break.
    OneLine,
    /// Also break to stay within this width.
    Wrapped(i32),
}

#[derive(Clone, Debug)]
struct PlacedGlyph {
    glyph: Arc<Glyph>,
    /// From the start of its line, before scaling.
    x: i32,
    foreground: Pixel,
}

#[derive(Clone, Debug)]
struct Line {
    glyphs: Range<usize>,
    /// Before scaling.
    width: i32,
}

/// Typeset text. Setting it again reuses its memory.
#[derive(Clone, Debug)]
pub(in crate::content) struct TextBlock {
    font: Font,
    glyphs: Vec<PlacedGlyph>,
    lines: Vec<Line>,
    widest_line: i32,
    split_a_word: bool,
}

/// The characters to show for `text`: accents joined to their letters, and nothing invisible.
fn letters(text: &str) -> impl Iterator<Item = char> {
    text.nfc().filter_map(|letter| match letter {
        '\n' | ' ' => Some(letter),
        // Soft hyphen, zero-width and direction marks, byte order mark, skin tones, flag tags.
        '\r'
        | '\u{AD}'
        | '\u{200B}'..='\u{200F}'
        | '\u{202A}'..='\u{202E}'
        | '\u{2060}'..='\u{206F}'
        | '\u{FEFF}'
        | '\u{1F3FB}'..='\u{1F3FF}'
        | '\u{E0000}'..='\u{E007F}' => None,
        '\u{A0}' | '\u{2007}' | '\u{202F}' => Some(NO_BREAK_SPACE),
        _ if letter.is_whitespace() => Some(' '),
        // The vowels of Indic scripts are marks too, but transliteration needs them.
        '\u{900}'..='\u{EFF}' => Some(letter),
        _ => Some(letter).filter(|&letter| !is_combining_mark(letter)),
    })
}

const NO_BREAK_SPACE: char = '\u{A0}';

/// Unpacks the glyphs of `text` into the font's cache, so that typesetting it later is quick.
pub(in crate::content) fn unpack_glyphs(text: &str, font: &Font) {
    for letter in letters(text) {
        font.face.glyph(letter);
    }
}

/// Whether a line may end between two characters. Chinese and Japanese have no spaces to go by.
fn may_break(before: char, after: char) -> bool {
    let is_cjk = |letter| matches!(letter, '\u{2E80}'..='\u{9FFF}' | '\u{FF00}'..='\u{FFEF}');
    let closes = || "、。，．！？：；）」』ー".contains(after);
    match before {
        ' ' => true,
        '-' | '–' | '—' | '/' => after.is_alphabetic(),
        '（' | '「' | '『' => false,
        _ => (is_cjk(before) || is_cjk(after)) && !closes(),
    }
}

impl TextBlock {
    pub(in crate::content) fn new() -> Self {
        Self {
            font: Font::up_to(0)[0].clone(),
            glyphs: Vec::new(),
            lines: Vec::new(),
            widest_line: 0,
            split_a_word: false,
        }
    }

    pub(in crate::content) fn width(&self) -> i32 {
        self.widest_line * self.font.scale()
    }

    pub(in crate::content) fn height(&self) -> i32 {
        i32::try_from(self.lines.len()).unwrap_or(0) * self.font.height()
    }

    pub(in crate::content) fn has_several_lines(&self) -> bool {
        self.lines.len() > 1
    }

    pub(super) fn set(&mut self, styled: &StyledText, font: &Font, breaks: LineBreaks) {
        self.set_within(styled, font, breaks, (MAX_EXTENT, MAX_EXTENT));
    }

    /// Sets the text only as far as it takes to tell whether it fits, with every word whole.
    pub(super) fn fits(
        &mut self,
        styled: &StyledText,
        font: &Font,
        breaks: LineBreaks,
        room: (i32, i32),
    ) -> bool {
        let unscaled = (room.0 / font.scale(), room.1 / font.scale());
        self.set_within(styled, font, breaks, unscaled) && !self.split_a_word
    }

    /// Returns false as soon as the text is seen to need more than `room`, before scaling.
    fn set_within(
        &mut self,
        styled: &StyledText,
        font: &Font,
        breaks: LineBreaks,
        room: (i32, i32),
    ) -> bool {
        self.font = font.clone();
        self.glyphs.clear();
        self.lines.clear();
        (self.widest_line, self.split_a_word) = (0, false);
        let wrap_at = match breaks {
            LineBreaks::Wrapped(width) => width / font.scale(),
            _ => i32::MAX,
        };
        let most_lines = usize::try_from(room.1 / font.face.height())
            .unwrap_or(0)
            .max(1);
        let space = font.face.glyph(' ');
        let (mut pen, mut previous) = (0, '\n');
        // The glyph that would start the next line if this one were broken now.
        let mut next_line = 0;

        let with_foreground =
            |(text, foreground)| letters(text).map(move |letter| (letter, foreground));
        for (letter, foreground) in styled.runs().flat_map(with_foreground) {
            if may_break(previous, letter) && letter != ' ' {
                next_line = self.glyphs.len();
            }
            previous = letter;
            if letter == '\n' && breaks != LineBreaks::OneLine {
                self.end_line(self.glyphs.len(), pen);
                pen = 0;
            } else if matches!(letter, ' ' | '\n' | NO_BREAK_SPACE) {
                pen += i32::from(space.advance);
            } else {
                let glyph = font.face.glyph(letter);
                let right = i32::from(glyph.width);
                while pen + right > wrap_at && self.line_start() < self.glyphs.len() {
                    if next_line <= self.line_start() {
                        (next_line, self.split_a_word) = (self.glyphs.len(), true);
                    }
                    pen = self.end_line(next_line, pen);
                }
                let x = pen;
                pen += i32::from(glyph.advance);
                self.glyphs.push(PlacedGlyph {
                    glyph,
                    x,
                    foreground,
                });
                if x + right > room.0 {
                    self.end_line(self.glyphs.len(), pen);
                    return false;
                }
            }
            if self.lines.len() >= most_lines {
                return false;
            }
        }
        self.end_line(self.glyphs.len(), pen);
        true
    }

    fn line_start(&self) -> usize {
        self.lines.last().map_or(0, |line| line.glyphs.end)
    }

    /// Ends the line before glyph `end`, and carries the rest over. Returns where `pen` then is.
    fn end_line(&mut self, end: usize, pen: i32) -> i32 {
        let glyphs = self.line_start()..end;
        let last = self.glyphs[glyphs.clone()].last();
        let width = last.map_or(0, |last| last.x + i32::from(last.glyph.width));
        self.widest_line = self.widest_line.max(width);
        self.lines.push(Line { glyphs, width });
        let carried = &mut self.glyphs[end..];
        let indent = carried.first().map_or(pen, |first| first.x);
        for placed in carried {
            placed.x -= indent;
        }
        pen - indent
    }

    /// Draws it with its top left at the view's (0, 0).
    pub(in crate::content) fn draw(&self, view: &mut View<'_>, align: Align) {
        let (face, scale, pitch) = (&self.font.face, self.font.scale(), self.font.height());
        let (columns, rows) = (view.columns(), view.rows());
        let overhang = face.overhang();
        // One more line each way, for accents and tails that stick out of theirs.
        let first = (rows.start / pitch - 1).max(0);
        let lines = (self.lines.iter()).skip(usize::try_from(first).unwrap_or(0));
        for (number, line) in (first..=rows.end / pitch + 1).zip(lines) {
            let left = align.offset((self.widest_line - line.width) * scale);
            let baseline = number * pitch + face.ascent() * scale;
            let glyphs = &self.glyphs[line.glyphs.clone()];
            let passed = glyphs.partition_point(|placed| {
                let end = placed.x + i32::from(placed.glyph.advance) + overhang;
                left + end * scale <= columns.start
            });
            let showing =
                |placed: &&PlacedGlyph| left + (placed.x - overhang) * scale < columns.end;
            for placed in glyphs[passed..].iter().take_while(showing) {
                for rect in &placed.glyph.rects {
                    let x = left + (placed.x + i32::from(rect.x)) * scale;
                    let y = baseline + i32::from(rect.y) * scale;
                    let right = x + i32::from(rect.width) * scale;
                    let bottom = y + i32::from(rect.height) * scale;
                    view.fill(x..right, y..bottom, placed.foreground);
                }
            }
        }
    }
}
