//! `tilesign set`

use clap::{Args, ValueEnum};
use tilesign_orchestrator::command::{Command, Setting};
use tilesign_orchestrator::units::Rates;

use crate::failure::Failure;

#[derive(Debug, Args)]
pub(super) struct SetArgs {
    /// What to change
    name: SettingName,
    /// A number, or on or off
    #[arg(allow_negative_numbers = true)]
    value: String,
    /// Only this tile, named as `status` names it; for brightness, scan and adc
    #[arg(long, value_name = "NAME")]
    tile: Option<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum SettingName {
    /// Microseconds from one row to the next
    #[value(alias = "scan_us")]
    ScanUs,
    /// Milliseconds of one whole on-and-off cycle
    #[value(alias = "blink_ms")]
    BlinkMs,
    /// Percent, from 0 to 100, or a step such as +10 or -10
    Brightness,
    /// on or off: whether the matrix is scanned, and so lit
    Scan,
    /// on or off: whether temperature and supply are measured
    Adc,
    /// on or off: whether chips are kept in step
    Sync,
}

impl SettingName {
    fn with(self, value: &str) -> Option<Setting> {
        let switch = match value.to_ascii_lowercase().as_str() {
            "on" | "true" | "1" => Some(true),
            "off" | "false" | "0" => Some(false),
            _ => None,
        };
        Some(match self {
            Self::ScanUs => Setting::ScanUs(value.parse().ok()?),
            Self::BlinkMs => Setting::BlinkMs(value.parse().ok()?),
            Self::Brightness => Setting::parse_brightness(value)?,
            Self::Scan => Setting::Scan(switch?),
            Self::Adc => Setting::Adc(switch?),
            Self::Sync => Setting::Sync(switch?),
        })
    }

    fn expected(self) -> String {
        let (least_us, most) = (Rates::MIN_SCAN_US, u16::MAX);
        match self {
            Self::ScanUs => format!("a whole number of microseconds, from {least_us} to {most}"),
            Self::BlinkMs => format!("a whole number of milliseconds, up to {most}"),
            Self::Brightness => "a percentage from 0 to 100, or a step such as +10 or -10".into(),
            Self::Scan | Self::Adc | Self::Sync => "on or off".into(),
        }
    }
}

impl TryFrom<SetArgs> for Command {
    type Error = Failure;

    fn try_from(SetArgs { name, value, tile }: SetArgs) -> Result<Self, Failure> {
        let setting = name.with(&value).ok_or_else(|| {
            let word = name.to_possible_value().unwrap_or_default();
            Failure::new(
                format!("{} cannot be {value:?}", word.get_name()),
                format!("give {}", name.expected()),
            )
        })?;
        Ok(Self::Set { setting, tile })
    }
}
