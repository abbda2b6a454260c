//! Gets a transfer onto the wire: through muxes, between scanned rows, and around a failed bus.

mod controller;
mod direct;
mod meter;
mod mux;
mod open_bus;
mod row_scanner;
mod sda_monitor;

pub(super) use controller::{Controller, Port};
pub(crate) use direct::{DirectBuses, DirectPort, I2cLocation};
pub(super) use mux::Segment;
pub(super) use open_bus::OpenBus;
