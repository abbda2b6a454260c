//! Tells the user when the sign has taken a command whose effect cannot be seen.

use std::io::{self, Write};

use tilesign_orchestrator::command::{Command, Setting};
use tilesign_orchestrator::remote::socket::Client;
use tilesign_orchestrator::status::{Dimming, DimmingCause, FullStatus};
use tilesign_orchestrator::units::Brightness;

use crate::format::{dimming_text, printable};

/// What a command should visibly change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Change {
    Picture,
    Brightness,
    Wake,
    ScanOn,
}

/// The change that a command should make, and on which tile if not on all.
pub(crate) struct ExpectedEffect {
    change: Change,
    tile: Option<String>,
}

impl ExpectedEffect {
    pub(crate) const LIVE_PIXELS: Self = Self {
        change: Change::Picture,
        tile: None,
    };

    /// None for a command that nothing can hide.
    pub(crate) fn of(command: &Command) -> Option<Self> {
        let (change, tile) = match command {
            Command::Show(_)
            | Command::Pattern {
                pattern: Some(_), ..
            } => (Change::Picture, &None),
            Command::Wake { tile } => (Change::Wake, tile),
            Command::Set { setting, tile } => match *setting {
                Setting::Brightness(level) if level > Brightness::DARK => {
                    (Change::Brightness, tile)
                }
                Setting::BrightnessStep(1..) => (Change::Brightness, tile),
                Setting::Scan(true) => (Change::ScanOn, tile),
                _ => return None,
            },
            _ => return None,
        };
        let tile = tile.clone();
        Some(Self { change, tile })
    }

    /// Writes on standard error what hides it, if anything does. The command has succeeded, so a
    /// failure here is no error.
    pub(crate) async fn warn_if_hidden(&self, client: &mut Client) {
        if let Ok(status) = client.full_status().await {
            let _ = io::stderr().write_all(self.warnings(&status).as_bytes());
        }
    }

    fn warnings(&self, status: &FullStatus) -> String {
        let total = status.tiles.len();
        let warning = |dimming: &Dimming| {
            let mut dimming = dimming.clone();
            if let Some(tile) = &self.tile {
                dimming.tiles.retain(|name| name == tile);
            }
            let is_whole = dimming.dark && (self.tile.is_some() || dimming.tiles.len() == total);
            (!dimming.tiles.is_empty())
                .then(|| warning(is_whole, &dimming_text(&dimming, total), &dimming.remedy))
        };
        let hiding = status.dimmed.iter().filter(|it| self.is_hidden_by(it));
        hiding.filter_map(warning).collect()
    }

    /// What the command itself undoes does not count, as other hosts may not have reported it yet.
    fn is_hidden_by(&self, dimming: &Dimming) -> bool {
        use DimmingCause as Cause;
        match (self.change, dimming.cause) {
            (Change::Wake, Cause::Sleep | Cause::ScheduledSleep)
            | (Change::ScanOn, Cause::ScanOff)
            | (
                Change::Brightness,
                Cause::Brightness | Cause::ScheduledBrightness | Cause::LayoutBrightness,
            ) => false,
            (Change::Brightness, _) => true,
            _ => dimming.dark,
        }
    }
}

fn warning(is_whole: bool, reason: &str, remedy: &str) -> String {
    let partly = if is_whole { "" } else { "partly " };
    let (reason, remedy) = (printable(reason), printable(remedy));
    format!("warning: done, but {partly}hidden: {reason}\nhint: {remedy}\n")
}
