//! Content that is accepted, but cannot come out as its author meant.

/// What will look wrong, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ContentWarning {
    /// The scene's key that it is about.
    pub key: &'static str,
    pub message: String,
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
