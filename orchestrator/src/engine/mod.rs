//! Drives the wall: frames go out to every bus, and health comes back.
//!
//! ```text
//! SignHandle -> Renderer -> FrameQueue -> Worker -> BusScheduler -> Peripheral -> Target
//!      ^                                                               |            |
//!      '----------------------- Reports, EventLog <--------------------'            v
//!                                          bus <- OpenBus <- Controller <- Port <- Driver
//! ```
//!
//! The renderer and the workers are given the time, do what is due and say when to call again.
//! [`Sign`] gives each a thread, and [`SteppedSign`] runs them in turn on simulated time.

mod active_layout;
mod commands;
mod dimming;
mod error;
mod handle;
mod io;
mod lifecycle;
mod policy;
mod render;
mod report;
mod sign;
mod status;
mod stepped;
mod worker;

pub use error::CommandError;
pub use handle::SignHandle;
pub(crate) use io::{DirectBuses, DirectPort, I2cLocation};
pub use sign::Sign;
pub use stepped::SteppedSign;

pub use crate::compat::engine::*;
pub use crate::state::SavedState;
