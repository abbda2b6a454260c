//! The control socket: a line of JSON each way, over a Unix socket.
//!
//! `docs/control-socket.md` gives the messages and the limits.

mod client;
mod connection;
#[cfg(feature = "fuzzing")]
mod fuzzing;
mod json_line;
mod limits;
mod listener;
mod protocol;
mod sampler;
mod server;
#[cfg(test)]
mod tests;

pub use client::{Client, ClientError, FullUpdate, Update, Watcher};
#[cfg(feature = "fuzzing")]
pub use fuzzing::command_in;
pub use limits::{PICTURE_PERIOD, STATUS_PERIOD};
pub use listener::{BindError, Listener};
pub use server::{serve, serve_current};
