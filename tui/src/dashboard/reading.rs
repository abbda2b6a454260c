//! The quantities that chips report: how each is formatted, and how severe a value is.

use ratatui::style::{Color, Stylize};
use ratatui::text::Span;
use tilesign_orchestrator::status::{TileState, TileStatus};
use tilesign_orchestrator::units::{Celsius, Millivolts};

use super::theme::{self, Ramp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    /// In degrees Celsius.
    Temperature,
    /// In millivolts.
    Supply,
    /// In microseconds ahead of the time base.
    Phase,
}

impl Reading {
    pub(super) const ALL: [Self; 3] = [Self::Temperature, Self::Supply, Self::Phase];

    pub(super) const fn name(self) -> &'static str {
        match self {
            Self::Temperature => "temperature",
            Self::Supply => "supply",
            Self::Phase => "phase error",
        }
    }

    pub(super) const fn short_name(self) -> &'static str {
        match self {
            Self::Temperature => "temp",
            Self::Supply => "supply",
            Self::Phase => "phase",
        }
    }

    pub(super) fn of(self, tile: &TileStatus) -> Option<i32> {
        match self {
            Self::Temperature => tile.temperature_c.map(|celsius| celsius.0.into()),
            Self::Supply => tile.supply_mv.map(|millivolts| millivolts.0.into()),
            Self::Phase => tile.phase_error_us,
        }
    }

    /// With its unit.
    pub(super) fn format(self, value: i32) -> String {
        let word = i16::try_from(value).unwrap_or(i16::MAX);
        match self {
            Self::Temperature => Celsius(word).to_string(),
            Self::Supply => Millivolts(word).to_string(),
            Self::Phase => match value.unsigned_abs() {
                0 => "0 µs".to_owned(),
                1..1000 => format!("{value:+} µs"),
                1000..9950 => format!("{:+.1} ms", f64::from(value) / 1e3),
                9950..999_500 => format!("{:+.0} ms", f64::from(value) / 1e3),
                _ => format!("{:+.0} s", f64::from(value) / 1e6),
            },
        }
    }

    /// Ways to write it, from the longest to the shortest.
    pub(super) fn labels(self, value: i32) -> Vec<String> {
        let (full, thousands) = (self.format(value), f64::from(value) / 1e3);
        let shorter = match self {
            Self::Temperature => [format!("{value}°"), value.to_string()],
            Self::Supply => [format!("{thousands:.2}"), format!("{thousands:.1}")],
            Self::Phase if value.unsigned_abs() < 1000 => {
                [format!("{value:+}"), value.abs().to_string()]
            }
            Self::Phase => [
                format!("{thousands:+.0}ms"),
                format!("{:.0}m", thousands.abs()),
            ],
        };
        [full].into_iter().chain(shorter).collect()
    }

    /// Its place on the ramp, in percent. The scales are fixed, so a colour always means the same.
    pub(super) fn severity(self, value: i32) -> u8 {
        let value = i64::from(value);
        let percent = match self {
            Self::Temperature => (value - 20) * 100 / 55,
            Self::Supply => {
                let nominal = if value > 4150 { 5000 } else { 3300 };
                (value - nominal).abs() * 1000 / nominal
            }
            Self::Phase => value.abs() / 10,
        };
        u8::try_from(percent.clamp(0, 100)).unwrap_or(100)
    }

    /// The ramp of the map, and what its two ends stand for.
    pub(super) const fn scale(self) -> (&'static str, Ramp, &'static str) {
        match self {
            Self::Temperature => ("20", theme::HEAT_FILL, "75 °C"),
            Self::Supply => ("0", theme::SEVERITY_FILL, "±10 %"),
            Self::Phase => ("0", theme::SEVERITY_FILL, "±1 ms"),
        }
    }

    /// For text and graphs.
    pub(super) fn colour(self, value: i32) -> Color {
        let ramp = match self {
            Self::Temperature => theme::HEAT,
            Self::Supply | Self::Phase => theme::SEVERITY,
        };
        ramp.at(self.severity(value))
    }

    pub(super) fn fill(self, value: i32) -> Color {
        self.scale().1.at(self.severity(value))
    }

    /// A tile's value in its colour. An old one is grey and marked `~`.
    pub(super) fn span(self, tile: &TileStatus) -> Span<'static> {
        match self.of(tile) {
            None => "–".fg(theme::BORDER),
            Some(value) if self.is_stale(tile) => {
                format!("~{}", self.format(value)).fg(theme::MUTED)
            }
            Some(value) => self.format(value).fg(self.colour(value)),
        }
    }

    /// The value, unless it is an old one.
    pub(super) fn fresh(self, tile: &TileStatus) -> Option<i32> {
        self.of(tile).filter(|_| !self.is_stale(tile))
    }

    /// The phase is measured even while the ADC is off.
    fn is_stale(self, tile: &TileStatus) -> bool {
        match self {
            Self::Temperature | Self::Supply => tile.stale,
            Self::Phase => tile.state != TileState::Online,
        }
    }
}
