//! Chip families: pixels in, transfers out.

mod board;
mod driver;
mod drivers;
mod family;
#[cfg(test)]
mod mock;
pub(crate) mod xmega;

pub use board::{Board, Outputs, Wiring};
pub(crate) use driver::{
    ChainDriver, Checkup, ChipDriver, ChipSettings, Finding, HostScan, I2cPort, Power, Readings,
    SpiPort, Target, Timing,
};
pub(crate) use drivers::{Driver, DriverOptions, driver};
pub use family::Family;
