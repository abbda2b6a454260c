//! What a countdown runs to.

use std::fmt;
use std::str::FromStr;

use jiff::civil;

use super::parse::{ParseValueError, serde_as_text};

/// What a countdown runs to: `2027-01-01 00:00`, the same with an offset, or a daily `17:30`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deadline(pub(in crate::content) DeadlineKind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::content) enum DeadlineKind {
    Instant(jiff::Timestamp),
    Local(civil::DateTime),
    Daily(civil::Time),
}

impl FromStr for Deadline {
    type Err = ParseValueError;

    fn from_str(word: &str) -> Result<Self, ParseValueError> {
        let expected = "a date and time such as \"2027-01-01 00:00\", or a daily \"17:30\"";
        (word.parse().map(DeadlineKind::Instant))
            .or_else(|_| word.parse().map(DeadlineKind::Local))
            .or_else(|_| civil::Time::strptime("%H:%M", word).map(DeadlineKind::Daily))
            .or_else(|_| civil::Time::strptime("%H:%M:%S", word).map(DeadlineKind::Daily))
            .map(Self)
            .map_err(|_| ParseValueError::new(expected, word))
    }
}

impl fmt::Display for Deadline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            DeadlineKind::Instant(instant) => instant.fmt(f),
            DeadlineKind::Local(local) => local.fmt(f),
            DeadlineKind::Daily(time) => time.fmt(f),
        }
    }
}

serde_as_text!(Deadline);
