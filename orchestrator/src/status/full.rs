//! The status with everything that it has gained since its first release.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use super::base::Status;
use super::dimming::Dimming;
use super::message::{HiddenBy, MessageStatus};
use super::problem::Problem;
use crate::content::ContentWarning;

/// The whole sign. It dereferences to the [`Status`] that it extends, and in JSON the two are one
/// object. Each further field has a default, so that an older sign's status can be read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FullStatus {
    /// The tiles, buses and events.
    #[serde(flatten)]
    pub base: Status,
    /// What is wrong now, the gravest first.
    #[serde(default)]
    pub problems: Vec<Problem>,
    /// Why tiles are dark, and then why others are dim.
    #[serde(default)]
    pub dimmed: Vec<Dimming>,
    /// The messages that are showing or may yet show, from the top down.
    #[serde(default)]
    pub messages: Vec<MessageStatus>,
    /// What hides the newest message, or with no message the playlist.
    #[serde(default)]
    pub hidden_by: Option<HiddenBy>,
    /// What cannot come out as meant in the last message that this host was sent.
    #[serde(default)]
    pub message_warnings: Vec<ContentWarning>,
    /// How many frames this host has skipped since it started, because it drew too late.
    #[serde(default)]
    pub missed_frames: u64,
}

impl From<Status> for FullStatus {
    fn from(base: Status) -> Self {
        Self {
            base,
            ..Self::default()
        }
    }
}

impl Deref for FullStatus {
    type Target = Status;

    fn deref(&self) -> &Status {
        &self.base
    }
}

impl DerefMut for FullStatus {
    fn deref_mut(&mut self) -> &mut Status {
        &mut self.base
    }
}
