//! LED matrix chips and their buses, simulated from bytes and time.
//!
//! A [`Wall`] is built from a layout and stands in for the machine's device files. It knows nothing
//! of the drivers: what its LEDs show follows from the bytes that reached each chip, and when.
//!
//! ```
//! # use std::{path::Path, sync::Arc};
//! # use tilesign_orchestrator::{address::ChipAddress, layout::Layout};
//! # use tilesign_orchestrator::bus::{Bus, Connector, Device};
//! # use tilesign_orchestrator::time::{Clock, ManualClock};
//! let source = r#"
//!     bus.main = { device = "/dev/i2c-1" }
//!     tile = [{ board = "xmega-16x8", bus = "main", address = 0x39, at = [0, 0] }]
//! "#;
//! let wall = tilesign_simulator::Wall::new(&Layout::parse(source, Path::new("sign.toml"))?);
//! let clock = Arc::new(ManualClock::default());
//! if let Bus::I2c(mut bus) = wall.open(Device::I2c(1), 400_000, clock.clone())? {
//!     bus.write(ChipAddress::new(0x39)?, &[0x01, 0b11, 0x00])?;
//! }
//! assert!(wall.picture(clock.now()).to_ascii().starts_with(".#.."));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Conditions`] say how imperfect the hardware is, and a [`Fault`] breaks it further.

mod chip;
mod conditions;
mod fault;
mod record;
mod time;
mod wall;
mod wire;

pub use chip::BaseChip;
pub use conditions::{Conditions, Lateness, Tiles, Unmapped};
pub use fault::{Fault, FaultError, Target};
pub use record::{Counters, Offence, Scan, Transfer, Violation};
pub use wall::{TileView, Wall};
