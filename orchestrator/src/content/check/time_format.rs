//! Time formats that strftime accepts, but that were written for something else.

/// The patterns of Java, Excel and JavaScript's libraries, longest first, and strftime's for each.
/// `MM` and `mm` are months or minutes by their company.
const PATTERNS: [(&str, &str); 16] = [
    ("YYYY", "%Y"),
    ("yyyy", "%Y"),
    ("MMMM", "%B"),
    ("dddd", "%A"),
    ("EEEE", "%A"),
    ("MMM", "%b"),
    ("ddd", "%a"),
    ("EEE", "%a"),
    ("YY", "%y"),
    ("yy", "%y"),
    ("DD", "%d"),
    ("dd", "%d"),
    ("HH", "%H"),
    ("hh", "%H"),
    ("SS", "%S"),
    ("ss", "%S"),
];

/// `format` as its author probably meant it, which is the same if nothing is amiss.
pub(super) fn as_meant(format: &str) -> String {
    let mut meant = String::new();
    let mut rest = format;
    while let Some(first) = rest.chars().next() {
        // A directive, a word, or one other character.
        let length = match first {
            '%' => {
                (rest[1..].find(|it: char| it.is_ascii_alphabetic() || it == '%')).map(|at| at + 2)
            }
            _ if first.is_alphabetic() => rest.find(|it: char| !it.is_alphabetic()),
            _ => Some(first.len_utf8()),
        };
        let part;
        (part, rest) = rest.split_at(length.unwrap_or(rest.len()));
        let is_minutes = meant.ends_with(':') || rest.starts_with(':');
        match translate(part, is_minutes) {
            Some(directives) => meant += &directives,
            None => meant += part,
        }
    }
    let mix_ups = [
        ("%H:%m", "%H:%M"),
        ("%I:%m", "%I:%M"),
        ("%M:%s", "%M:%S"),
        ("%Y-%M", "%Y-%m"),
        ("%d.%M", "%d.%m"),
        ("%d/%M", "%d/%m"),
        ("%M/%d", "%m/%d"),
    ];
    (mix_ups.iter()).fold(meant, |format, (wrong, right)| format.replace(wrong, right))
}

/// None unless the whole word is made of patterns, so that "Saddle" stays a word.
fn translate(mut word: &str, is_minutes: bool) -> Option<String> {
    let mut directives = String::new();
    while !word.is_empty() {
        let is_minutes = is_minutes || directives.ends_with("%H");
        let either = ["MM", "mm"].map(|it| (it, if is_minutes { "%M" } else { "%m" }));
        let mut patterns = PATTERNS.into_iter().chain(either);
        let (pattern, directive) = patterns.find(|(pattern, _)| word.starts_with(pattern))?;
        directives += directive;
        word = &word[pattern.len()..];
    }
    Some(directives)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_dialects_are_translated() {
        for (written, meant) in [
            ("DD.MM.YYYY", "%d.%m.%Y"),
            ("yyyy-MM-dd HH:mm:ss", "%Y-%m-%d %H:%M:%S"),
            ("EEE dd MMM", "%a %d %b"),
            ("HH:MM", "%H:%M"),
            ("mm:ss", "%M:%S"),
            ("YYYYMMDD HHmm", "%Y%m%d %H%M"),
            ("%H:mm", "%H:%M"),
            ("%d.%M.%Y %H:%m", "%d.%m.%Y %H:%M"),
        ] {
            assert_eq!(as_meant(written), meant);
        }
    }
    #[test]
    fn a_sound_format_is_unchanged() {
        for format in [
            "%-I:%M %p",
            "%dd %Hh %Mm %Ss",
            "Summer, week %V",
            "%H時%M分",
            "100%% %",
        ] {
            assert_eq!(as_meant(format), format);
        }
    }
}
