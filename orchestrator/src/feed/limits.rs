//! How much a source may make the program hold, and how it is retried.

use std::time::Duration;

/// An answer, after any decompression.
pub(super) const MAX_ANSWER_BYTES: usize = 2 << 20;
/// An answer's fields in memory, where JSON can take a hundred times the size of its text.
pub(super) const MAX_PARSED_BYTES: usize = 32 << 20;
/// Lists, objects or elements within one another.
pub(super) const MAX_DEPTH: usize = 32;
pub(super) const MAX_REDIRECTS: usize = 5;

/// The first wait after a failure that may soon pass. Each further failure doubles it.
pub(super) const MIN_RETRY_DELAY: Duration = Duration::from_secs(2);
pub(super) const MAX_RETRY_DELAY: Duration = Duration::from_secs(5 * 60);
/// A server that asks for a longer wait is more likely to be wrong than to mean it.
pub(super) const MAX_RETRY_AFTER: Duration = Duration::from_secs(24 * 3600);
