//! Stands in for `/dev/i2c-N` and `/dev/spidevB.S`, so that a test can run the real Linux bus code.
//!
//! ```text
//! program under test --open, ioctl, ...--> this crate, preloaded
//!                                               | Unix socket
//! test ---------------> FakeDevices: the kernel's rules -> a simulated Wall
//! ```
//!
//! The wall lives in the test's process. So the test can look at it and break it directly, and it
//! outlasts the program, as hardware does.
//!
//! ```no_run
//! # use std::process::Command;
//! # use tilesign_fake_devices::FakeDevices;
//! # use tilesign_orchestrator::layout::Layout;
//! let devices = FakeDevices::new(&Layout::load("sign.toml")?)?;
//! Command::new("tilesign")
//!     .args(["run", "sign.toml", "--headless", "--duration", "1s"])
//!     .envs(devices.env())
//!     .status()?;
//! println!("{}{:#?}", devices.picture().to_ascii(), devices.take_calls());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod call;
mod devices;
mod driver;
mod kernel;
mod names;
mod preload;
mod sysfs;

pub use call::{Call, Logged, Message, SpiTransfer, request};
pub use devices::{FakeDevices, is_preloaded};
pub use driver::{Driver, UsbAdapter};
pub use kernel::Options;
pub use sysfs::Sysfs;
