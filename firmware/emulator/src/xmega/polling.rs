//! Skips the rounds of a loop that only waits for a flag, as a boot loader does for seconds on end.

use crate::avr::Cpu;

/// Notices when the processor comes back to the same state having only read flags.
#[derive(Default)]
pub(super) struct Polling {
    /// The processor at the last read of the TWI slave's status, and the cycle of that.
    last: Option<(Cpu, u64)>,
    /// The cycle until which all that has been read since then will read the same.
    steady_until: u64,
    /// The last instruction read that status.
    pub(super) is_at_poll: bool,
}

impl Polling {
    /// Something has been read that will have changed by `cycle`.
    #[inline]
    pub(super) fn expect_change(&mut self, cycle: u64) {
        self.steady_until = self.steady_until.min(cycle);
    }

    /// Something has changed.
    #[inline]
    pub(super) fn note_change(&mut self) {
        self.steady_until = 0;
    }

    /// The cycles of the whole rounds from `cycle` on that end before `limit` and change nothing.
    pub(super) fn skip(&mut self, cpu: &Cpu, cycle: u64, limit: u64) -> u64 {
        let steady = self.steady_until.min(limit).saturating_sub(cycle + 1);
        let skipped = match &self.last {
            Some((last, then)) if steady > 0 && last == cpu => steady - steady % (cycle - then),
            _ => 0,
        };
        self.last = Some((cpu.clone(), cycle + skipped));
        (self.steady_until, self.is_at_poll) = (u64::MAX, false);
        skipped
    }
}
