//! The bytes that a source gave, and what it said of them.

use std::io::{self, ErrorKind, Read};

use encoding_rs::Encoding;

use super::error::FeedError;
use super::limits::MAX_ANSWER_BYTES;
use crate::layout::FeedFormat;
use crate::memory::Reservation;

#[derive(Debug, Default)]
pub(super) struct Answer {
    pub bytes: Vec<u8>,
    /// What its media type or its file's name suggests. Servers are often wrong about this.
    pub format: Option<FeedFormat>,
    pub encoding: Option<&'static Encoding>,
    memory: Reservation,
}

impl Answer {
    /// Reads to the end or to the limit. `explain` words an error of the reader's.
    pub(super) fn read(
        mut reader: impl Read,
        explain: impl FnOnce(io::Error) -> FeedError,
    ) -> Result<Self, FeedError> {
        let (mut answer, mut chunk) = (Self::default(), [0; 8 << 10]);
        loop {
            match reader.read(&mut chunk) {
                Ok(0) => return Ok(answer),
                Ok(length) if answer.bytes.len() + length > MAX_ANSWER_BYTES => {
                    return Err(too_large());
                }
                Ok(length) => {
                    answer.memory.grow(length)?;
                    answer.bytes.extend(&chunk[..length]);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(explain(error)),
            }
        }
    }

    pub(super) fn of(bytes: &[u8]) -> Result<Self, FeedError> {
        Self::read(bytes, |_| too_large())
    }
}

pub(super) fn too_large() -> FeedError {
    FeedError::new(
        format!(
            "the answer is over the limit of {} MiB",
            MAX_ANSWER_BYTES >> 20
        ),
        "ask the source for less",
    )
}

/// The format that a file's extension or the last word of a media type stands for.
pub(super) fn format_named(word: &str) -> Option<FeedFormat> {
    Some(match &*word.trim().to_ascii_lowercase() {
        "json" | "geojson" => FeedFormat::Json,
        "xml" | "rss" | "atom" => FeedFormat::Xml,
        "csv" | "tsv" | "tab-separated-values" => FeedFormat::Csv,
        _ => return None,
    })
}
