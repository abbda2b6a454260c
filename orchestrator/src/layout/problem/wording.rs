//! Helpers for the wording of errors and warnings.

/// The user's text in quotes, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 72;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// Such as `1 tile` or `3 tiles`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match count {
        1 => format!("1 {noun}"),
        _ if noun.ends_with('s') => format!("{count} {noun}es"),
        _ => format!("{count} {noun}s"),
    }
}

/// Such as `"a", "b" or "c"`.
pub(crate) fn one_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<_> = names.into_iter().map(quoted).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// The known name that `typed` is most likely a misspelling of.
pub(crate) fn closest<'a>(
    typed: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if typed.len() > 64 {
        return None;
    }
    let typed = typed.to_lowercase();
    let distance_if_close = |name: &'a str| {
        let lower = name.to_lowercase();
        let distance = strsim::osa_distance(&typed, &lower);
        // A shared beginning counts too: `clock` for `clock_hz`, or `rotation` for `rotate`.
        let shared = typed.bytes().zip(lower.bytes()).take_while(|(a, b)| a == b);
        let same_stem = shared.count() >= typed.len().min(lower.len()).clamp(3, 5);
        (distance <= (name.len() / 3).max(1) || same_stem).then_some((distance, name))
    };
    let close = known.into_iter().filter_map(distance_if_close);
    close.min().map(|(_, name)| name)
}

/// A remedy for an unknown name: the nearest known one, or else all of them.
pub(crate) fn did_you_mean<'a>(
    typed: &str,
    known: impl IntoIterator<Item = &'a str> + Clone,
) -> String {
    match closest(typed, known.clone()) {
        Some(name) => format!("did you mean {}?", quoted(name)),
        None => format!("use {}", one_of(known)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typos_are_matched_and_unrelated_words_are_not() {
        let known = ["at", "bus", "board", "clock_hz", "rotate", "columns"];
        for (typed, meant) in [
            ("colums", Some("columns")),
            ("baord", Some("board")),
            ("BUS", Some("bus")),
            ("clock", Some("clock_hz")),
            ("rotation", Some("rotate")),
            ("x", None),
            ("flavour", None),
        ] {
            assert_eq!(closest(typed, known), meant, "{typed}");
        }
    }
}
