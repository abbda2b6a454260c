//! A command with its time, and what it does to others.

use std::mem::discriminant;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::command::Command;
use crate::content::{Cue, Period};

/// A message is kept this long after its end, for hosts whose clocks are a little behind.
const GRACE: Duration = Duration::from_secs(5);
/// The end of a value is kept this long, for a host that was cut off and still has the value.
const REMEMBRANCE: Duration = Duration::from_secs(24 * 3600);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::remote) struct Order {
    /// Above that of every order that its host knew of, whatever the hosts' clocks say.
    pub sequence: u64,
    /// Where it was given.
    pub host: String,
    /// When it takes effect, since the Unix epoch.
    pub since_us: u64,
    pub command: Command,
}

impl Order {
    /// Its place among all orders; the same on every host.
    pub(in crate::remote) fn rank(&self) -> (u64, &str) {
        (self.sequence, &self.host)
    }

    pub(super) const fn since(&self) -> Duration {
        Duration::from_micros(self.since_us)
    }

    pub(super) const fn is_message(&self) -> bool {
        matches!(self.command, Command::Show(Cue::Message { .. }))
    }

    /// When what it shows is over.
    pub(super) fn end(&self) -> Duration {
        let length = match &self.command {
            Command::Show(Cue::Message {
                scene, duration, ..
            }) => duration.or(scene.duration),
            Command::Show(Cue::Value { value: None, .. }) => return self.since(),
            Command::Show(Cue::Value { expires, .. }) => *expires,
            Command::Pattern { duration, .. } => *duration,
            _ => None,
        };
        (self.since()).saturating_add(length.map_or(Duration::MAX, Period::get))
    }

    /// Whether no host has any more use for it.
    pub(super) fn is_spent(&self, now: Duration) -> bool {
        let kept = if self.is_message() {
            GRACE
        } else {
            REMEMBRANCE
        };
        self.end().saturating_add(kept) < now
    }

    /// Whether nothing would be left of `other` if this were carried out after it.
    pub(super) fn overrides(&self, other: &Self) -> bool {
        use Command::{Pattern, Set, Show, Sleep, Wake};
        use Cue::{Message, Playlist, Value};
        // No tile means the whole wall, and no zone the whole canvas.
        let covers = |this: &Option<String>, that| this.is_none() || this == that;
        match (&self.command, &other.command) {
            (Show(Playlist), Show(Playlist | Message { .. }) | Pattern { .. })
            | (Pattern { .. }, Pattern { .. }) => true,
            (
                Show(Message {
                    scene, priority, ..
                }),
                Show(Message {
                    scene: beneath,
                    priority: lower,
                    ..
                }),
            ) => {
                priority >= lower && covers(&scene.zone, &beneath.zone) && self.end() >= other.end()
            }
            (Show(Value { name, .. }), Show(Value { name: that, .. })) => name == that,
            (
                Set { setting, tile },
                Set {
                    setting: old,
                    tile: that,
                },
            ) => discriminant(setting) == discriminant(old) && covers(tile, that),
            (
                Sleep { tile, .. } | Wake { tile },
                Sleep { tile: that, .. } | Wake { tile: that },
            ) => covers(tile, that),
            _ => false,
        }
    }
}
