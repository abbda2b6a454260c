//! Reads a layout's file as text, in whichever encoding an editor saved it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::layout::bounds;
use crate::layout::problem::{ProblemCollector, RawProblem, Span};

const SAVE_AS_UTF_8: &str = "save the file as plain text in UTF-8";

/// The file's text, normalized. After an error it serves only to show where that is.
pub(in crate::layout) fn read_source(path: &Path, problems: &ProblemCollector) -> String {
    let mut bytes = Vec::new();
    // The length on disk says nothing of a pipe or a device.
    let enough = bounds::FILE_BYTES as u64 + 1;
    match File::open(path).and_then(|file| file.take(enough).read_to_end(&mut bytes)) {
        Ok(length) if check_source_length(length, problems) => return decode(&bytes, problems),
        Ok(_) => {}
        Err(error) => problems.add(unreadable(&error)),
    }
    String::new()
}

/// Whether a layout may be so many bytes long.
pub(in crate::layout) fn check_source_length(length: usize, problems: &ProblemCollector) -> bool {
    let fits = length <= bounds::FILE_BYTES;
    if !fits {
        problems.add(RawProblem::error(
            None,
            format!("the layout is larger than {} MiB", bounds::FILE_BYTES >> 20),
            "check that this is the right file; a [[grid]] describes many tiles in a few lines",
        ));
    }
    fits
}

/// The text without byte-order mark or DOS end-of-file mark, and with every line ending in LF.
pub(in crate::layout) fn normalize_source(text: &str) -> String {
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn unreadable(error: &io::Error) -> RawProblem {
    let (reason, help) = match error.kind() {
        io::ErrorKind::NotFound => ("no such file".into(), "check the path"),
        io::ErrorKind::IsADirectory => ("it is a directory".into(), "name a .toml file in it"),
        io::ErrorKind::PermissionDenied => (
            "permission denied".into(),
            "let this user read the file and enter the directories above it",
        ),
        _ => (
            error.to_string(),
            "check the path, and the disk that it is on",
        ),
    };
    RawProblem::error(None, format!("cannot read the layout: {reason}"), help)
}

fn decode(bytes: &[u8], problems: &ProblemCollector) -> String {
    let encoding = marked_encoding(bytes);
    let (text, damaged) = encoding.unwrap_or(UTF_8).decode_with_bom_removal(bytes);
    let text = normalize_source(&text);
    if text.contains('\0') {
        let message = "the layout is not text in UTF-8, UTF-16 or Windows-1252";
        problems.add(RawProblem::error(None, message, SAVE_AS_UTF_8));
        return String::new();
    }
    if !damaged {
        return text;
    }

    let is_damage = |character| character == char::REPLACEMENT_CHARACTER;
    // Valid UTF-8 beside invalid bytes means that the file mixes encodings, so no guess is right.
    if encoding.is_some() || text.chars().any(|c| !c.is_ascii() && !is_damage(c)) {
        problems.error(
            first(&text, is_damage),
            format!("this is not valid {}", encoding.unwrap_or(UTF_8).name()),
            format!("type the character again, and {SAVE_AS_UTF_8}"),
        );
        return text;
    }

    let text = normalize_source(&WINDOWS_1252.decode_without_bom_handling(bytes).0);
    problems.warning(
        first(&text, |character| !character.is_ascii()),
        "the layout is not UTF-8, so it was read as Windows-1252",
        format!("if this character is not the one you typed, {SAVE_AS_UTF_8}"),
    );
    text
}

/// A layout begins with ASCII, so even without a byte-order mark a zero byte gives UTF-16 away.
fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0, 1..=0x7F, ..] => Some(UTF_16BE),
        [1..=0x7F, 0, ..] => Some(UTF_16LE),
        _ => Encoding::for_bom(bytes).map(|(encoding, _)| encoding),
    }
}

fn first(text: &str, wanted: impl Fn(char) -> bool) -> Span {
    let found = text.match_indices(wanted).next();
    found.map_or_else(Span::default, |(at, found)| (at..at + found.len()).into())
}
