//! The messages that a sign holds, and what hides them.

use serde::{Deserialize, Serialize};

/// A message that is showing, or may yet show.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MessageStatus {
    /// What dismisses it. One that its sender did not choose begins with `@`.
    pub id: String,
    /// The start of its text in quotes, or `image`. It is safe to print.
    pub summary: String,
    /// Its zone; none for the whole canvas.
    pub zone: Option<String>,
    /// The highest shows, and among equals the newest.
    pub priority: u8,
    /// Whether it shows over live pixels and sleep.
    pub urgent: bool,
    /// Why it cannot be seen now, leaving aside dark tiles.
    pub hidden_by: Option<HiddenBy>,
    /// Seconds until its turn, if it is waiting.
    pub starts_in_s: Option<u64>,
    /// Seconds until it ends; none if it stays until it is withdrawn.
    pub ends_in_s: Option<u64>,
}

/// What keeps content from being seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum HiddenBy {
    /// A test pattern.
    Pattern,
    /// Live pixels.
    LivePixels,
    /// A stronger or newer message.
    Message,
    /// It is waiting for its turn.
    Queue,
}
