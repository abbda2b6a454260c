//! Quantities that have a unit or a range.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// A temperature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Celsius(pub i16);

impl fmt::Display for Celsius {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} °C", self.0)
    }
}

/// A voltage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Millivolts(pub i16);

impl fmt::Display for Millivolts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2} V", f64::from(self.0) / 1000.0)
    }
}

/// A share of the most light that a board can give, and so of its current, in percent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
pub struct Brightness(u8);

/// A percentage above 100.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("brightness is a percentage from 0 to 100, not {0}")]
pub struct TooBright(pub u8);

impl Brightness {
    /// No light.
    pub const DARK: Self = Self(0);
    /// All there is.
    pub const FULL: Self = Self(100);

    /// Checks the range.
    pub fn new(percent: u8) -> Result<Self, TooBright> {
        if percent <= 100 {
            Ok(Self(percent))
        } else {
            Err(TooBright(percent))
        }
    }

    /// From 0 to 100.
    pub const fn percent(self) -> u8 {
        self.0
    }

    /// This share of `full`, rounded up so that only zero is dark.
    pub fn of(self, full: u8) -> u8 {
        u8::try_from((u16::from(full) * u16::from(self.0)).div_ceil(100)).unwrap_or(full)
    }
}

impl Default for Brightness {
    fn default() -> Self {
        Self::FULL
    }
}

impl TryFrom<u8> for Brightness {
    type Error = TooBright;

    fn try_from(percent: u8) -> Result<Self, Self::Error> {
        Self::new(percent)
    }
}

impl From<Brightness> for u8 {
    fn from(brightness: Brightness) -> Self {
        brightness.0
    }
}

impl fmt::Display for Brightness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} %", self.0)
    }
}

/// A scan period and a blink period that work together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rates {
    scan_us: u16,
    blink_ms: u16,
}

/// Why two periods cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RatesError {
    /// The chips would clamp it, and the host's time base would no longer be theirs.
    #[error("a scan period of {0} us is too short: use at least {min} us", min = Rates::MIN_SCAN_US)]
    ScanTooShort(u16),
    /// A chip blinks by leaving LEDs out of whole scans, so it needs one for on and one for off.
    #[error(
        "a blink period of {blink_ms} ms is shorter than two refreshes at {scan_us} us a row: \
         use at least {least_ms} ms, or a shorter scan period"
    )]
    BlinkTooShort {
        /// The blink period asked for.
        blink_ms: u16,
        /// The scan period asked for.
        scan_us: u16,
        /// The shortest blink period that goes with it.
        least_ms: u32,
    },
}

impl Rates {
    /// The shortest row that the XMEGA firmware scans.
    pub const MIN_SCAN_US: u16 = tilesign_protocol::MIN_SCAN_PERIOD_US;

    /// Checks the pair.
    pub fn new(scan_us: u16, blink_ms: u16) -> Result<Self, RatesError> {
        if scan_us < Self::MIN_SCAN_US {
            return Err(RatesError::ScanTooShort(scan_us));
        }
        let least_ms = (2 * 8 * u32::from(scan_us)).div_ceil(1000);
        if u32::from(blink_ms) < least_ms {
            return Err(RatesError::BlinkTooShort {
                blink_ms,
                scan_us,
                least_ms,
            });
        }
        Ok(Self { scan_us, blink_ms })
    }

    /// Microseconds from one row to the next.
    pub const fn scan_us(self) -> u16 {
        self.scan_us
    }

    /// Milliseconds of one on-and-off cycle.
    pub const fn blink_ms(self) -> u16 {
        self.blink_ms
    }

    /// The time of all eight rows.
    pub fn refresh(self) -> Duration {
        Duration::from_micros(8 * u64::from(self.scan_us))
    }

    /// Whether blinking LEDs are lit at `time`, counted from the start of a blink period.
    /// A scan is lit or dark as a whole, by the half of the period in which it begins.
    pub fn blink_is_lit(self, time: Duration) -> bool {
        let scan_began_us = time.as_micros() - time.as_micros() % self.refresh().as_micros();
        let period_us = u128::from(self.blink_ms) * 1000;
        scan_began_us % period_us < period_us / 2
    }

    /// How long after `time` the answer of [`Rates::blink_is_lit`] next changes.
    pub(crate) fn until_blink_edge(self, time: Duration) -> Duration {
        let (now_us, refresh_us) = (time.as_micros(), self.refresh().as_micros());
        let half_us = u128::from(self.blink_ms) * 500;
        let half_ends_us = (now_us - now_us % refresh_us + 1).next_multiple_of(half_us);
        let wait_us = half_ends_us.next_multiple_of(refresh_us) - now_us;
        Duration::from_micros(u64::try_from(wait_us).unwrap_or(u64::MAX))
    }
}

impl Default for Rates {
    fn default() -> Self {
        Self {
            scan_us: 1000,
            blink_ms: 1000,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_blink_needs_two_refreshes() {
        assert!(Rates::new(1000, 16).is_ok());
        assert_eq!(
            Rates::new(1000, 15),
            Err(RatesError::BlinkTooShort {
                blink_ms: 15,
                scan_us: 1000,
                least_ms: 16
            })
        );
        assert!(Rates::new(1001, 16).is_err());
    }

    #[test]
    fn blink_changes_only_between_scans() {
        let lit = |ms| Rates::default().blink_is_lit(Duration::from_millis(ms));
        assert_eq!(
            [0, 503, 504, 999, 1000].map(lit),
            [true, true, false, false, true]
        );
        let wait = |ms| {
            Rates::default()
                .until_blink_edge(Duration::from_millis(ms))
                .as_millis()
        };
        assert_eq!([0, 503, 504, 999].map(wait), [504, 1, 496, 1]);
    }

    #[test]
    fn the_faintest_brightness_is_not_dark() {
        let share = |percent| Brightness::new(percent).unwrap().of(15);
        assert_eq!([0, 1, 50, 100].map(share), [0, 1, 8, 15]);
    }

    #[test]
    fn readings_show_their_units() {
        assert_eq!(
            format!("{}, {}", Celsius(-4), Millivolts(3281)),
            "-4 °C, 3.28 V"
        );
    }
}
