//! Why a feed has no new reading.

use std::fmt::Display;

use crate::content::is_printable;
use crate::memory::OverBudget;

const MAX_CAUSE_CHARS: usize = 300;

/// Why a feed could not be read. It holds no secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct FeedError {
    pub(super) cause: String,
    pub(super) remedy: String,
}

impl FeedError {
    pub(super) fn new(cause: impl Display, remedy: impl Display) -> Self {
        Self {
            cause: cause.to_string(),
            remedy: remedy.to_string(),
        }
    }

    /// How to mend it.
    pub fn remedy(&self) -> &str {
        &self.remedy
    }

    /// Makes it fit for one line of a log, since it may quote the source.
    pub(super) fn shortened(mut self) -> Self {
        let cause = self.cause.chars().take(MAX_CAUSE_CHARS);
        self.cause = cause
            .collect::<String>()
            .replace(|it| !is_printable(it), " ");
        self
    }
}

impl From<OverBudget> for FeedError {
    fn from(_: OverBudget) -> Self {
        Self::new(
            "there is no memory to spare for the answer",
            "use fewer or smaller pictures and feeds",
        )
    }
}
