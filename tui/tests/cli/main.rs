//! The real binary, used as its users use it.

#![expect(clippy::unwrap_used, reason = "a test's helper fails by panicking")]

mod check;
mod devices;
mod help;
mod lifetime;
mod preview;
mod pty;
mod sandbox;
mod settings;
mod steering;
mod terminal;
