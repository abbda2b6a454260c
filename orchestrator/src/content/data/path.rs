//! Paths to a part of a value, such as `trains[0].to` and `prices[-1]['Unit price']`.

pub(super) fn is_key_letter(letter: char) -> bool {
    letter.is_alphanumeric() || "_-".contains(letter)
}

/// The key or position that `path` begins with, and what follows it.
pub(super) fn next_step(path: &str) -> Option<(&str, &str)> {
    if let Some(rest) = path.strip_prefix('.') {
        let end = rest.find(|it| !is_key_letter(it)).unwrap_or(rest.len());
        return (end > 0).then(|| rest.split_at(end));
    }
    let rest = path.strip_prefix('[')?;
    for (quote, end) in [('\'', "']"), ('"', "\"]")] {
        if let Some(rest) = rest.strip_prefix(quote) {
            return rest.split_once(end);
        }
    }
    (rest.split_once(']')).filter(|(position, _)| position.parse::<isize>().is_ok())
}

/// Splits `text` after the steps that it begins with. Returns the name before them, the whole path,
/// and the rest.
pub(super) fn split(text: &str) -> (&str, &str, &str) {
    let (name, mut rest) = text.split_at(text.find(|it| !is_key_letter(it)).unwrap_or(text.len()));
    while let Some((_, after)) = next_step(rest) {
        rest = after;
    }
    (name, &text[..text.len() - rest.len()], rest)
}
