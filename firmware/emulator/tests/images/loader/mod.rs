//! The boot loader, against docs/protocol.md.

mod faults;
pub(crate) mod host;
mod protocol;
mod timing;
