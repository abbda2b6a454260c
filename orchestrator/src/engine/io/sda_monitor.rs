//! Decides when to test a bus for a low SDA, which causes no error on most Pis.
//!
//! A refusal or a byte that is not zero proves that the line can rise. Most chips give such proof
//! when they are checked, so on most walls the test is never made.

use std::time::Duration;

use crate::address::ChipAddress;
use crate::bus::{BusError, I2cBus, is_sda_low};
use crate::layout::{BusId, Layout};

/// A little longer than from one check of a chip to the next.
const PROOF_TTL: Duration = Duration::from_millis(1200);
/// The layout does not list a clock or a sensor, so one address that answers proves nothing.
const ADDRESSES_TESTED: usize = 3;

#[derive(Debug, Default)]
pub(super) struct SdaMonitor {
    /// Addresses that the layout does not use, far apart.
    unused: Vec<ChipAddress>,
    /// The result of the last test.
    pub is_low: bool,
    proof_expires: Duration,
    /// A transfer has seemed to work since the proof expired. An idle bus is never tested.
    pub is_test_due: bool,
}

impl SdaMonitor {
    pub(super) fn new(layout: &Layout, id: BusId) -> Self {
        let mut unused: Vec<_> = layout.unused_addresses(id).collect();
        unused.retain(|&it| Some(it) != layout.buses[id.0].group_address);
        let spacing = unused.len().div_ceil(ADDRESSES_TESTED).max(1);
        Self {
            unused: unused.into_iter().step_by(spacing).collect(),
            ..Self::default()
        }
    }

    pub(super) fn note_high(&mut self, now: Duration) {
        (self.proof_expires, self.is_test_due) = (now + PROOF_TTL, false);
    }

    pub(super) fn note_acknowledged(&mut self, now: Duration) {
        self.is_test_due |= now >= self.proof_expires;
    }

    /// Fails as a stuck bus does if SDA is low.
    pub(super) fn test(&mut self, bus: &mut dyn I2cBus, now: Duration) -> Result<(), BusError> {
        let mut tried = 0;
        let addresses = self.unused.iter().copied().inspect(|_| tried += 1);
        self.is_low = is_sda_low(bus, addresses)?;
        if self.is_low {
            return Err(BusError::Stuck);
        }
        // Those that answered belong to other chips, which should not be read again and again.
        self.unused.rotate_left(tried.max(1) - 1);
        self.note_high(now);
        Ok(())
    }
}
