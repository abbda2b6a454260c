//! The real binary, used as its users use it.

#![expect(clippy::unwrap_used, reason = "a test's helper fails by panicking")]

mod broker;
mod check;
mod devices;
mod help;
mod hosts;
mod lifetime;
mod listeners;
mod mqtt;
mod preview;
mod pty;
mod sandbox;
mod settings;
mod steering;
mod terminal;
