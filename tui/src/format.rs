//! Figures, tables and users' text, as they are written on a terminal.

use tilesign_orchestrator::status::{Dimming, HiddenBy, Problem};
use unicode_width::UnicodeWidthStr;

/// One line, with whatever could move the cursor or reorder the text spelt out.
pub(crate) fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if is_terminal_control(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

pub(crate) fn is_terminal_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Such as `1 tile` or `2 tiles`.
pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Such as `400 kHz`.
pub(crate) fn frequency(hertz: u32) -> String {
    match f64::from(hertz) {
        hertz @ 1e6.. => format!("{} MHz", hertz / 1e6),
        hertz => format!("{} kHz", hertz / 1e3),
    }
}

/// Such as `160 mA` or `7.7 A`.
pub(crate) fn current(milliamperes: u64) -> String {
    match milliamperes {
        ..1000 => format!("{milliamperes} mA"),
        _ => format!("{:.1} A", milliamperes as f64 / 1e3),
    }
}

/// What is wrong, and in a sign of several hosts, on which. It is not yet safe to print.
pub(crate) fn problem_text(Problem { host, message, .. }: &Problem) -> String {
    (host.as_ref()).map_or_else(|| message.clone(), |host| format!("{host}: {message}"))
}

/// Divides problems into runs that share a remedy, such as the tiles behind a dead mux.
pub(crate) fn alike_problems(problems: &[Problem]) -> impl Iterator<Item = &[Problem]> {
    problems.chunk_by(|first, next| first.remedy == next.remedy)
}

/// Such as `door is asleep by a command`, in a sign of `total` tiles. It is not yet safe to print.
pub(crate) fn dimming_text(Dimming { tiles, reason, .. }: &Dimming, total: usize) -> String {
    match &tiles[..] {
        _ if tiles.len() == total => format!("the sign is {reason}"),
        [tile] => format!("{tile} is {reason}"),
        _ => format!("{} of {total} tiles are {reason}", tiles.len()),
    }
}

/// Why content cannot be seen, and what to do about it.
pub(crate) const fn hidden_words(by: HiddenBy) -> (&'static str, &'static str) {
    match by {
        HiddenBy::Pattern => (
            "a test pattern is showing",
            "`tilesign pattern off` ends it",
        ),
        HiddenBy::LivePixels => (
            "live pixels are showing",
            "stop their sender, or send a message with --urgent",
        ),
        HiddenBy::Queue => (
            "it is waiting for its turn",
            "`tilesign status` says for how long",
        ),
        _ => (
            "a stronger message is showing",
            "give this one a higher --priority, or `tilesign dismiss` the other",
        ),
    }
}

/// Lines up `rows` under `headings`. A heading that begins with `>` is that of a column of
/// numbers, which is aligned to the right. A column with nothing in it is left out.
pub(crate) fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let mut lines = vec![headings.map(|heading| heading.trim_start_matches('>').to_owned())];
    lines.extend(rows.into_iter().map(|row| row.map(|cell| printable(&cell))));
    let columns: Vec<_> = (0..N)
        .filter(|&column| lines[1..].iter().any(|line| !line[column].is_empty()))
        .map(|column| {
            let widths = lines.iter().map(|line| line[column].width());
            (column, widths.max().unwrap_or(0))
        })
        .collect();

    let mut text = String::new();
    for line in &lines {
        for &(column, width) in &columns {
            let cell = line[column].as_str();
            let padding = " ".repeat(width - cell.width());
            if headings[column].starts_with('>') {
                text.extend([&padding, cell, "  "]);
            } else {
                text.extend([cell, &padding, "  "]);
            }
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_spelt_out() {
        assert_eq!(
            printable("Zürich\x1b[2J\n\u{9b}\u{202e}"),
            r"Zürich\u{1b}[2J\n\u{9b}\u{202e}"
        );
    }

    #[test]
    fn columns_line_up_by_their_width_on_screen() {
        let rows = [["東京", "", "7"], ["a", "", "1200"]].map(|row| row.map(String::from));
        assert_eq!(
            table(["N", "EMPTY", ">MV"], rows),
            "N       MV\n東京     7\na     1200\n"
        );
    }
}
