//! The real binary, used as its users use it.

#![expect(clippy::unwrap_used, reason = "a test's helper fails by panicking")]

mod broker;
mod check;
mod devices;
mod first_hour;
mod help;
mod hosts;
mod lifetime;
mod listeners;
mod mqtt;
mod preview;
mod pty;
mod reload;
mod sandbox;
mod settings;
mod state;
mod steering;
mod terminal;
