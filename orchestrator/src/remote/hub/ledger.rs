//! The orders that are still in force.

use std::sync::Arc;
use std::time::Duration;

use super::order::Order;

/// Mosquitto queues 1000 messages for a client, and a host that starts is sent all at once.
const ORDERS: usize = 900;
const BYTES: usize = 32 << 20;

#[derive(Debug, Default)]
pub(super) struct Ledger {
    /// By rank, each with the length of its JSON.
    entries: Vec<(Arc<Order>, usize)>,
    highest_sequence: u64,
}

impl Ledger {
    pub(super) fn orders(&self) -> impl Iterator<Item = &Arc<Order>> {
        self.entries.iter().map(|(order, _)| order)
    }

    /// It is the clock's reading where that will do, so that a host that has just started, or was
    /// cut off, ranks its orders among those that it has not seen.
    pub(super) fn next_sequence(&self, now_us: u64) -> u64 {
        now_us.max(self.highest_sequence.saturating_add(1))
    }

    /// Whether it is news: neither known already, nor overridden by one that is.
    pub(super) fn enter(&mut self, order: &Arc<Order>, bytes: usize, now: Duration) -> bool {
        self.highest_sequence = self.highest_sequence.max(order.sequence);
        let place = (self.entries).partition_point(|(known, _)| known.rank() < order.rank());
        let outdoes = |later: &Arc<Order>| later.rank() == order.rank() || later.overrides(order);
        if self.orders().skip(place).any(outdoes) {
            return false;
        }
        self.entries.insert(place, (Arc::clone(order), bytes));
        (self.entries).retain(|(old, _)| old.rank() >= order.rank() || !order.overrides(old));
        self.keep_to_limits(now);
        true
    }

    /// Those that must be carried out again after `order`, because it came late and undid them.
    pub(super) fn undone_by(&self, order: &Order) -> Vec<Arc<Order>> {
        // The sign itself stacks messages by their times.
        let undone = |later: &&Arc<Order>| {
            later.rank() > order.rank() && order.overrides(later) && !order.is_message()
        };
        self.orders().filter(undone).cloned().collect()
    }

    pub(super) fn forget_spent(&mut self, now: Duration) {
        self.entries.retain(|(order, _)| !order.is_spent(now));
    }

    /// What is dropped stays in effect on running hosts, but one that restarts will miss it.
    fn keep_to_limits(&mut self, now: Duration) {
        if self.entries.len() > ORDERS {
            let over = self.orders().position(|order| order.end() <= now);
            self.entries.remove(over.unwrap_or(0));
        }
        let sizes =
            |ledger: &Self| -> Vec<_> { ledger.entries.iter().map(|entry| entry.1).collect() };
        while sizes(self).iter().sum::<usize>() > BYTES {
            // The largest but for the newest, which may not have been sent yet.
            let older = sizes(self).into_iter().enumerate().rev().skip(1);
            let largest = older.max_by_key(|&(_, bytes)| bytes);
            self.entries.remove(largest.map_or(0, |(place, _)| place));
        }
    }
}
