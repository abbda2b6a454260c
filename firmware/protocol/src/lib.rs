//! The register map of the XMEGA matrix chip, shared by its firmware, the simulator and the host.
//!
//! Every register is a 16-bit word, low byte first, and a burst moves on to the next address.
//! [`register`] lists the base protocol, and [`extension`] what tilesign's firmware adds to it.
//! [`update`] is how that firmware is replaced.
//!
//! ```
//! use tilesign_protocol::{Bitmap, Led};
//!
//! let mut bitmap = Bitmap::DARK;
//! bitmap.set(2, 7, Led::Blink);
//! assert_eq!(bitmap.columns[2], 0x8000);
//! ```

#![no_std]

mod bitmap;
mod control;
pub mod extension;
pub mod register;
mod straps;
pub mod update;

pub use bitmap::{Bitmap, COLUMNS, Led, ROWS};
pub use control::{Control, StaticLine};
pub use straps::{DEFAULT_ADDRESS, address_from_straps};

/// The shortest time from one row to the next. A chip told to go faster goes this fast.
pub const MIN_SCAN_PERIOD_US: u16 = 250;
