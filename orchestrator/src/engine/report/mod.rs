//! What the engine records for status and the log.

mod events;
mod hardware;
mod problems;

pub(super) use events::EventLog;
pub(super) use hardware::{PeripheralReport, Reports, Throughput};
