//! Where a picture is cut into lit and dark.

use std::fmt;
use std::str::FromStr;

use super::parse::{ParseValueError, serde_as_text};

/// A brightness from 0 to 255, which may also be written as a percentage such as `50%`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threshold(pub(in crate::content) u8);

impl FromStr for Threshold {
    type Err = ParseValueError;

    fn from_str(word: &str) -> Result<Self, ParseValueError> {
        let level = match word.strip_suffix('%') {
            Some(percent) => (percent.trim_end().parse::<u8>().ok())
                .and_then(|percent| u8::try_from((u16::from(percent) * 255 + 50) / 100).ok()),
            None => word.parse().ok(),
        };
        let expected = "a level from 0 to 255, or a percentage such as \"50%\"";
        level
            .map(Self)
            .ok_or_else(|| ParseValueError::new(expected, word))
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

serde_as_text!(Threshold);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_a_level_or_a_percentage() {
        let level = |word: &str| word.parse().ok().map(|Threshold(level)| level);
        let good = ["0", "200", "0%", "50%", "100 %"].map(level);
        assert_eq!(good, [0, 200, 0, 128, 255].map(Some));
        assert_eq!(["256", "101%", "-1", "0.5", "%"].map(level), [None; 5]);
    }
}
