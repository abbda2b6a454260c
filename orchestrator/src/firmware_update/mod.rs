//! Finds out which firmware a wall's XMEGA tiles have, and replaces it over the bus.
//!
//! A [`FirmwareImage`] is a checked `.hex` file. An [`Updater`] has the buses to itself, so the
//! sign must be stopped. `docs/protocol.md` describes the boot loader that it talks to.

mod image;
mod installed;
mod transfer;
mod updater;

pub use self::image::{FirmwareImage, ImageError};
pub(crate) use self::installed::read_report;
pub use self::installed::{InstalledFirmware, describe_polarity};
pub use self::transfer::UpdateError;
pub use self::updater::{TileUpdate, UpdateOptions, UpdateOutcome, Updater, UpdaterError};
