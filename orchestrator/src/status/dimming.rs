//! Why tiles are dark, or less than fully bright.

use serde::{Deserialize, Serialize};

use super::base::{TileState, TileStatus};

/// One reason, and the tiles that it applies to. A tile may have several.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dimming {
    /// The reason, for programs.
    pub cause: DimmingCause,
    /// Whether the tiles show nothing at all.
    pub dark: bool,
    /// The reason for people, such as "asleep by the schedule".
    pub reason: String,
    /// How to undo it.
    pub remedy: String,
    /// Their names.
    pub tiles: Vec<String>,
}

/// What makes a tile dark or dim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DimmingCause {
    /// It does not answer, or its bus or its host does not.
    Offline,
    /// A command put it to sleep.
    Sleep,
    /// The schedule put it to sleep.
    ScheduledSleep,
    /// A command turned its scan off.
    ScanOff,
    /// A command set its brightness.
    Brightness,
    /// The schedule set its brightness.
    ScheduledBrightness,
    /// The layout sets its brightness.
    LayoutBrightness,
    /// It is hot.
    Heat,
    /// The supply is low.
    Supply,
    /// The picture would draw more current than the layout allows.
    CurrentLimit,
    /// One that a newer sign has reported.
    #[serde(other)]
    Other,
}

impl Dimming {
    /// For no tiles yet. `percent` is the brightness that the cause leaves them.
    pub fn new(cause: DimmingCause, percent: u8) -> Self {
        let level = |by: &str| match percent {
            0 => format!("dark {by}"),
            _ => format!("dimmed to {percent} % {by}"),
        };
        let (reason, remedy) = match cause {
            DimmingCause::Offline => ("offline".into(), "see the sign's problems"),
            DimmingCause::Sleep => ("asleep by a command".into(), "`tilesign wake` ends it"),
            DimmingCause::ScheduledSleep => (
                "asleep by the schedule".into(),
                "`tilesign wake` overrides it until the schedule next changes",
            ),
            DimmingCause::ScanOff => (
                "dark with the scan turned off".into(),
                "`tilesign set scan on` ends it",
            ),
            DimmingCause::Brightness => (
                level("by a command"),
                "`tilesign set brightness 100` ends it",
            ),
            DimmingCause::ScheduledBrightness => (
                level("by the schedule"),
                "`tilesign set brightness 100` overrides it until the schedule next changes",
            ),
            DimmingCause::LayoutBrightness => {
                (level("by the layout"), "raise the layout's brightness")
            }
            DimmingCause::Heat => (level("because of heat"), "it ends once they have cooled"),
            DimmingCause::Supply => (
                level("because the supply is low"),
                "it ends once the supply has recovered",
            ),
            DimmingCause::CurrentLimit => (
                level("by the current limit"),
                "light fewer LEDs, or raise current_ma if the supply can give more",
            ),
            DimmingCause::Other => (level("for an unknown reason"), "upgrade tilesign"),
        };
        Self {
            cause,
            dark: percent == 0,
            reason,
            remedy: remedy.into(),
            tiles: Vec::new(),
        }
    }

    /// Adds a tile.
    #[must_use]
    pub fn of(mut self, tile: &str) -> Self {
        self.tiles.push(tile.to_owned());
        self
    }

    /// The reasons of a sign of several hosts, from those that reported and from all its tiles.
    pub(crate) fn of_hosts<'a>(
        reported: impl Iterator<Item = &'a Self>,
        tiles: &[TileStatus],
    ) -> Vec<Self> {
        // A host that is away cannot report its own tiles.
        let offline = tiles.iter().filter(|tile| tile.state == TileState::Offline);
        let offline = offline.map(|tile| Self::new(DimmingCause::Offline, 0).of(&tile.name));
        let others = reported.filter(|it| it.cause != DimmingCause::Offline);
        Self::merge(offline.chain(others.cloned()))
    }

    /// Joins those that have the same reason, and puts the dark ones first.
    pub(crate) fn merge(all: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut merged = Vec::<Self>::new();
        for dimming in all {
            match merged.iter_mut().find(|it| it.reason == dimming.reason) {
                Some(same) => same.tiles.extend(dimming.tiles),
                None => merged.push(dimming),
            }
        }
        merged.sort_by_key(|it| !it.dark);
        merged
    }
}
