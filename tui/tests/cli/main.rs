//! The real binary, used as its users use it.

#![expect(clippy::unwrap_used, reason = "a test's helper fails by panicking")]

mod bring_up;
mod broker;
mod check;
mod cluster;
mod commands;
mod devices;
mod feed_command;
mod feeds;
mod firmware;
mod fonts;
mod help;
mod http_server;
mod lifecycle;
mod listeners;
mod mqtt;
mod pictures;
mod port;
mod preview;
mod problems;
mod pty;
mod reload;
mod sandbox;
mod settings;
mod state;
mod terminal;
mod unattended;
