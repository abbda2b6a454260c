//! What content can be told.

use serde::{Deserialize, Serialize};

use super::spec::{Period, SceneSpec};

/// A change to what the sign shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Cue {
    /// Ends all messages and live pixels. Values stay.
    Playlist,
    /// Interrupts the playlist.
    Message {
        /// What to show.
        scene: SceneSpec,
        /// For how long; with none, and none in the scene, until [`Cue::Playlist`].
        #[serde(default)]
        duration: Option<Period>,
        /// The highest shows, and among equals the newest.
        #[serde(default)]
        priority: u8,
    },
    /// Sets what `{name}` stands for in text.
    Value {
        /// Letters, digits, `_`, `-` and `.`.
        name: String,
        /// Shown as it is written; none forgets the value.
        #[serde(default)]
        value: Option<String>,
        /// How long it is good for; with none, until it is set again.
        #[serde(default)]
        expires: Option<Period>,
    },
}

impl Cue {
    /// A message of the lowest priority, with no duration of its own.
    pub const fn message(scene: SceneSpec) -> Self {
        Self::Message {
            scene,
            duration: None,
            priority: 0,
        }
    }
}
