//! Why a transfer or an open failed.

use super::Device;

/// Why a transfer failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BusError {
    /// An address or a byte was not acknowledged. Earlier bytes may have taken effect.
    #[error("no answer")]
    Nak,
    /// Arbitration was lost or the transfer was cut short. Trying again may help.
    #[error("transfer disturbed")]
    Disturbed,
    /// A line is held low. Each try costs up to a second, so trying again at once does harm.
    #[error("bus stuck")]
    Stuck,
    /// The adapter is gone, and must be opened again.
    #[error("adapter unplugged")]
    Unplugged,
    /// A kernel driver owns the address, so nothing was sent.
    #[error("address in use by a kernel driver")]
    Claimed,
}

/// Why a device could not be opened, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, miette::Diagnostic)]
#[error("cannot open {device}: {reason}")]
pub struct OpenError {
    /// The device.
    pub device: Device,
    /// What the system said.
    pub reason: String,
    /// How to mend it.
    #[help]
    pub remedy: Option<String>,
}

impl OpenError {
    pub(super) const IN_USE: &str = "another tilesign is already driving it";

    /// Whether a running sign has the device.
    pub fn is_in_use(&self) -> bool {
        self.reason == Self::IN_USE
    }
}
