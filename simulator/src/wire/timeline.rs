//! Turns the clocks of a transfer into time.

use crate::time::{Nanos, SECOND};

/// The time of a transfer in progress.
pub(super) struct Timeline {
    pub(super) start: Nanos,
    pub(super) clock_hz: u32,
    pub(super) clocks: u64,
    pub(super) waited: Nanos,
}

impl Timeline {
    pub(super) fn now(&self) -> Nanos {
        self.start + self.waited + self.clocks * SECOND / u64::from(self.clock_hz.max(1))
    }

    /// The time after so many more clocks.
    pub(super) fn spend(&mut self, clocks: u64) -> Nanos {
        self.clocks += clocks;
        self.now()
    }
}
