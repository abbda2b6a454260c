//! One budget for everything large that a user can make the program hold: picture files, decoders'
//! buffers, scaled frames, and long commands on their way in.
//!
//! Each of those has a limit of its own, but the limits add up to more than a Pi Zero 2 can spare.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Of 200 MB, this leaves 66 MB for the program, its text and the MQTT client's packet buffer.
pub(crate) const BUDGET_BYTES: usize = 128 << 20;

/// Only its share can refuse a command this short, since it may be the one that frees memory.
const SHORT_COMMAND_BYTES: usize = 4 << 10;

static PROCESS: Counter = Counter::new(BUDGET_BYTES);

/// The budget, or a share of it, has too little left.
#[derive(Debug)]
pub(crate) struct OverBudget;

#[derive(Debug)]
struct Counter {
    used: AtomicUsize,
    max: usize,
}

impl Counter {
    const fn new(max: usize) -> Self {
        let used = AtomicUsize::new(0);
        Self { used, max }
    }

    fn add(&self, bytes: usize) -> Result<(), OverBudget> {
        let sum = |used: usize| used.checked_add(bytes).filter(|&sum| sum <= self.max);
        let added = (self.used).fetch_update(Ordering::Relaxed, Ordering::Relaxed, sum);
        added.map(drop).map_err(|_| OverBudget)
    }

    fn subtract(&self, bytes: usize) {
        self.used.fetch_sub(bytes, Ordering::Relaxed);
    }
}

/// The most of the budget that one service may hold, so that it cannot starve the others.
#[derive(Clone, Debug)]
pub(crate) struct MemoryShare(Arc<Counter>);

impl MemoryShare {
    pub(crate) fn new(max_bytes: usize) -> Self {
        Self(Arc::new(Counter::new(max_bytes)))
    }

    /// An empty reservation that grows within this share.
    pub(crate) fn reservation(&self) -> Reservation {
        Reservation {
            bytes: 0,
            share: Some(self.clone()),
        }
    }
}

/// Bytes taken from the budget before they are allocated. Dropping it gives them back.
#[derive(Debug, Default)]
pub(crate) struct Reservation {
    bytes: usize,
    share: Option<MemoryShare>,
}

impl Reservation {
    pub(crate) fn new(bytes: usize) -> Result<Self, OverBudget> {
        let mut reservation = Self::default();
        reservation.grow(bytes).map(|()| reservation)
    }

    /// Counts memory that is allocated already, even if that overdraws the budget.
    pub(crate) fn for_allocated(bytes: usize) -> Self {
        PROCESS.used.fetch_add(bytes, Ordering::Relaxed);
        Self { bytes, share: None }
    }

    pub(crate) fn grow(&mut self, bytes: usize) -> Result<(), OverBudget> {
        if self.share.is_some() && self.bytes.saturating_add(bytes) <= SHORT_COMMAND_BYTES {
            PROCESS.used.fetch_add(bytes, Ordering::Relaxed);
        } else {
            PROCESS.add(bytes)?;
        }
        if let Some(share) = &self.share {
            (share.0.add(bytes)).inspect_err(|_| PROCESS.subtract(bytes))?;
        }
        self.bytes += bytes;
        Ok(())
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        PROCESS.subtract(self.bytes);
        if let Some(share) = &self.share {
            share.0.subtract(self.bytes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_is_full_until_a_reservation_is_dropped() {
        let share = MemoryShare::new(10);
        let (mut first, mut second) = (share.reservation(), share.reservation());
        first.grow(6).unwrap();
        assert!(second.grow(5).is_err());
        second.grow(4).unwrap();
        drop(first);
        second.grow(6).unwrap();
    }

    #[test]
    fn no_share_is_larger_than_the_budget() {
        let mut reservation = MemoryShare::new(usize::MAX).reservation();
        assert!(reservation.grow(BUDGET_BYTES + 1).is_err());
    }
}
