//! The logic of the RGB backpack: 8 x 8 LEDs in 4096 colours, on an SPI chain.
//!
//! [`Frames`] takes the bytes from the bus and passes older ones on. A [`Scanner`] lights a
//! [`Panel`] with the frame on show, a row at a time.
//!
//! ```
//! use tilesign_backpack::Frames;
//!
//! let mut frames = Frames::POWER_ON;
//! for byte in 1..=96 {
//!     frames.handle_byte(byte);
//! }
//! // The board is full, so its first byte is the next to go down the chain.
//! assert_eq!(frames.outgoing(), 1);
//! frames.handle_deselect();
//! ```

#![no_std]
#![forbid(unsafe_code)]

mod compat;
mod frames;
mod planes;
mod scanner;

#[doc(hidden)]
pub use compat::Shared;
pub use frames::{FrameAccess, Frames};
pub use planes::Columns;
pub use scanner::{Panel, Scanner};
