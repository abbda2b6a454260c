//! The options that an image is built with.

use std::ops::RangeInclusive;

use clap::{Args, ValueEnum};

/// Each option belongs to one firmware, and is `None` unless it was given.
#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Build options")]
pub(crate) struct Variant {
    /// matrix: the level of a row's pin that lights it; see docs/wiring.md [default: low]
    #[arg(long, value_name = "LEVEL")]
    pub(crate) rows: Option<Level>,
    /// matrix: the level of a column's pin that lights it [default: high]
    #[arg(long, value_name = "LEVEL")]
    pub(crate) columns: Option<Level>,
    /// neopixel: its I2C address, from 0x08 to 0x77 [default: 0x40]
    #[arg(long, value_parser = parse_address)]
    pub(crate) address: Option<u8>,
    /// neopixel: the LEDs on its strip, from 1 to 84 [default: 16]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u8).range(1..=84))]
    pub(crate) leds: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Level {
    Low,
    High,
}

impl Variant {
    pub(crate) const DEFAULT: Self = Self {
        rows: None,
        columns: None,
        address: None,
        leds: None,
    };

    /// The flags that were given, each with the firmware that it belongs to.
    pub(crate) fn flags(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let flags = [
            self.rows.map(|_| ("--rows", "matrix")),
            self.columns.map(|_| ("--columns", "matrix")),
            self.address.map(|_| ("--address", "neopixel")),
            self.leds.map(|_| ("--leds", "neopixel")),
        ];
        flags.into_iter().flatten()
    }

    /// Only the options of the firmware with this name.
    pub(crate) fn of(self, firmware: &str) -> Self {
        let (matrix, neopixel) = (firmware == "matrix", firmware == "neopixel");
        Self {
            rows: self.rows.filter(|_| matrix),
            columns: self.columns.filter(|_| matrix),
            address: self.address.filter(|_| neopixel),
            leds: self.leds.filter(|_| neopixel),
        }
    }

    pub(crate) fn features(self) -> Vec<&'static str> {
        let rows = (self.rows == Some(Level::High)).then_some("rows-high");
        let columns = (self.columns == Some(Level::Low)).then_some("columns-low");
        rows.into_iter().chain(columns).collect()
    }

    /// A feature cannot carry a number, so the compiler reads those from its environment.
    pub(crate) fn environment(self) -> [(&'static str, Option<u8>); 2] {
        [
            ("NEOPIXEL_ADDRESS", self.address),
            ("NEOPIXEL_LEDS", self.leds),
        ]
    }

    /// What sets its file name apart from the default image's.
    pub(crate) fn suffixes(self) -> impl Iterator<Item = String> {
        let address = self.address.filter(|&address| address != 0x40);
        let leds = self.leds.filter(|&leds| leds != 16);
        let features = self.features().into_iter().map(str::to_owned);
        features
            .chain(address.map(|address| format!("{address:#04x}")))
            .chain(leds.map(|leds| format!("{leds}-leds")))
    }
}

fn parse_address(text: &str) -> Result<u8, &'static str> {
    const USABLE: RangeInclusive<u8> = 0x08..=0x77;
    let number = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u8::from_str_radix(digits, 16),
        None => text.parse(),
    };
    let address = number.ok().filter(|address| USABLE.contains(address));
    address.ok_or("give a 7-bit address from 0x08 to 0x77")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_hexadecimal_or_decimal_and_not_reserved() {
        assert_eq!(parse_address("0x4a"), Ok(0x4A));
        assert_eq!(parse_address("65"), Ok(0x41));
        for text in ["0x07", "0x78", "0x140", "4a", ""] {
            assert!(parse_address(text).is_err(), "{text}");
        }
    }
}
