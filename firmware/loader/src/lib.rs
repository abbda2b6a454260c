//! The logic of the matrix chip's boot loader: the same code runs in the chip and in the simulator.
//!
//! The owner of a [`Loader`] feeds it bus events and ticks. Whenever it then
//! [has work](Loader::has_work), the owner stops answering the bus and lets it [work](Loader::work).
//!
//! ```
//! use tilesign_loader::{Loader, Outcome};
//! use tilesign_protocol::update::{self, Polarity};
//!
//! let mut flash = [0xFF; update::APPLICATION_BYTES];
//! update::seal(&mut flash);
//!
//! let mut loader = Loader::new(Polarity::default(), false);
//! loader.tick(); // Nobody has spoken since the reset.
//! assert!(loader.has_work());
//! assert_eq!(loader.work(&mut flash), Outcome::StartApplication);
//! ```

#![no_std]
#![forbid(unsafe_code)]

mod flash;
mod loader;

pub use flash::Flash;
pub use loader::{Loader, Outcome};
