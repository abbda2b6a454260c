//! Counts the memory that parsing one answer takes, before it is taken.

use crate::feed::error::FeedError;
use crate::feed::limits::{MAX_DEPTH, MAX_PARSED_BYTES};
use crate::memory::Reservation;

/// A value and its key, in a list or a map that is half full.
const ITEM_BYTES: usize = 128;
/// A map allocates room for eleven fields as soon as it has one.
const MAP_BYTES: usize = 640;

#[derive(Default)]
pub(super) struct Allowance {
    spent: usize,
    memory: Reservation,
}

impl Allowance {
    pub(super) fn spend_text(&mut self, bytes: usize) -> Result<(), FeedError> {
        self.spent += bytes;
        if self.spent > MAX_PARSED_BYTES {
            let limit = MAX_PARSED_BYTES >> 20;
            return Err(FeedError::new(
                format!("the answer has too many fields: they are over the limit of {limit} MiB"),
                "ask the source for less",
            ));
        }
        Ok(self.memory.grow(bytes)?)
    }

    pub(super) fn spend_item(&mut self, text_bytes: usize) -> Result<(), FeedError> {
        self.spend_text(ITEM_BYTES + text_bytes)
    }

    pub(super) fn spend_map(&mut self) -> Result<(), FeedError> {
        self.spend_text(MAP_BYTES)
    }
}

pub(super) fn check_depth(depth: usize) -> Result<(), FeedError> {
    if depth <= MAX_DEPTH {
        return Ok(());
    }
    Err(FeedError::new(
        format!("the answer is nested deeper than the limit of {MAX_DEPTH} levels"),
        "check that this is the right source",
    ))
}
