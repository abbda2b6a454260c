//! What the canvas shows at a given time.

use serde::{Deserialize, Serialize};

/// What a sign plays when nobody tells it otherwise.
#[derive(Clone, Debug, Default)]
pub struct Programme {}

/// A change to what the sign shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cue {
    /// Back to the layout's scenes.
    Playlist,
}
