//! What a client may cost.

use std::time::Duration;

/// From one status to the next, for those who watch.
pub const STATUS_PERIOD: Duration = Duration::from_millis(250);
/// From one look at the LEDs to the next, for those who watch.
pub const PICTURE_PERIOD: Duration = Duration::from_nanos(1_000_000_000 / 30);

pub(super) const CLIENTS: usize = 64;
/// When every place is taken, a client that has been quiet this long gives up its own.
pub(super) const QUIET: Duration = Duration::from_secs(2);
/// The least time between two requests of one client, and between two new clients.
pub(super) const PACE: Duration = Duration::from_millis(4);
/// Lines in a row that are no request, after which the client is dropped.
pub(super) const MALFORMED: usize = 8;

/// Room for the largest picture file, or a frame of the largest canvas, in base64.
pub(super) const MESSAGE_BYTES: usize = 24 << 20;
/// What any client may send, whatever the others are doing.
pub(super) const FREE_BYTES: usize = 64 << 10;
/// What all clients together may have in memory beyond that.
pub(super) const SHARED_BYTES: usize = 2 * MESSAGE_BYTES;
/// From a message's first byte to its last, so that half a message does not hold memory for ever.
pub(super) const MESSAGE_TIME: Duration = Duration::from_secs(10);
