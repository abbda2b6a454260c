//! Maps one large canvas onto many small LED matrices, and keeps them in step.
//!
//! ```text
//! layout, commands -> content(t) -> canvas -> a worker per bus: crop, orient, diff -> bus -> chips
//!                          status <- health <- readings and bus errors <------------------'
//! ```
//!
//! A [`layout::Layout`] describes the wall. The [`engine`] drives it through a
//! [`bus::Connector`], takes [`command::Command`]s and reports a [`status::Status`].
//! [`remote`] holds the control socket, the network services and the cluster of hosts.
//!
//! To run a whole sign, start with [`runner`], which puts these together and has an example.

pub mod address;
pub mod bus;
pub mod canvas;
pub mod chip;
pub mod command;
mod compat;
pub mod content;
pub mod doctor;
pub mod engine;
pub mod feed;
pub mod firmware_update;
pub mod layout;
mod memory;
pub mod remote;
pub mod runner;
pub mod scan;
mod state;
pub mod status;
pub mod time;
pub mod units;
mod watched_thread;
