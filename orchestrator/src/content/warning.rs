//! Content that is accepted, but cannot come out as its author meant.

use serde::{Deserialize, Serialize};

/// What will look wrong, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ContentWarning {
    /// The scene's key that it is about.
    #[serde(skip)]
    pub(crate) key: &'static str,
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub help: String,
}

impl ContentWarning {
    pub(super) fn new(
        key: &'static str,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self {
            key,
            message: message.into(),
            help: help.into(),
        }
    }
}
