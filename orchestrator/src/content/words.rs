//! The values in a scene, spelt alike in a layout, on the command line and in JSON.

use std::fmt;
use std::ops::Div;
use std::str::FromStr;
use std::time::Duration;

use jiff::civil;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::error::excerpt;
use super::timeline::{Nanos, SECOND};
use crate::canvas::Pixel;

/// A value that cannot be read, and what was expected in its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {expected}, not {found:?}")]
pub struct ParseValueError {
    expected: String,
    found: String,
}

impl ParseValueError {
    pub(crate) fn expected(&self) -> &str {
        &self.expected
    }

    pub(super) fn new(expected: impl Into<String>, found: &str) -> Self {
        Self {
            expected: expected.into(),
            found: excerpt(found),
        }
    }
}

/// Gives serde a type's `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($($name:ty),+) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(AnyScalar)?.parse().map_err(de::Error::custom)
            }
        }
    )+};
}

/// Takes a number as its digits, so that `30` and `"30"` mean the same.
struct AnyScalar;

impl de::Visitor<'_> for AnyScalar {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string or a number")
    }

    fn visit_str<E>(self, text: &str) -> Result<String, E> {
        Ok(text.to_owned())
    }

    fn visit_u64<E>(self, number: u64) -> Result<String, E> {
        Ok(number.to_string())
    }

    fn visit_i64<E>(self, number: i64) -> Result<String, E> {
        Ok(number.to_string())
    }

    fn visit_f64<E>(self, number: f64) -> Result<String, E> {
        Ok(number.to_string())
    }
}

