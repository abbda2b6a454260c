//! The limits on the time and memory that clients may use.

use std::time::Duration;

/// How often watchers are sent the status.
pub const STATUS_PERIOD: Duration = Duration::from_millis(250);
/// How often the LEDs are sampled for watchers.
pub const PICTURE_PERIOD: Duration = Duration::from_nanos(1_000_000_000 / 30);

pub(super) const MAX_CLIENTS: usize = 64;
/// At the client limit, a client that has been idle this long is dropped to admit a new one.
pub(super) const IDLE_TIMEOUT: Duration = Duration::from_secs(2);
/// The least time between two requests of one client, and between two new clients.
pub(super) const MIN_REQUEST_INTERVAL: Duration = Duration::from_millis(4);
/// A client is dropped after this many malformed lines in a row.
pub(super) const MAX_MALFORMED_LINES: usize = 8;

/// Room for the largest picture file, or a frame of the largest canvas, in base64.
pub(super) const MAX_LINE_BYTES: usize = 24 << 20;
/// A line of up to this size is always accepted, without using the shared budget.
pub(super) const UNBUDGETED_BYTES: usize = 64 << 10;
/// The most of the memory budget that the longer lines of all clients may take.
pub(super) const SHARE_BYTES: usize = 2 * MAX_LINE_BYTES;
/// The time allowed from a line's first byte to its last, so that half a line cannot hold memory
/// for ever.
pub(super) const LINE_TIMEOUT: Duration = Duration::from_secs(10);
