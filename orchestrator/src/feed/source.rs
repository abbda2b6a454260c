//! What URLs, topics and files have in common.

use std::time::Duration;

use serde_json::Value;

use super::error::FeedError;
use super::limits::{MAX_RETRY_DELAY, MIN_RETRY_DELAY};

pub(super) enum SourceUpdate {
    Reading(Value),
    /// The source works again, but has given nothing yet.
    Connected,
    Nothing,
}

pub(super) trait Source {
    /// Looks for a new reading. It may block, up to the source's time limit.
    fn poll(&mut self) -> Result<SourceUpdate, FeedError>;

    /// How long to wait before the next poll.
    fn delay(&self) -> Duration;
}

/// The wait after so many failures in a row, of a kind that may soon pass.
pub(super) fn retry_delay(failures: u32) -> Duration {
    doubled(MIN_RETRY_DELAY, failures).min(MAX_RETRY_DELAY)
}

/// `first` after one failure, and twice as long after each further one.
pub(super) fn doubled(first: Duration, failures: u32) -> Duration {
    first.saturating_mul(1 << failures.saturating_sub(1).min(16))
}
