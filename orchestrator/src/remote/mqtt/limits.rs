//! What MQTT may cost, and its times.

use std::time::Duration;

/// Room for the largest picture file in base64.
pub(super) const MESSAGE_BYTES: usize = 24 << 20;
/// All that is waiting to be carried out.
pub(super) const INBOX_BYTES: usize = 2 * MESSAGE_BYTES;
/// What a waiting message counts for at least, which bounds their number.
pub(super) const LEAST_BYTES: usize = 4 << 10;
/// The burst has room for every value that a sign can hold, all retained.
pub(super) const COMMANDS_PER_SECOND: u32 = 100;
pub(super) const COMMAND_BURST: u32 = 1000;
pub(super) const REFUSALS_PER_SECOND: u32 = 2;
pub(super) const REFUSAL_BURST: u32 = 20;
/// Messages waiting to be sent.
pub(super) const OUTGOING: usize = 32;
/// Retained topics of tiles that are noted on one connection, to be cleared if the tile has gone.
pub(super) const LEFTOVERS: usize = 1 << 15;

pub(super) const KEEP_ALIVE: Duration = Duration::from_secs(10);
/// To connect, and to send one message.
pub(super) const PATIENCE: Duration = Duration::from_secs(15);
pub(super) const FIRST_RETRY: Duration = Duration::from_millis(500);
pub(super) const LONGEST_RETRY: Duration = Duration::from_secs(30);
/// A connection that has lasted this long is sound.
pub(super) const STEADY: Duration = Duration::from_secs(10);

/// From one look at the sign to the next.
pub(super) const TICK: Duration = Duration::from_secs(1);
/// The least that a command can shorten it to.
pub(super) const SHORTEST_TICK: Duration = Duration::from_millis(200);
/// Readings change all the time, and are published no more often than this.
pub(super) const READINGS: Duration = Duration::from_secs(10);
/// The least time between live frames passed on to other hosts.
pub(super) const FRAME_SPACING: Duration = Duration::from_millis(10);
