//! Something that is wrong now.

use std::cmp::Reverse;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::base::Severity;

/// A condition that lasts until its cause ends, unlike an [`Event`](super::Event).
///
/// Its `kind` and `subject` identify it. Its words may hold users' text, control characters
/// included.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// A fixed word for programs, such as `tile-offline`.
    pub kind: String,
    /// The name of what it is about, or empty if a sign can have only one of its kind.
    pub subject: String,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub remedy: String,
    /// When it began.
    pub since: Timestamp,
    /// The tile that it is about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tile: Option<String>,
    /// The bus that it is about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bus: Option<String>,
    /// The host that reports it, in a sign of several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub host: Option<String>,
}

impl Problem {
    /// Part of the sign is not working.
    pub fn error(kind: &str, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            kind: kind.to_owned(),
            subject: String::new(),
            severity: Severity::Error,
            message: message.into(),
            remedy: remedy.into(),
            since: Timestamp::UNIX_EPOCH,
            tile: None,
            bus: None,
            host: None,
        }
    }

    /// The sign works, but not as it should.
    pub fn warning(kind: &str, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(kind, message, remedy)
        }
    }

    /// Sets the subject, which tells it from others of its kind.
    #[must_use]
    pub fn about(mut self, subject: impl Into<String>) -> Self {
        self.subject = subject.into();
        self
    }

    /// Makes a tile its subject. It then ends when that tile leaves the layout.
    #[must_use]
    pub fn on_tile(mut self, name: &str) -> Self {
        self.tile = Some(name.to_owned());
        self.about(name)
    }

    /// Makes a bus its subject. It then ends when that bus leaves the layout.
    #[must_use]
    pub fn on_bus(mut self, name: &str) -> Self {
        self.bus = Some(name.to_owned());
        self.about(name)
    }

    /// Puts errors before warnings, and within each a fault of the whole sign before those of a bus
    /// and then of a tile, which it may have caused. Equals stay in the order in which they began.
    pub(crate) fn sort(problems: &mut [Self]) {
        problems.sort_by_key(|it| {
            let part = (it.tile.is_some(), it.bus.is_some());
            (Reverse(it.severity), part, it.since)
        });
    }
}
