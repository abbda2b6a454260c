//! Finds out what is on an I2C bus, and writes a first layout for it.
//!
//! Addresses are probed by reading: an empty write can report chips that are not there when a
//! Pi has two buses busy. No chip is sent more than a register's number, and a mux its channel.

mod bus_scan;
mod identify;
mod occupant;
mod probe;
mod starter_layout;

pub use self::bus_scan::{BusScan, ScanError};
pub use self::occupant::{Finding, Occupant};
pub use crate::compat::scan::*;
