//! Chip families: pixels in, transfers out.

mod board;
mod driver;
mod drivers;
#[cfg(test)]
mod mock;
pub(crate) mod xmega;

pub use board::{Board, Family};
pub(crate) use driver::{
    Checkup, ChipDriver, ChipSettings, Finding, I2cPort, Power, Readings, Target, Timing,
};
pub(crate) use drivers::driver;
