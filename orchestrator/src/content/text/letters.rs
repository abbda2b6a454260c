//! The characters to show, each with the direction in which it is read. No font is involved yet.

use unicode_bidi::{BidiClass, BidiInfo, Level, bidi_class};
use unicode_normalization::UnicodeNormalization;

use super::styled::{StyledText, TextStyle};
use crate::content::font::{is_emoji, is_mark};

pub(super) const NO_BREAK_SPACE: char = '\u{A0}';
pub(super) const JOINER: char = '\u{200D}';
pub(super) const NON_JOINER: char = '\u{200C}';

/// No language puts more on one letter.
const MAX_MARKS: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Letter<'a> {
    pub value: char,
    pub style: &'a TextStyle,
    /// Its depth in the Unicode bidirectional algorithm. Odd levels run from right to left.
    pub level: Level,
}

impl Letter<'_> {
    pub(super) const fn is_blank(self) -> bool {
        matches!(self.value, ' ' | '\n' | NO_BREAK_SPACE)
    }

    /// A bracket opens to the left in text that is read from the right.
    pub(super) fn mirrored(self) -> char {
        const PAIRS: [[char; 2]; 7] = [
            ['(', ')'],
            ['[', ']'],
            ['{', '}'],
            ['<', '>'],
            ['«', '»'],
            ['‹', '›'],
            ['≤', '≥'],
        ];
        let other = |&[left, right]: &[char; 2]| {
            (self.value == left)
                .then_some(right)
                .or((self.value == right).then_some(left))
        };
        let mirrored = self.level.is_rtl().then(|| PAIRS.iter().find_map(other));
        mirrored.flatten().unwrap_or(self.value)
    }
}

pub(super) struct Letters<'a> {
    /// In the order in which they are read.
    pub all: Vec<Letter<'a>>,
    /// Whether the text as a whole is read from the right, as its first letter is.
    pub is_rtl: bool,
    /// How many are sure to take up room.
    pub visible: usize,
}

impl<'a> Letters<'a> {
    /// Joins accents to their letters, and leaves out what is invisible.
    pub(super) fn new(styled: &'a StyledText) -> Self {
        let mut all: Vec<Letter<'a>> = Vec::new();
        let (mut marks, mut previous) = (0, [' '; 2]);
        for (text, style) in styled.runs() {
            for value in text.nfc().filter_map(simplified) {
                let level = Level::ltr();
                let letter = Letter {
                    value,
                    style,
                    level,
                };
                marks = if is_attached(letter.value) {
                    marks + 1
                } else {
                    0
                };
                // Of emoji that are joined into one picture, the first is the nearest to it.
                let is_joined_emoji = is_emoji(previous[0]) && previous[1] == JOINER;
                previous = [previous[1], value];
                if marks <= MAX_MARKS && !(is_joined_emoji && is_emoji(value)) {
                    all.push(letter);
                }
            }
        }
        let is_rtl = resolve_levels(&mut all);
        all.retain(|letter| !is_direction_mark(letter.value));
        let is_visible =
            |it: &&Letter| !(it.is_blank() || is_attached(it.value) || is_emoji(it.value));
        let visible = all.iter().filter(is_visible).count();
        Self {
            all,
            is_rtl,
            visible,
        }
    }
}

/// Whether it belongs to the letter before it.
pub(super) fn is_attached(letter: char) -> bool {
    is_mark(letter) || matches!(letter, JOINER | NON_JOINER)
}

fn simplified(letter: char) -> Option<char> {
    match letter {
        '\n' | ' ' => Some(letter),
        // The soft hyphen, zero-width spaces and the byte order mark.
        '\r' | '\u{AD}' | '\u{200B}' | '\u{2060}'..='\u{2065}' | '\u{206A}'..='\u{206F}' | '\u{FEFF}'
        // Overrides of direction, with which a value could turn the text after it backwards.
        | '\u{202A}'..='\u{202E}'
        // What modifies an emoji: variation selectors, the keycap, skin tones and flag tags.
        | '\u{FE00}'..='\u{FE0F}' | '\u{20E3}' | '\u{1F3FB}'..='\u{1F3FF}'
        | '\u{E0000}'..='\u{E01EF}' => None,
        '\u{A0}' | '\u{2007}' | '\u{202F}' => Some(NO_BREAK_SPACE),
        _ if letter.is_whitespace() => Some(' '),
        _ => Some(letter),
    }
}

const fn is_direction_mark(letter: char) -> bool {
    matches!(
        letter,
        '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2066}'..='\u{2069}'
    )
}

/// Gives each letter its level. Returns whether the first one that has a direction runs leftwards.
fn resolve_levels(letters: &mut [Letter<'_>]) -> bool {
    let runs_leftwards = |letter: &Letter<'_>| match bidi_class(letter.value) {
        BidiClass::R | BidiClass::AL => Some(true),
        BidiClass::L => Some(false),
        _ => None,
    };
    if !(letters.iter()).any(|it| it.value >= '\u{590}' && runs_leftwards(it) == Some(true)) {
        return false;
    }
    let is_rtl = letters.iter().find_map(runs_leftwards) == Some(true);
    let whole = if is_rtl { Level::rtl() } else { Level::ltr() };
    for line in letters.split_inclusive_mut(|letter| letter.value == '\n') {
        let text: String = line.iter().map(|letter| letter.value).collect();
        let has_direction = line.iter().any(|letter| runs_leftwards(letter).is_some());
        let levels = BidiInfo::new(&text, (!has_direction).then_some(whole)).levels;
        for (letter, (at, _)) in line.iter_mut().zip(text.char_indices()) {
            // Each line lies within the whole, so that lines can be joined into one.
            letter.level = match letter.value {
                '\n' => whole,
                _ => Level::new(levels[at].number() + 2).unwrap_or(levels[at]),
            };
        }
    }
    is_rtl
}
