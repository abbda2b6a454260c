//! A sign's health at one moment. The JSON form of [`FullStatus`] is what `status --json` prints.

mod base;
mod full;
mod problem;

pub use base::{
    Alarm, BusState, BusStatus, Event, Register, Severity, Status, TileState, TileStatus,
};
pub use full::FullStatus;
pub use problem::Problem;
