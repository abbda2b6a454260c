//! What content can be told.

use std::num::NonZeroU16;
use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::spec::{ElementSpec, Period, SceneSpec};

/// A change to what the sign shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", from = "CueJson")]
#[non_exhaustive]
pub enum Cue {
    /// Ends all messages and live pixels. Values stay.
    Playlist,
    /// Interrupts the playlist. [`Cue::Post`] has more options.
    Message {
        /// What to show.
        scene: SceneSpec,
        /// For how long; with none, and none in the scene, until [`Cue::Playlist`].
        duration: Option<Period>,
        /// The highest shows, and among equals the newest.
        priority: u8,
    },
    /// Interrupts the playlist. In JSON this is a `message` too.
    #[serde(rename = "message")]
    Post(Box<MessageSpec>),
    /// Ends one message.
    Dismiss {
        /// The id that it was given, or that the status lists for it.
        id: String,
    },
    /// Sets what `{name}` stands for in text.
    Value {
        /// Letters, digits, `_`, `-` and `.`.
        name: String,
        /// Shown as it is written; none forgets the value.
        value: Option<String>,
        /// How long it is good for; with none, until it is set again.
        expires: Option<Period>,
    },
    /// Sets a value whose parts text can name, as in `{name[0].to}`. [`Cue::Value`] forgets it.
    JsonValue {
        /// Letters, digits, `_`, `-` and `.`.
        name: String,
        /// The value, as JSON text.
        json: String,
        /// How long it is good for; with none, until it is set again.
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

    /// Turns a [`Cue::Message`] into the [`Cue::Post`] that means the same.
    pub(crate) fn into_post(self) -> Self {
        match self {
            Self::Message {
                scene,
                duration,
                priority,
            } => Self::Post(Box::new(MessageSpec {
                duration,
                priority,
                ..MessageSpec::new(scene.into())
            })),
            other => other,
        }
    }
}

/// A message, and how it takes its place among the others.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MessageSpec {
    /// What to show.
    pub scene: ElementSpec,
    /// For how long; with none, and none in the scene, until it is withdrawn.
    #[serde(default)]
    pub duration: Option<Period>,
    /// The highest shows, and among equals the newest.
    #[serde(default)]
    pub priority: u8,
    /// A name by which it can be replaced or dismissed: letters, digits, `_`, `-` and `.`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// Waits until the timed messages that it would cover, or that would cover it, have ended.
    /// With no duration and no `repeat`, it then lasts for one pass.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub queue: bool,
    /// Lasts for this many whole passes, in place of a duration.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repeat: Option<NonZeroU16>,
    /// Shows over every message that is not urgent, over live pixels, and on a sleeping sign.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub urgent: bool,
}

impl MessageSpec {
    /// A message of the lowest priority, with no id and no duration of its own.
    pub fn new(scene: ElementSpec) -> Self {
        Self {
            scene,
            ..Self::default()
        }
    }
}

/// Gives a [`Cue::Message`] if that can hold all of it, for the programs that match on one.
impl From<MessageSpec> for Cue {
    fn from(spec: MessageSpec) -> Self {
        let plain = Self::Message {
            scene: spec.scene.released_keys(),
            duration: spec.duration,
            priority: spec.priority,
        };
        let post = Self::Post(Box::new(spec));
        if plain.clone().into_post() == post {
            plain
        } else {
            post
        }
    }
}

/// In JSON there is one kind of message.
#[derive(Deserialize)]
#[serde(rename = "Cue", rename_all = "kebab-case", deny_unknown_fields)]
enum CueJson {
    Playlist,
    Message(Box<MessageSpec>),
    Dismiss {
        id: String,
    },
    Value {
        name: String,
        value: Option<String>,
        expires: Option<Period>,
    },
    JsonValue {
        name: String,
        json: String,
        expires: Option<Period>,
    },
}

impl From<CueJson> for Cue {
    fn from(json: CueJson) -> Self {
        match json {
            CueJson::Playlist => Self::Playlist,
            CueJson::Message(spec) => Self::from(*spec),
            CueJson::Dismiss { id } => Self::Dismiss { id },
            CueJson::JsonValue {
                name,
                json,
                expires,
            } => Self::JsonValue {
                name,
                json,
                expires,
            },
            CueJson::Value {
                name,
                value,
                expires,
            } => Self::Value {
                name,
                value,
                expires,
            },
        }
    }
}
