//! The memory limits, rate limits and timeouts of the MQTT client.

use std::time::Duration;

/// Room for the largest picture file in base64.
pub(super) const MAX_PACKET_BYTES: usize = 24 << 20;
/// The total size of the MQTT messages that are waiting to be executed.
pub(super) const MAX_INBOX_BYTES: usize = 2 * MAX_PACKET_BYTES;
/// Each waiting MQTT message counts as at least this size, which limits their number.
pub(super) const MIN_INBOUND_BYTES: usize = 4 << 10;
/// The burst has room for every value that a sign can hold, all retained.
pub(super) const COMMANDS_PER_SECOND: u32 = 100;
pub(super) const COMMAND_BURST: u32 = 1000;
pub(super) const REFUSALS_PER_SECOND: u32 = 2;
pub(super) const REFUSAL_BURST: u32 = 20;
/// Messages waiting to be sent.
pub(super) const MAX_OUTGOING: usize = 32;
/// How many retained tile topics are remembered, so that those of removed tiles can be cleared.
pub(super) const MAX_FOUND_TILE_TOPICS: usize = 1 << 15;

pub(super) const KEEP_ALIVE: Duration = Duration::from_secs(10);
/// The time allowed for connecting, and for sending one packet.
pub(super) const NETWORK_TIMEOUT: Duration = Duration::from_secs(15);
pub(super) const MIN_RETRY_DELAY: Duration = Duration::from_millis(500);
pub(super) const MAX_RETRY_DELAY: Duration = Duration::from_secs(30);
/// A connection that has lasted this long counts as stable.
pub(super) const STABLE_AFTER: Duration = Duration::from_secs(10);

/// How often the sign's status is checked for changes.
pub(super) const POLL_PERIOD: Duration = Duration::from_secs(1);
/// A command triggers an earlier check, but not more often than this.
pub(super) const MIN_POLL_PERIOD: Duration = Duration::from_millis(200);
/// Readings change all the time, and are published no more often than this.
pub(super) const READINGS_PERIOD: Duration = Duration::from_secs(10);
/// The least time between live frames passed on to other hosts.
pub(super) const MIN_FRAME_INTERVAL: Duration = Duration::from_millis(10);
