//! Runs the linked firmware images in tests.
//!
//! [`avr`] is a processor with no memory of its own, and [`xmega::Xmega`] and [`tiny::Tiny`] are
//! the ATxmega8E5 and the ATtiny85 around one. An [`i2c::Bus`] drives chips edge by edge, and a
//! [`leds::Recording`] says what an XMEGA's pins lit.
//!
//! It is strict: whatever it does not model, and whatever the datasheet forbids, is a [`Fault`].
//! It is also independent: it takes no address or constant from the firmware.
//!
//! ```no_run
//! use std::time::Duration;
//! use tilesign_emulator::xmega::{Board, Xmega};
//! use tilesign_emulator::{Image, i2c::Bus};
//!
//! let image = Image::load("target/firmware/matrix.elf")?;
//! let mut bus = Bus::new(400_000, vec![Xmega::new(&image, Board::default())?]);
//! bus.wait(Duration::from_millis(20))?;
//! bus.write(0x39, &[0x00, 0x03, 0x00])?;
//!
//! bus.devices[0].record();
//! bus.wait(Duration::from_millis(80))?;
//! println!("{:?}", bus.devices[0].recording().lit_time(0, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod avr;
mod fault;
pub mod i2c;
mod image;
pub mod leds;
pub mod tiny;
pub mod xmega;

pub use fault::{Cause, Fault};
pub use image::{Image, ImageError};
