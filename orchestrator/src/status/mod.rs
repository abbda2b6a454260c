//! A sign's health at one moment. The JSON form of [`FullStatus`] is what `status --json` prints.

mod base;
mod dimming;
mod full;
mod message;
mod problem;
mod value;

pub use base::{
    Alarm, BusState, BusStatus, Event, Register, Severity, Status, TileState, TileStatus,
};
pub use dimming::{Dimming, DimmingCause};
pub use full::FullStatus;
pub use message::{HiddenBy, MessageStatus};
pub use problem::Problem;
pub use value::ValueStatus;
