//! The logic of the neopixel board: an I2C slave whose registers hold the colours of a strip.
//!
//! [`serve`] carries one transfer between a [`Port`] and the [`Registers`], and says whether the
//! strip is to be updated. [`Registers::latch`] then gives the [`Picture`] to send it.
//!
//! ```
//! use tilesign_neopixel::{Picture, Registers, register_count};
//!
//! let mut registers = Registers::<{ register_count(2) }>::POWER_ON;
//! assert_eq!(registers.latch(), Picture::Each(&[[0, 0, 0], [0, 0, 0]]));
//! ```

#![no_std]
#![forbid(unsafe_code)]

mod registers;
mod slave;

pub use registers::{Picture, Registers, register_count};
pub use slave::{End, Port, serve};
