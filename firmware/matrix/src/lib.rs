//! The logic of the matrix chip: the same code runs in the firmware and in the simulator.
//!
//! [`Chip`] is the whole chip, less its pins and its clock. Its owner feeds it bus events, and asks
//! for a [`Row`] whenever the last has had its time.
//!
//! ```
//! use tilesign_matrix::{Calibration, Chip};
//!
//! let mut chip = Chip::new(0x21, Calibration::BLANK);
//! assert!(chip.start(0x21));
//! for byte in [0x02, 0b11, 0x00] {
//!     chip.receive(byte, 0); // Register 0x02: row 0 of column 2 is on.
//! }
//! chip.stop();
//!
//! let row = chip.next_row().expect("the chip scans after reset");
//! assert_eq!((row.index(), row.on_columns, row.length_ticks), (0, 0b100, 500));
//! ```
//!
//! The firmware runs the same [`parts`] at two priorities.

#![no_std]
#![forbid(unsafe_code)]

mod blink;
mod chip;
mod compat;
mod frames;
mod registers;
mod scanner;
mod sensors;
mod slave;
mod time_base;

pub use chip::Chip;
pub use registers::Lines;
pub use scanner::Row;
pub use sensors::Calibration;
pub use tilesign_protocol::address_from_straps;

/// What a [`Chip`] is made of.
///
/// The bus cannot wait for a division. So the firmware runs [`Slave`](parts::Slave) in an interrupt
/// handler, and the rest in its main loop, which borrows the [`Registers`](parts::Registers) a
/// moment at a time through [`RegisterAccess`](parts::RegisterAccess).
pub mod parts {
    #[doc(hidden)]
    pub use crate::compat::Shared;
    pub use crate::registers::{RegisterAccess, Registers, refresh_checksum};
    pub use crate::scanner::Scanner;
    pub use crate::sensors::Sensors;
    pub use crate::slave::Slave;
}

/// Microseconds in a timer tick, if the oscillator is exact: 32 MHz divided by 64.
pub const TICK_US: u16 = 2;
/// The least time that a row stays dark before the next, so that it does not ghost into it.
pub const BLANKING_TICKS: u16 = 5;
