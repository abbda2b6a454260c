//! Makes text safe for a terminal, and makes it fit.

use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Users' text without anything that a terminal would obey.
pub(super) fn clean(text: &str) -> String {
    let harmless = |character: char| match character {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        // These reverse the direction of whatever follows on the line.
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(harmless).collect()
}

/// Cleaned, and cut short at its end if need be.
pub(super) fn elide(text: &str, columns: u16) -> String {
    shorten(clean(text).chars(), columns).into_iter().collect()
}

/// Cleaned, and cut short at its start: tiles' names tend to differ at their ends.
pub(super) fn elide_start(text: &str, columns: u16) -> String {
    let kept = shorten(clean(text).chars().rev(), columns);
    kept.into_iter().rev().collect()
}

fn shorten(characters: impl Iterator<Item = char> + Clone, columns: u16) -> Vec<char> {
    let width = |character: char| character.width().unwrap_or(0);
    if characters.clone().map(width).sum::<usize>() <= usize::from(columns) {
        return characters.collect();
    }
    let mut used = 0;
    let kept = characters.take_while(|&character| {
        used += width(character);
        used < usize::from(columns)
    });
    kept.chain((columns > 0).then_some('…')).collect()
}

/// Cleaned, and broken into lines at spaces.
pub(super) fn wrap(text: &str, columns: u16) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in clean(text).split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() < usize::from(columns) => {
                line.extend([" ", word]);
            }
            _ => lines.push(elide(word, columns)),
        }
    }
    lines
}

/// Joins as many of `parts` as fit, in their order, preferring those of the lowest rank.
pub(super) fn join_fitting<'a>(
    parts: Vec<(u8, Line<'a>)>,
    gap: &Span<'a>,
    columns: u16,
) -> Line<'a> {
    let sizes: Vec<_> = parts
        .iter()
        .map(|(rank, part)| (*rank, to_u16(part.width())))
        .collect();
    let chosen = choose_fitting(&sizes, to_u16(gap.width()), columns);
    let mut line = Line::default();
    for ((_, part), _) in parts.into_iter().zip(chosen).filter(|&(_, chosen)| chosen) {
        if !line.spans.is_empty() {
            line.push_span(gap.clone());
        }
        line.extend(part.spans.into_iter().map(|span| {
            let style = part.style.patch(span.style);
            span.style(style)
        }));
    }
    line
}

/// For each rank and width, whether there is room for it once the lower ranks have had theirs.
pub(super) fn choose_fitting(parts: &[(u8, u16)], gap: u16, columns: u16) -> Vec<bool> {
    let mut by_rank: Vec<_> = (0..parts.len()).collect();
    by_rank.sort_by_key(|&index| parts[index].0);
    let (mut chosen, mut room) = (vec![false; parts.len()], columns.saturating_add(gap));
    for index in by_rank {
        if let Some(left) = room.checked_sub(parts[index].1.saturating_add(gap)) {
            (chosen[index], room) = (true, left);
        }
    }
    chosen
}

/// Its two largest units.
pub(super) fn duration(seconds: u64) -> String {
    let (minutes, hours, days) = (seconds / 60, seconds / 3600, seconds / 86_400);
    match (days, hours, minutes) {
        (0, 0, 0) => format!("{seconds}s"),
        (0, 0, _) => format!("{minutes}m {:02}s", seconds % 60),
        (0, ..) => format!("{hours}h {:02}m", minutes % 60),
        _ => format!("{days}d {}h", hours % 24),
    }
}

/// Converts a count to a screen coordinate. It saturates, since such a value is off screen anyway.
pub(super) fn to_u16(count: impl TryInto<u16>) -> u16 {
    count.try_into().unwrap_or(u16::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_letters_count_twice() {
        assert_eq!(elide("次の電車", 6), "次の…");
        assert_eq!(elide("次の電車", 8), "次の電車");
        assert_eq!(elide_start("left/0x70.3/0x21", 7), "…3/0x21");
        assert_eq!(elide("door", 0), "");
    }

    #[test]
    fn lines_break_at_spaces() {
        assert_eq!(wrap("no answer\nfrom 0x21", 9), ["no answer", "from 0x21"]);
    }

    #[test]
    fn durations_show_two_units() {
        assert_eq!(
            [59, 61, 3_720, 90_000].map(duration),
            ["59s", "1m 01s", "1h 02m", "1d 1h"]
        );
    }
}
