//! What was set while the sign ran: settings, messages and values.
//!
//! The [`State`] is a map with a [`Slot`] for each of them. A slot holds a [`Record`]: a stamp, and
//! an entry or a deletion. There is one rule, [`State::merge`]: in each slot the later stamp wins.
//! The engine obeys the map, the state file holds it, and hosts exchange its records through the
//! broker. So a stale broker, a stale disk and a host that was away are all the same case.

mod clock;
mod file;
mod map;
mod record;
mod saved;
mod snapshot;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use clock::{CLOCK_TOLERANCE, ClockReading, SignClock, is_plausible};
pub(crate) use file::StateFile;
pub(crate) use map::State;
pub(crate) use record::{
    Entry, MessageEntry, Micros, Override, Record, SettingKind, Slot, Stamp, from_micros, to_micros,
};
pub use saved::SavedState;
pub(crate) use snapshot::Snapshot;
pub(crate) use writer::StateWriter;
