//! The replicated commands that are still in force.

use std::sync::Arc;
use std::time::Duration;

use super::stamped::StampedCommand;

/// Mosquitto queues 1000 MQTT messages for a client, and a starting host is sent every command at
/// once.
const MAX_COMMANDS: usize = 900;
const MAX_BYTES: usize = 32 << 20;

#[derive(Debug, Default)]
pub(super) struct CommandLog {
    /// Sorted by rank, each with the length of its JSON.
    entries: Vec<(Arc<StampedCommand>, usize)>,
    highest_sequence: u64,
}

impl CommandLog {
    pub(super) fn commands(&self) -> impl Iterator<Item = &Arc<StampedCommand>> {
        self.entries.iter().map(|(stamped, _)| stamped)
    }

    /// The sequence follows the clock where it can. A host that has just started or was
    /// disconnected then ranks its commands correctly among those that it has not seen.
    pub(super) fn next_sequence(&self, now_us: u64) -> u64 {
        now_us.max(self.highest_sequence.saturating_add(1))
    }

    /// Returns false if the command is already known, or is overridden by a known one.
    pub(super) fn insert(
        &mut self,
        stamped: &Arc<StampedCommand>,
        bytes: usize,
        now: Duration,
    ) -> bool {
        self.highest_sequence = self.highest_sequence.max(stamped.sequence);
        let index = (self.entries).partition_point(|(known, _)| known.rank() < stamped.rank());
        let supersedes = |later: &Arc<StampedCommand>| {
            later.rank() == stamped.rank() || later.overrides(stamped)
        };
        if self.commands().skip(index).any(supersedes) {
            return false;
        }
        self.entries.insert(index, (Arc::clone(stamped), bytes));
        (self.entries).retain(|(old, _)| old.rank() >= stamped.rank() || !stamped.overrides(old));
        self.enforce_limits(now);
        true
    }

    /// The commands that must be applied again, because `stamped` arrived late and undid them.
    pub(super) fn undone_by(&self, stamped: &StampedCommand) -> Vec<Arc<StampedCommand>> {
        // The sign itself stacks messages by their times.
        let undone = |later: &&Arc<StampedCommand>| {
            later.rank() > stamped.rank() && stamped.overrides(later) && !stamped.is_message()
        };
        self.commands().filter(undone).cloned().collect()
    }

    pub(super) fn remove_expired(&mut self, now: Duration) {
        self.entries.retain(|(stamped, _)| !stamped.is_expired(now));
    }

    /// A dropped command stays in effect on running hosts, but a host that restarts will miss it.
    fn enforce_limits(&mut self, now: Duration) {
        if self.entries.len() > MAX_COMMANDS {
            let over = self.commands().position(|stamped| stamped.end() <= now);
            self.entries.remove(over.unwrap_or(0));
        }
        let sizes = |command_log: &Self| -> Vec<_> {
            command_log.entries.iter().map(|entry| entry.1).collect()
        };
        while sizes(self).iter().sum::<usize>() > MAX_BYTES {
            // Drop the largest command, but not the newest, which may not have been sent yet.
            let older = sizes(self).into_iter().enumerate().rev().skip(1);
            let largest = older.max_by_key(|&(_, bytes)| bytes);
            self.entries.remove(largest.map_or(0, |(index, _)| index));
        }
    }
}
