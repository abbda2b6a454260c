//! How fast a scene scrolls.

use std::fmt;
use std::str::FromStr;

use super::parse::{ParseValueError, serde_as_text};
use crate::content::timeline::{Nanos, SECOND};

/// Pixels per second, to a thousandth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Speed {
    pixels_per_1000_s: u32,
}

impl Speed {
    /// Whole pixels moved in `time`. It is all integers, so the pace is as even after a year.
    pub(in crate::content) fn pixels_in(self, time: Nanos) -> Nanos {
        time * Nanos::from(self.pixels_per_1000_s) / (1000 * SECOND)
    }

    /// Rounded down, so that the scene after it never falls just short of its own next pixel.
    pub(in crate::content) fn time_for(self, pixels: Nanos) -> Nanos {
        pixels * 1000 * SECOND / Nanos::from(self.pixels_per_1000_s)
    }
}

impl Default for Speed {
    fn default() -> Self {
        Self {
            pixels_per_1000_s: 30_000,
        }
    }
}

impl FromStr for Speed {
    type Err = ParseValueError;

    #[expect(
        clippy::cast_possible_truncation,
        clippy::cast_sign_loss,
        reason = "the range is checked"
    )]
    fn from_str(word: &str) -> Result<Self, ParseValueError> {
        match word.parse::<f64>() {
            Ok(speed) if (0.1..=10_000.0).contains(&speed) => Ok(Self {
                pixels_per_1000_s: (speed * 1000.0).round() as u32,
            }),
            _ => Err(ParseValueError::new(
                "pixels per second, from 0.1 to 10000",
                word,
            )),
        }
    }
}

impl fmt::Display for Speed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", f64::from(self.pixels_per_1000_s) / 1000.0)
    }
}

serde_as_text!(Speed);
