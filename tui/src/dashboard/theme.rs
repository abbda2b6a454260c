//! Colours. All but those of LEDs come from the 256-colour table, whose codes are the shortest.

use std::env;

use ratatui::style::{Color, Style};
use tilesign_orchestrator::canvas::{Depth, Pixel};
use tilesign_orchestrator::status::{Alarm, Severity, TileState, TileStatus};

pub(super) const BACKGROUND: Color = Color::Indexed(233);
pub(super) const RAISED: Color = Color::Indexed(235);
pub(super) const BORDER: Color = Color::Indexed(239);
pub(super) const MUTED: Color = Color::Indexed(245);
pub(super) const TEXT: Color = Color::Indexed(252);
pub(super) const BRIGHT: Color = Color::Indexed(231);
pub(super) const ACCENT: Color = Color::Indexed(214);
pub(super) const GOOD: Color = Color::Indexed(114);
pub(super) const INFO: Color = Color::Indexed(111);
pub(super) const WARNING: Color = Color::Indexed(221);
pub(super) const BAD: Color = Color::Indexed(203);
pub(super) const UNLIT: Color = Color::Indexed(16);
pub(super) const ASLEEP: Color = Color::Indexed(235);
pub(super) const FAULT: Color = Color::Indexed(52);

/// From cold to hot.
pub(super) const HEAT: Ramp = Ramp(&[68, 74, 73, 79, 114, 150, 186, 222, 215, 209, 203]);
/// From good to bad.
pub(super) const SEVERITY: Ramp = Ramp(&[72, 78, 114, 150, 186, 222, 215, 209, 203]);
/// Darker versions of those two ramps for filling tiles, so that the map is not brighter than the
/// sign.
pub(super) const HEAT_FILL: Ramp = Ramp(&[25, 24, 30, 29, 65, 64, 100, 136, 130, 166, 160]);
pub(super) const SEVERITY_FILL: Ramp = Ramp(&[23, 29, 65, 64, 100, 136, 130, 166, 160]);
/// A one-colour LED, from faint to fully on.
const AMBER: Ramp = Ramp(&[58, 58, 94, 94, 136, 172, 214]);

/// A scale of colours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ramp(&'static [u8]);

impl Ramp {
    pub(super) fn at(self, percent: u8) -> Color {
        let step = usize::from(percent) * self.0.len() / 100;
        Color::Indexed(self.0[step.min(self.0.len() - 1)])
    }

    pub(super) fn colours(self) -> impl Iterator<Item = Color> {
        self.0.iter().copied().map(Color::Indexed)
    }
}

/// The colours that the terminal is to be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Palette {
    /// None: panels choose glyphs that do without, and the screen drops their colours.
    Plain,
    Indexed,
    True,
}

impl Palette {
    pub(super) fn from_environment() -> Self {
        if env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
            Self::Plain
        } else if env::var("COLORTERM").is_ok_and(|value| value == "truecolor" || value == "24bit")
        {
            Self::True
        } else {
            Self::Indexed
        }
    }

    /// The mark of what is selected.
    pub(super) fn selection(self) -> Style {
        match self {
            Self::Plain => Style::new().reversed(),
            Self::Indexed | Self::True => Style::new().bg(Color::Indexed(237)).bold(),
        }
    }

    /// The colour of a lit LED.
    pub(super) fn led(self, pixel: Pixel, depth: Option<Depth>) -> Color {
        let in_colour = matches!(depth, Some(Depth::RedGreen | Depth::Rgb444 | Depth::Rgb888));
        let level = pixel.level();
        let share =
            |full: u8| u8::try_from(u16::from(level) * u16::from(full) / 255).unwrap_or(full);
        match self {
            Self::True if in_colour => Color::Rgb(pixel.r, pixel.g, pixel.b),
            Self::True if depth == Some(Depth::Grey) => Color::Rgb(level, share(0xAF), 0),
            _ if in_colour => nearest_indexed(pixel),
            _ => AMBER.at(share(100)),
        }
    }
}

/// The table's greys run from 8 in steps of 10, and its cube's sides 0, 95, 135, 175, 215, 255.
fn nearest_indexed(pixel: Pixel) -> Color {
    let level = pixel.level();
    if level - pixel.r.min(pixel.g).min(pixel.b) <= level / 16 && level < 243 {
        return Color::Indexed(232 + level.saturating_sub(3) / 10);
    }
    let side = |channel: u8| match channel {
        // A faint LED is still a lit one.
        0..48 => u8::from(channel == level),
        48..115 => 1,
        _ => (channel - 35) / 40,
    };
    Color::Indexed(16 + 36 * side(pixel.r) + 6 * side(pixel.g) + side(pixel.b))
}

/// A symbol for each state, so that no state is shown by colour alone.
pub(super) const fn state(state: TileState) -> (&'static str, Color) {
    match state {
        TileState::Online => ("●", GOOD),
        TileState::Probing => ("?", WARNING),
        TileState::Asleep => ("z", INFO),
        TileState::Offline => ("×", BAD),
    }
}

/// A tile's state as a symbol, a word and a colour. A heat alarm takes the place of "online".
pub(super) fn condition(tile: &TileStatus) -> (&'static str, String, Color) {
    match (tile.state, tile.heat_alarm) {
        (TileState::Online, Some(Alarm::Warning)) => ("▲", "hot".into(), WARNING),
        (TileState::Online, Some(Alarm::Critical)) => ("▲", "too hot".into(), BAD),
        _ => {
            let (symbol, colour) = state(tile.state);
            (symbol, tile.state.to_string(), colour)
        }
    }
}

/// A symbol, its colour, and the colour of the words after it.
pub(super) const fn severity(severity: Severity) -> (&'static str, Color, Color) {
    match severity {
        Severity::Info => ("·", INFO, TEXT),
        Severity::Warning => ("!", WARNING, WARNING),
        Severity::Error => ("×", BAD, BAD),
    }
}

pub(super) const fn alarm(alarm: Alarm) -> Color {
    match alarm {
        Alarm::Warning => WARNING,
        Alarm::Critical => BAD,
    }
}

pub(super) const fn state_fill(state: TileState) -> Color {
    Color::Indexed(match state {
        TileState::Online => 29,
        TileState::Probing => 100,
        TileState::Asleep => 60,
        TileState::Offline => 125,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_find_their_place_in_the_xterm_table() {
        let index = |r, g, b| Palette::Indexed.led(Pixel::rgb(r, g, b), Some(Depth::Rgb888));
        assert_eq!(
            [
                index(255, 0, 0),
                index(0, 135, 255),
                index(128, 128, 128),
                index(255, 255, 255),
                index(0, 0, 9)
            ],
            [196, 33, 244, 231, 17].map(Color::Indexed)
        );
    }
}
