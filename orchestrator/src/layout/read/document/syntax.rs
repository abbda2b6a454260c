//! Parses TOML, and adds remedies for the usual mistakes.

use std::collections::HashSet;

use toml::de::{DeTable, Error};

use crate::layout::bounds;
use crate::layout::problem::{ProblemCollector, RawProblem, Span};

/// The document, or none if it is not valid TOML. A partly recovered one would cause false errors.
pub(in crate::layout) fn parse_toml<'a>(
    source: &'a str,
    problems: &ProblemCollector,
) -> Option<DeTable<'a>> {
    // Listing every error takes memory for each, and a long file of them is no layout anyway.
    const MAX_RECOVERY_BYTES: usize = 64 << 10;
    if let Some((at, _)) = source
        .match_indices(['[', '{', '.'])
        .nth(bounds::TABLE_OPENERS)
    {
        problems.error(
            (at..at + 1).into(),
            format!(
                "the layout has more than {} opening brackets and dots",
                bounds::TABLE_OPENERS
            ),
            "check that this is the right file; a [[grid]] describes many tiles in a few lines",
        );
        return None;
    }
    let errors = match DeTable::parse(source) {
        Ok(document) => return Some(document.into_inner()),
        Err(first) if source.len() > MAX_RECOVERY_BYTES => vec![first],
        Err(_) => DeTable::parse_recoverable(source).1,
    };

    // One mistake often causes more errors on its line, so only the first is reported.
    let mut lines_seen = HashSet::new();
    for error in errors {
        let span = error.span().map(Span::from);
        let earlier = span.and_then(|span| source.get(..span.start));
        let line_start = earlier
            .and_then(|text| text.rfind('\n'))
            .map_or(0, |at| at + 1);
        if lines_seen.insert(line_start) {
            let line = source[line_start..].lines().next().unwrap_or_default();
            let message = format!("not valid TOML: {}", error.message());
            problems.add(RawProblem::error(span, message, remedy(&error, line)));
        }
    }
    None
}

fn remedy(error: &Error, line: &str) -> &'static str {
    let message = error.message();
    let line = line.trim_start_matches([' ', '\t']);
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    if message.contains("duplicate key") && line.starts_with('[') {
        "give each table its own name; those that repeat take double brackets, as in [[tile]]"
    } else if message.contains("duplicate key") {
        "remove one of the two, or put the header of a new table between them"
    } else if line.contains(['“', '”', '„', '‘', '’']) {
        "use straight quotes (\"), not the curly ones of a word processor"
    } else if line.contains(['\u{A0}', '\u{200B}', '\u{202F}', '\u{FEFF}']) {
        "this line has a no-break or invisible space, as web pages do: type it again"
    } else if message.contains("escape") {
        "write a backslash as \\\\, or put the text in single quotes"
    } else if message.contains("boolean") {
        "write true or false in lower case, and text in double quotes"
    } else if line.starts_with("```") {
        "remove this line: it is the Markdown fence around a copied example"
    } else if line.starts_with("//") || line.starts_with(';') {
        "start a comment with #"
    } else if line.starts_with('[') {
        "write a header as [sync], [bus.NAME] or [[tile]], on a line of its own"
    } else if value.starts_with(|c: char| c.is_ascii_digit()) {
        "write a number as 33, 0x21 or 400_000, and anything with a unit in quotes, as \"10s\""
    } else {
        "write key = value, with text in double quotes and lists in square brackets"
    }
}
