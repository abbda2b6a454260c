//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::feed::answer::Answer;
use crate::feed::error::FeedError;

const NAME_THE_ENCODING: &str =
    "save it as UTF-8, or name its encoding, for example encoding = \"windows-1251\"";

/// `stated` is the layout's word, which only a byte-order mark overrules.
pub(super) fn decode<'a>(
    answer: &'a Answer,
    stated: Option<&'static Encoding>,
) -> Result<Cow<'a, str>, FeedError> {
    let bytes = &answer.bytes[..];
    let is_utf_8 = !bytes.is_ascii() && str::from_utf8(bytes).is_ok();
    // Many servers call everything Latin-1, and no text in Latin-1 is UTF-8 by chance.
    let declared = (answer.encoding.or_else(|| declared_in_xml(bytes)))
        .filter(|&declared| !(declared == WINDOWS_1252 && is_utf_8))
        .filter(|&declared| declared != UTF_8 || is_utf_8);
    let encoding = (Encoding::for_bom(bytes).map(|(encoding, _)| encoding))
        .or(stated)
        .or_else(|| unmarked_utf_16(bytes))
        .or(declared);
    let text = match encoding {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None if is_utf_8 || bytes.is_ascii() => String::from_utf8_lossy(bytes),
        None => guess(bytes)?,
    };
    if text.contains('\0') {
        return Err(FeedError::new(
            "the answer is not text",
            "a feed reads JSON, XML, RSS, Atom, CSV and text; save a spreadsheet as CSV",
        ));
    }
    Ok(text)
}

/// For bytes that are not valid UTF-8.
fn guess(bytes: &[u8]) -> Result<Cow<'_, str>, FeedError> {
    let count = |wanted: fn(&std::str::Utf8Chunk<'_>) -> usize| -> usize {
        bytes.utf8_chunks().map(|chunk| wanted(&chunk)).sum()
    };
    let good = count(|it| it.valid().chars().filter(|it| !it.is_ascii()).count());
    // UTF-8 with a few damaged letters, as when a headline was cut short.
    if good > count(|it| it.invalid().len()) {
        return Ok(String::from_utf8_lossy(bytes));
    }
    // Western languages have an accent here and there. Whole words of them are another alphabet.
    if (bytes.windows(4)).any(|run| run.iter().all(|&byte| byte >= 0x80)) {
        let cause = "the answer is not UTF-8, and does not say what it is";
        return Err(FeedError::new(cause, NAME_THE_ENCODING));
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0)
}

fn unmarked_utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0, 1..=0x7F, ..] => Some(UTF_16BE),
        [1..=0x7F, 0, ..] => Some(UTF_16LE),
        _ => None,
    }
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(declaration.split(|&byte| byte == b'>').next()?).ok()?;
    let label = declaration
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding)
}
