//! Colours, by name or in hexadecimal.

use std::fmt;
use std::str::FromStr;

use super::parse::{ParseValueError, serde_as_text};
use crate::canvas::Pixel;

/// A colour: a name such as `amber`, or `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub(in crate::content) Pixel);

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
    pub(in crate::content) fn parse(word: &str) -> Option<Self> {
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

serde_as_text!(Color);