/// An enum with a word for each variant, and perhaps other spellings of it. The first is the default.
macro_rules! keywords {
    ($(#[$doc:meta])* $name:ident {
        $($(#[$variant_doc:meta])* $variant:ident = $word:literal $(| $alias:literal)*,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            #[default]
            $($(#[$variant_doc])* $variant,)+
        }

        impl FromStr for $name {
            type Err = ParseValueError;

            fn from_str(word: &str) -> Result<Self, ParseValueError> {
                match word {
                    $($word $(| $alias)* => Ok(Self::$variant),)+
                    _ => Err(ParseValueError::new(format!("one of {}", [$($word),+].join(", ")), word)),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $(Self::$variant => $word,)+
                })
            }
        }

        serde_as_text!($name);
    };
}

keywords! {
    /// Which way a scene moves.
    Scroll {
        /// Still if it fits.
        Auto = "auto",
        /// Still, and cut off if it does not fit.
        None = "none",
        /// Enters at the right.
        Left = "left",
        /// Enters at the left.
        Right = "right",
        /// Enters at the bottom.
        Up = "up",
        /// Enters at the top.
        Down = "down",
    }
}

keywords! {
    /// Where something narrower than its zone goes.
    Align {
        /// In the middle.
        Center = "center" | "centre",
        /// At the left edge.
        Left = "left",
        /// At the right edge.
        Right = "right",
    }
}

keywords! {
    /// Where something lower than its zone goes.
    VerticalAlign {
        /// In the middle.
        Middle = "middle" | "center" | "centre",
        /// At the top edge.
        Top = "top",
        /// At the bottom edge.
        Bottom = "bottom",
    }
}

keywords! {
    /// How a picture is sized to its zone.
    Fit {
        /// All of it shows, as large as may be.
        Fit = "fit" | "contain",
        /// It covers the zone, and what sticks out is cut off.
        Fill = "fill" | "cover",
        /// A pixel for each LED.
        Center = "center" | "centre",
    }
}

keywords! {
    /// How a scene replaces the one before it.
    Transition {
        /// At once.
        Cut = "cut",
        /// An edge passes from left to right.
        Wipe = "wipe",
        /// An edge passes from top to bottom.
        WipeDown = "wipe-down",
        /// It pushes the other out to the left.
        Slide = "slide",
        /// It pushes the other out at the top.
        SlideUp = "slide-up",
    }
}

impl Align {
    /// How much of the `spare` room goes on the left.
    pub(super) fn offset<N: Div<Output = N> + From<i8>>(self, spare: N) -> N {
        match self {
            Self::Left => N::from(0),
            Self::Center => spare / N::from(2),
            Self::Right => spare,
        }
    }
}

impl VerticalAlign {
    /// How much of the `spare` room goes above.
    pub(super) fn offset<N: Div<Output = N> + From<i8>>(self, spare: N) -> N {
        match self {
            Self::Top => N::from(0),
            Self::Middle => spare / N::from(2),
            Self::Bottom => spare,
        }
    }
}

serde_as_text!(Color, Period, Speed, Deadline);

/// A colour: a name such as `amber`, or `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub(super) Pixel);

impl Color {
    const NAMED: [(&str, u32); 14] = [
        ("white", 0xFF_FFFF),
        ("grey", 0x80_8080),
        ("gray", 0x80_8080),
        ("black", 0x00_0000),
        ("red", 0xFF_0000),
        ("orange", 0xFF_8000),
        ("amber", 0xFF_BF00),
        ("yellow", 0xFF_FF00),
        ("green", 0x00_FF00),
        ("cyan", 0x00_FFFF),
        ("blue", 0x00_00FF),
        ("purple", 0x80_00FF),
        ("magenta", 0xFF_00FF),
        ("pink", 0xFF_69B4),
    ];

    /// `from_str` without the cost of an explanation.
    pub(super) fn parse(word: &str) -> Option<Self> {
        let rgb = if let Some(digits) = word.strip_prefix('#') {
            let number = u32::from_str_radix(digits, 16).ok()?;
            match digits.len() {
                _ if digits.starts_with('+') => return None,
                3 => ((number & 0xF00) << 8 | (number & 0xF0) << 4 | number & 0xF) * 0x11,
                6 => number,
                _ => return None,
            }
        } else {
            let mut named = Self::NAMED.iter();
            named.find(|(name, _)| name.eq_ignore_ascii_case(word))?.1
        };
        let [_, r, g, b] = rgb.to_be_bytes();
        Some(Self(Pixel::rgb(r, g, b)))
    }
}

impl FromStr for Color {
    type Err = ParseValueError;

    fn from_str(word: &str) -> Result<Self, ParseValueError> {
        Self::parse(word).ok_or_else(|| {
            let names = Self::NAMED.map(|(name, _)| name).join(", ");
            ParseValueError::new(format!("#rrggbb or one of {names}"), word)
        })
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:02x}{:02x}{:02x}", self.0.r, self.0.g, self.0.b)
    }
}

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

/// Pixels per second, to a thousandth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Speed {
    pixels_per_1000_s: u32,
}

impl Speed {
    /// Whole pixels moved in `time`. It is all integers, so the pace is as even after a year.
    pub(super) fn pixels_in(self, time: Nanos) -> Nanos {
        time * Nanos::from(self.pixels_per_1000_s) / (1000 * SECOND)
    }

    /// Rounded down, so that what starts after it is never a hair short of its own next pixel.
    pub(super) fn time_for(self, pixels: Nanos) -> Nanos {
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

/// What a countdown runs to: `2027-01-01 00:00`, the same with an offset, or a daily `17:30`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deadline(pub(super) Due);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Due {
    Instant(jiff::Timestamp),
    Local(civil::DateTime),
    Daily(civil::Time),
}

impl FromStr for Deadline {
    type Err = ParseValueError;

    fn from_str(word: &str) -> Result<Self, ParseValueError> {
        let expected = "a date and time such as \"2027-01-01 00:00\", or a daily \"17:30\"";
        (word.parse().map(Due::Instant))
            .or_else(|_| word.parse().map(Due::Local))
            .or_else(|_| civil::Time::strptime("%H:%M", word).map(Due::Daily))
            .or_else(|_| civil::Time::strptime("%H:%M:%S", word).map(Due::Daily))
            .map(Self)
            .map_err(|_| ParseValueError::new(expected, word))
    }
}

impl fmt::Display for Deadline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Due::Instant(instant) => instant.fmt(f),
            Due::Local(local) => local.fmt(f),
            Due::Daily(time) => time.fmt(f),
        }
    }
}
