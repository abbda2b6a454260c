//! Gets a transfer onto the wire: through muxes, between scanned rows, and around a failed bus.

mod controller;
mod meter;
mod mux;
mod open_bus;
mod row_scanner;
mod sda_monitor;

pub(super) use controller::{Controller, Port};
pub(super) use mux::Segment;
pub(super) use open_bus::OpenBus;
