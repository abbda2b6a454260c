//! Chip families: pixels in, transfers out.

mod backpack;
mod board;
mod driver;
mod factory;
mod facts;
mod family;
mod ht16k33;
mod is31fl3731;
mod lit_picture;
mod max7219;
#[cfg(test)]
mod mock;
mod neopixel;
mod oled;
mod pca9622;
mod shadow;
#[cfg(test)]
mod tests;
mod wire;
pub(crate) mod xmega;

pub(crate) use board::outputs;
pub use board::{Board, Outputs, Wiring};
pub(crate) use driver::{
    ChainDriver, CheckResult, ChipDriver, ChipFault, ChipSettings, HostScan, I2cPort, Phase, Power,
    Readings, SpiPort, SyncState, Target,
};
pub(crate) use factory::{Driver, DriverOptions, driver};
pub(crate) use facts::{ClockStretching, WiringForm};
pub use family::Family;
