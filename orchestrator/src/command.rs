//! What a running sign can be told.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::content::{Cue, Period};
use crate::units::Brightness;

/// An order for a running sign.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Command {
    /// Changes the content.
    Show(Cue),
    /// Changes a setting.
    Set {
        /// Which, and to what.
        setting: Setting,
        /// One tile's name, or none for the whole wall.
        #[serde(default)]
        tile: Option<String>,
    },
    /// Enters low-power mode.
    Sleep {
        /// The line of each tile that stays lit.
        #[serde(default)]
        keep: Option<KeptLine>,
        /// One tile's name, or none for the whole wall.
        #[serde(default)]
        tile: Option<String>,
    },
    /// Leaves low-power mode.
    Wake {
        /// One tile's name, or none for the whole wall.
        #[serde(default)]
        tile: Option<String>,
    },
    /// Shows a test pattern over all content, until [`Cue::Playlist`] or its time is up.
    Pattern {
        /// Which; none ends it and leaves messages as they were.
        #[serde(default)]
        pattern: Option<Pattern>,
        /// For how long.
        #[serde(default)]
        duration: Option<Period>,
    },
}

/// A picture that is drawn on each tile by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Pattern {
    /// Its address in hexadecimal, under a mark along its top from the left.
    Identify,
    /// Every LED on, to find dead ones.
    All,
    /// Alternate LEDs in turn, to find bridged ones.
    Checker,
    /// One row after another.
    Rows,
    /// One column after another.
    Columns,
    /// Red, green and blue in turn.
    Colors,
}

impl Pattern {
    /// Every pattern.
    pub const ALL: [Self; 6] = [
        Self::Identify,
        Self::All,
        Self::Checker,
        Self::Rows,
        Self::Columns,
        Self::Colors,
    ];

    /// The word for it in commands.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Identify => "identify",
            Self::All => "all",
            Self::Checker => "checker",
            Self::Rows => "rows",
            Self::Columns => "columns",
            Self::Colors => "colors",
        }
    }

    /// What it shows, in a few words.
    pub const fn purpose(self) -> &'static str {
        match self {
            Self::Identify => "each tile's address, and which way is up",
            Self::All => "every LED on, to find dead ones",
            Self::Checker => "alternate LEDs, to find bridged ones",
            Self::Rows => "one row after another",
            Self::Columns => "one column after another",
            Self::Colors => "red, green and blue in turn",
        }
    }
}

/// Something that can be set while the sign runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Setting {
    /// Microseconds from one row to the next. Wall-wide.
    ScanUs(u16),
    /// Milliseconds of one blink cycle. Wall-wide.
    BlinkMs(u16),
    /// Whether chips follow the shared time base. Wall-wide.
    Sync(bool),
    /// How bright the LEDs are.
    Brightness(Brightness),
    /// Makes the LEDs this many percentage points brighter than they are now, within 0 to 100.
    BrightnessStep(i8),
    /// Whether the matrix is scanned; if not, it is dark.
    Scan(bool),
    /// Whether temperature and supply are measured.
    Adc(bool),
}

impl Setting {
    /// Reads a brightness as people write it: `40`, `37.5%`, or a step such as `+10` or `-10`.
    /// A fraction is rounded to a whole percent, but never to nothing.
    pub fn parse_brightness(word: &str) -> Option<Self> {
        let word = word.trim_end_matches(['%', ' ']);
        let number = word.parse::<f32>().ok().filter(|it| it.abs() <= 100.0)?;
        let least = if number == 0.0 { 0.0 } else { 1.0 };
        #[expect(clippy::cast_possible_truncation, reason = "it is at most 100")]
        let percent = number.abs().round().max(least) as i8;
        Some(match word.chars().next()? {
            '+' => Self::BrightnessStep(percent),
            '-' => Self::BrightnessStep(-percent),
            _ => Self::Brightness(Brightness::new(percent.unsigned_abs()).ok()?),
        })
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let switch = |on| if on { "on" } else { "off" };
        match *self {
            Self::ScanUs(scan_us) => write!(f, "scan period {scan_us} us"),
            Self::BlinkMs(blink_ms) => write!(f, "blink period {blink_ms} ms"),
            Self::Sync(on) => write!(f, "synchronisation {}", switch(on)),
            Self::Brightness(brightness) => write!(f, "brightness {brightness}"),
            Self::BrightnessStep(step) => write!(f, "brightness {step:+} %"),
            Self::Scan(on) => write!(f, "scan {}", switch(on)),
            Self::Adc(on) => write!(f, "ADC {}", switch(on)),
        }
    }
}

/// A line of LEDs, in the chip's own numbering, that is fully lit while the chip sleeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum KeptLine {
    /// A row, from 0.
    Row(u8),
    /// A column, from 0.
    Column(u8),
}
