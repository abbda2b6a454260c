//! Limits on what users supply, which keep memory bounded.

use super::error::ContentError;
use crate::memory::{BUDGET_BYTES, OverBudget};

/// A bound on something that users supply.
pub(super) struct Limit {
    pub what: &'static str,
    pub max: usize,
    pub unit: LimitUnit,
    pub remedy: &'static str,
}

/// What a limit counts.
pub(super) enum LimitUnit {
    Bytes,
    Other(&'static str),
}

impl Limit {
    pub(super) fn check(&self, amount: usize) -> Result<(), ContentError> {
        if amount <= self.max {
            return Ok(());
        }
        let (limit, unit) = match self.unit {
            LimitUnit::Bytes if self.max >= 1 << 20 => (self.max >> 20, "MiB"),
            LimitUnit::Bytes => (self.max >> 10, "KiB"),
            LimitUnit::Other(unit) => (self.max, unit),
        };
        Err(ContentError::OverLimit {
            what: self.what,
            limit,
            unit,
            remedy: self.remedy,
        })
    }
}

impl From<OverBudget> for ContentError {
    fn from(OverBudget: OverBudget) -> Self {
        Self::OverLimit {
            what: "the memory taken by all of the sign's images together",
            limit: BUDGET_BYTES >> 20,
            unit: "MiB",
            remedy: "end some messages, use smaller or shorter images, or send one at a time",
        }
    }
}
