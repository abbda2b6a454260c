//! The HTML that turns up in feeds: entities, summaries with tags, and pages in place of data.

use std::collections::HashMap;
use std::sync::LazyLock;

/// The names of U+00A0 to U+00FF, in order.
const LATIN_1_ENTITIES: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo \
    not shy reg macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 \
    frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc \
    Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave \
    Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave \
    eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide \
    oslash ugrave uacute ucirc uuml yacute thorn yuml";
/// Each name is followed by its character.
const OTHER_ENTITIES: &str = "amp& lt< gt> quot\" apos' ndash– mdash— lsquo‘ rsquo’ sbquo‚ ldquo“ \
    rdquo” bdquo„ hellip… bull• euro€ trade™ oeligœ OEligŒ scaronš ScaronŠ larr← rarr→ minus−";
const MAX_ENTITY_BYTES: usize = 10;
/// The tags that do not end a word.
const INLINE_TAGS: [&str; 10] = [
    "a", "b", "code", "em", "i", "span", "strong", "sub", "sup", "u",
];

static ENTITIES: LazyLock<HashMap<&str, char>> = LazyLock::new(|| {
    let others = OTHER_ENTITIES.split(' ').filter_map(|entry| {
        let mut letters = entry.chars();
        let letter = letters.next_back()?;
        Some((letters.as_str(), letter))
    });
    LATIN_1_ENTITIES
        .split(' ')
        .zip('\u{A0}'..)
        .chain(others)
        .collect()
});

pub(super) fn is_page(text: &str) -> bool {
    let start: String = text.trim_start().chars().take(14).collect();
    let start = start.to_ascii_lowercase();
    ["<!doctype html", "<html>", "<html "]
        .iter()
        .any(|it| start.starts_with(it))
}

/// The character that `&name;` stands for.
fn entity(name: &str) -> Option<char> {
    if let Some(number) = name.strip_prefix('#') {
        let code = match number.strip_prefix(['x', 'X']) {
            Some(hex) => u32::from_str_radix(hex, 16),
            None => number.parse(),
        };
        return char::from_u32(code.ok()?).filter(|&letter| letter != '\0');
    }
    ENTITIES.get(name).copied()
}

/// Replaces the entities that it knows, and leaves the rest as they are.
pub(super) fn unescape(text: &str) -> String {
    let mut parts = text.split('&');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let reference = part.split_once(';');
        let reference = reference.filter(|(name, _)| name.len() <= MAX_ENTITY_BYTES);
        let known = reference.and_then(|(name, rest)| Some((entity(name)?, rest)));
        let (letter, rest) = known.unwrap_or(('&', part));
        plain.push(letter);
        plain.push_str(rest);
    }
    plain
}

/// Drops tags, and the scripts and styles between them. A `<` that begins no tag stays.
pub(super) fn strip_tags(html: &str) -> String {
    let mut parts = html.split('<');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    let mut is_hidden = false;
    for part in parts {
        let begins_tag = part.starts_with(|it: char| it.is_ascii_alphabetic() || "/!".contains(it));
        let (before, text) = match part.split_once('>').filter(|_| begins_tag) {
            Some((tag, text)) => {
                let mut words = tag.trim_matches('/').split_whitespace();
                let name = words.next().unwrap_or_default().to_ascii_lowercase();
                if matches!(&*name, "script" | "style") {
                    is_hidden = !tag.starts_with('/');
                }
                (
                    if INLINE_TAGS.contains(&&*name) {
                        ""
                    } else {
                        " "
                    },
                    text,
                )
            }
            None => ("<", part),
        };
        if !is_hidden {
            plain.extend([before, text]);
        }
    }
    plain
}
