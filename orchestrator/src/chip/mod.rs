//! Chip families: pixels in, transfers out.

pub(crate) mod backpack;
mod board;
mod driver;
mod drivers;
mod family;
mod ht16k33;
mod is31fl3731;
mod look;
mod max7219;
#[cfg(test)]
mod mock;
mod neopixel;
mod oled;
mod pca9622;
mod shadow;
#[cfg(test)]
mod tests;
pub(crate) mod xmega;

pub(crate) use board::outputs;
pub use board::{Board, Outputs, Wiring};
pub(crate) use driver::{
    ChainDriver, Checkup, ChipDriver, ChipSettings, Finding, HostScan, I2cPort, Power, Readings,
    SpiPort, Target, Timing,
};
pub(crate) use drivers::{Driver, DriverOptions, driver};
pub use family::Family;
