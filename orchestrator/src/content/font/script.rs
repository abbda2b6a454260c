//! What fonts and typesetting need to know about a character.

pub(in crate::content) use harfrust::Script;
use unicode_normalization::char::is_combining_mark;

pub(in crate::content) fn script_of(letter: char) -> Script {
    harfrust::unicode::script(letter.into())
}

/// Whether it is drawn on the letter before it.
pub(in crate::content) fn is_mark(letter: char) -> bool {
    !letter.is_ascii() && is_combining_mark(letter)
}

/// Whether it is Chinese, Japanese or Korean, all of which fill a square.
pub(super) fn is_cjk(letter: char) -> bool {
    matches!(letter,
        '\u{2E80}'..='\u{9FFF}'
        | '\u{AC00}'..='\u{D7AF}'
        | '\u{F900}'..='\u{FAFF}'
        | '\u{FF00}'..='\u{FFEF}'
        | '\u{20000}'..='\u{3FFFF}')
}

/// Whether it is a picture, so that its name is no way to spell it.
pub(in crate::content) fn is_emoji(letter: char) -> bool {
    matches!(letter,
        '\u{2300}'..='\u{23FF}'
        | '\u{2600}'..='\u{27BF}'
        | '\u{2B00}'..='\u{2BFF}'
        | '\u{1F000}'..='\u{1FAFF}'
        | 'ℹ' | '↩' | '↪' | 'Ⓜ' | '▪' | '▫' | '▶' | '◀' | '◻'..='◾' | '⤴' | '⤵'
        | '〰' | '〽' | '㊗' | '㊙')
}

/// Whether it must touch its neighbours: lines, blocks, and the letters of joined scripts.
pub(super) fn keeps_its_cell(letter: char) -> bool {
    let is_joined = || {
        let script = script_of(letter);
        letter == 'ـ' || script == Script::ARABIC || needs_shaping(script).is_some()
    };
    matches!(letter, '\u{2500}'..='\u{259F}') || letter.is_alphabetic() && is_joined()
}

/// The name of a script whose letters merge and change places, which only an outline font's
/// tables can make them do.
pub(in crate::content) fn needs_shaping(script: Script) -> Option<&'static str> {
    Some(match script {
        Script::BENGALI => "Bengali",
        Script::DEVANAGARI => "Devanagari",
        Script::GUJARATI => "Gujarati",
        Script::GURMUKHI => "Gurmukhi",
        Script::KANNADA => "Kannada",
        Script::KHMER => "Khmer",
        Script::MALAYALAM => "Malayalam",
        Script::MYANMAR => "Myanmar",
        Script::ORIYA => "Oriya",
        Script::SINHALA => "Sinhala",
        Script::TAMIL => "Tamil",
        Script::TELUGU => "Telugu",
        Script::TIBETAN => "Tibetan",
        _ => return None,
    })
}
