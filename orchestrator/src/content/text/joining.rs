//! Joins Arabic in bitmap faces, which keep each form of a letter at a code of its own.

use std::collections::HashMap;
use std::iter;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use super::letters::{JOINER, NON_JOINER};
use crate::content::font::is_mark;

const LAM: char = 'ل';
const TATWEEL: char = 'ـ';

/// A letter's forms: isolated and final, and then initial and medial if it joins the next letter.
/// Unicode lists them in that order, and each decomposes to its letter.
static FORMS: LazyLock<HashMap<char, Vec<char>>> = LazyLock::new(|| {
    let letter_of = |form: char| iter::once(form).nfkc().collect::<String>().parse().ok();
    let all: Vec<(Option<char>, char)> = (('\u{FB50}'..='\u{FBFF}').chain('\u{FE80}'..='\u{FEF4}'))
        .map(|form| (letter_of(form), form))
        .collect();
    let groups = all.chunk_by(|one, next| one.0 == next.0);
    let forms = |group: &[(_, char)]| group.iter().map(|&(_, form)| form).collect();
    (groups.filter_map(|group| Some((group[0].0?, forms(group))))).collect()
});

/// The isolated form of lam and `alef` written as one, which the final form follows.
const fn lam_alef(alef: char) -> Option<[char; 2]> {
    Some(match alef {
        'آ' => ['\u{FEF5}', '\u{FEF6}'],
        'أ' => ['\u{FEF7}', '\u{FEF8}'],
        'إ' => ['\u{FEF9}', '\u{FEFA}'],
        'ا' => ['\u{FEFB}', '\u{FEFC}'],
        _ => return None,
    })
}

/// What to draw for each letter of `word`. An alef that has merged with its lam becomes a joiner,
/// which is invisible.
pub(super) fn joined(word: &[char]) -> Vec<char> {
    let has_forms = |letter: char, count: usize| {
        matches!(letter, JOINER | TATWEEL) || FORMS.get(&letter).is_some_and(|it| it.len() >= count)
    };
    let mut shown = word.to_vec();
    let mut letters = (word.iter().copied().enumerate())
        .filter(|&(_, letter)| !is_mark(letter))
        .peekable();
    let mut previous = NON_JOINER;
    while let Some((at, letter)) = letters.next() {
        let joins_previous = usize::from(has_forms(previous, 4));
        let next = letters.peek().copied();
        previous = letter;
        if let Some((alef_at, alef)) = next.filter(|_| letter == LAM)
            && let Some(forms) = lam_alef(alef)
        {
            (shown[at], shown[alef_at], previous) = (forms[joins_previous], JOINER, alef);
            letters.next();
        } else if let Some(forms) = FORMS.get(&letter) {
            let joins_next = forms.len() >= 4 && next.is_some_and(|(_, next)| has_forms(next, 2));
            // Fonts have the letter itself more often than its isolated form.
            let index = 2 * usize::from(joins_next) + joins_previous;
            shown[at] = *forms.get(index).filter(|_| index > 0).unwrap_or(&letter);
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    fn forms(word: &str) -> String {
        joined(&word.chars().collect::<Vec<_>>()).iter().collect()
    }

    #[test]
    fn each_letter_takes_the_form_that_its_neighbours_ask_for() {
        // Initial meem, final reh, initial hah, medial beh, final alef.
        assert_eq!(forms("مرحبا"), "\u{FEE3}\u{FEAE}\u{FEA3}\u{FE92}\u{FE8E}");
        // Initial seen, final lam-alef, isolated meem.
        assert_eq!(forms("سلام"), "\u{FEB3}\u{FEFC}\u{200D}م");
        // A vowel sign does not part two letters, and a non-joiner does.
        assert_eq!(forms("بَب"), "\u{FE91}\u{64E}\u{FE90}");
        assert_eq!(forms("ب\u{200C}ب"), "ب\u{200C}ب");
        // Persian: initial peh, final yeh.
        assert_eq!(forms("پی"), "\u{FB58}\u{FBFD}");
    }
}
