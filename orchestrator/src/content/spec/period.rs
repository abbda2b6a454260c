//! Lengths of time.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::parse::{ParseValueError, serde_as_text};

/// A length of time such as `500ms`, `10s` or `1h 30m`. A bare number is seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period(Duration);

impl Period {
    const SHORTEST: Duration = Duration::from_millis(1);
    const LONGEST: Duration = Duration::from_secs(366 * 24 * 3600);

    /// How long it is.
    pub const fn get(self) -> Duration {
        self.0
    }
}

/// Brings `duration` within the range of a millisecond to a year.
impl From<Duration> for Period {
    fn from(duration: Duration) -> Self {
        Self(duration.clamp(Self::SHORTEST, Self::LONGEST))
    }
}

impl FromStr for Period {
    type Err = ParseValueError;

    fn from_str(word: &str) -> Result<Self, ParseValueError> {
        let duration = if let Ok(seconds) = word.parse() {
            Duration::try_from_secs_f64(seconds).ok()
        } else if word.contains(':') {
            // "1:30" could be minutes or hours.
            None
        } else {
            let days = jiff::SpanRelativeTo::days_are_24_hours();
            let span = word.parse::<jiff::Span>();
            let signed = span.and_then(|span| span.to_duration(days));
            signed.and_then(Duration::try_from).ok()
        };
        duration
            .filter(|duration| (Self::SHORTEST..=Self::LONGEST).contains(duration))
            .map(Self)
            .ok_or_else(|| {
                ParseValueError::new("a time from 1ms to 366d, such as 10s or 1h 30m", word)
            })
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signed = jiff::SignedDuration::try_from(self.0).unwrap_or_default();
        write!(f, "{signed:#}")
    }
}

serde_as_text!(Period);
