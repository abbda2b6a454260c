//! A command with its time and origin, and the rules for which command overrides which. Stamped
//! commands are retained on the `order/` topics.

use std::mem::discriminant;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::command::Command;
use crate::content::{Cue, Period};

/// A message is kept this long after its end, for hosts whose clocks are a little behind.
const ENDED_MESSAGE_TTL: Duration = Duration::from_secs(5);
/// A cleared or expired value is kept this long, for a disconnected host that still has the old
/// value.
const DELETION_TTL: Duration = Duration::from_secs(24 * 3600);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::remote) struct StampedCommand {
    /// Higher than that of every command that its host knew of, even if the hosts' clocks disagree.
    pub sequence: u64,
    /// The host that issued it.
    pub host: String,
    /// When it takes effect, since the Unix epoch.
    pub since_us: u64,
    pub command: Command,
}

impl StampedCommand {
    /// The key that sorts commands, which is the same on every host.
    pub(in crate::remote) fn rank(&self) -> (u64, &str) {
        (self.sequence, &self.host)
    }

    pub(super) const fn since(&self) -> Duration {
        Duration::from_micros(self.since_us)
    }

    pub(super) const fn is_message(&self) -> bool {
        matches!(self.command, Command::Show(Cue::Message { .. }))
    }

    /// The time at which its effect ends.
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

    /// Whether it ended long enough ago that no host needs it.
    pub(super) fn is_expired(&self, now: Duration) -> bool {
        let kept = if self.is_message() {
            ENDED_MESSAGE_TTL
        } else {
            DELETION_TTL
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
