//! Tells the user when the sign has taken a command whose effect cannot be seen.

use std::io::{self, Write};

use tilesign_orchestrator::command::{Command, Setting};
use tilesign_orchestrator::content::Cue;
use tilesign_orchestrator::remote::socket::Client;
use tilesign_orchestrator::status::{Dimming, DimmingCause, FullStatus, HiddenBy};
use tilesign_orchestrator::units::Brightness;

use crate::format::{dimming_text, hidden_words, printable};

/// What a command should visibly change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Change {
    Message {
        urgent: bool,
        queued: bool,
    },
    /// The playlist, or a value in it.
    Playlist,
    LivePixels,
    Pattern,
    Brightness(Brightness),
    Awake(bool),
    Scan(bool),
}

/// The change that a command should make, and on which tile if not on all.
pub(crate) struct ExpectedEffect {
    change: Change,
    tile: Option<String>,
}

impl ExpectedEffect {
    pub(crate) const LIVE_PIXELS: Self = Self {
        change: Change::LivePixels,
        tile: None,
    };

    /// None for a command that nothing can hide.
    pub(crate) fn of(command: &Command) -> Option<Self> {
        let message = |urgent, queued| Change::Message { urgent, queued };
        let (change, tile) = match command {
            Command::Show(Cue::Message { .. }) => (message(false, false), &None),
            Command::Show(Cue::Post(spec)) => (message(spec.urgent, spec.queue), &None),
            Command::Show(Cue::Playlist | Cue::Value { .. }) => (Change::Playlist, &None),
            Command::Pattern {
                pattern: Some(_), ..
            } => (Change::Pattern, &None),
            Command::Wake { tile } => (Change::Awake(true), tile),
            Command::Sleep { tile, .. } => (Change::Awake(false), tile),
            Command::Set { setting, tile } => match *setting {
                Setting::Brightness(level) => (Change::Brightness(level), tile),
                Setting::BrightnessStep(1..) => (Change::Brightness(Brightness::FULL), tile),
                Setting::Scan(on) => (Change::Scan(on), tile),
                _ => return None,
            },
            _ => return None,
        };
        let tile = tile.clone();
        Some(Self { change, tile })
    }

    /// Writes on standard error what hides it, and what in a message cannot come out as meant. The
    /// command has succeeded, so a failure here is no error.
    pub(crate) async fn warn_if_hidden(&self, client: &mut Client) {
        if let Ok(status) = client.full_status().await {
            let is_message = matches!(self.change, Change::Message { .. });
            for warning in status.message_warnings.iter().filter(|_| is_message) {
                let (message, help) = (printable(&warning.message), printable(&warning.help));
                let _ = writeln!(io::stderr(), "warning: {message}\nhint: {help}");
            }
            let content = self.content_warning(&status).unwrap_or_default();
            let dimmed = status.dimmed.iter();
            let dimmed = dimmed.filter_map(|dimming| self.dimming_warning(dimming, &status));
            let _ = io::stderr().write_all((content + &dimmed.collect::<String>()).as_bytes());
        }
    }

    /// About stronger content.
    fn content_warning(&self, status: &FullStatus) -> Option<String> {
        let (reason, remedy) = match (self.change, status.hidden_by) {
            // In a sign of several hosts, every message waits a moment.
            (Change::Message { queued: false, .. }, Some(HiddenBy::Queue)) => return None,
            (Change::Message { .. }, Some(by))
            | (Change::Playlist, Some(by @ (HiddenBy::Pattern | HiddenBy::LivePixels)))
            | (Change::LivePixels, Some(by @ HiddenBy::Pattern)) => hidden_words(by),
            _ if self.yields_to_urgent(status) => {
                let mut messages = status.messages.iter();
                messages.find(|message| message.urgent && message.starts_in_s.is_none())?;
                let remedy = "it takes effect when that ends; `tilesign dismiss ID` ends it now";
                ("an urgent message is showing", remedy)
            }
            _ => return None,
        };
        Some(warning(true, reason, remedy))
    }

    /// An urgent message covers live pixels, and keeps the tiles lit and bright.
    fn yields_to_urgent(&self, status: &FullStatus) -> bool {
        let mut tiles = status.tiles.iter();
        match self.change {
            Change::LivePixels | Change::Awake(false) | Change::Scan(false) => true,
            Change::Brightness(level) => {
                tiles.any(|tile| self.covers(&tile.name) && tile.brightness > level)
            }
            _ => false,
        }
    }

    fn dimming_warning(&self, dimming: &Dimming, status: &FullStatus) -> Option<String> {
        let (mut dimming, total) = (dimming.clone(), status.tiles.len());
        dimming.tiles.retain(|name| self.covers(name));
        let is_whole = dimming.dark && (self.tile.is_some() || dimming.tiles.len() == total);
        (self.is_hidden_by(&dimming) && !dimming.tiles.is_empty())
            .then(|| warning(is_whole, &dimming_text(&dimming, total), &dimming.remedy))
    }

    /// What the command itself undoes does not count, as other hosts may not have reported it yet.
    fn is_hidden_by(&self, dimming: &Dimming) -> bool {
        use DimmingCause as Cause;
        let cause = dimming.cause;
        let is_sleep = matches!(cause, Cause::Sleep | Cause::ScheduledSleep);
        let is_level = matches!(
            cause,
            Cause::Brightness | Cause::ScheduledBrightness | Cause::LayoutBrightness
        );
        match self.change {
            Change::Awake(false) | Change::Scan(false) | Change::Brightness(Brightness::DARK) => {
                false
            }
            Change::Brightness(_) => !is_level,
            Change::Awake(true) => dimming.dark && !is_sleep,
            Change::Scan(true) => dimming.dark && cause != Cause::ScanOff,
            Change::Message { urgent: true, .. } => {
                dimming.dark && !(is_sleep || is_level || cause == Cause::ScanOff)
            }
            _ => dimming.dark,
        }
    }

    fn covers(&self, tile: &str) -> bool {
        self.tile.as_ref().is_none_or(|own| own == tile)
    }
}

fn warning(is_whole: bool, reason: &str, remedy: &str) -> String {
    let partly = if is_whole { "" } else { "partly " };
    let (reason, remedy) = (printable(reason), printable(remedy));
    format!("warning: done, but {partly}hidden: {reason}\nhint: {remedy}\n")
}
