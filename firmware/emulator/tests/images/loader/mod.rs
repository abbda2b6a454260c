//! The boot loader, against docs/protocol.md.

mod faults;
mod host;
mod protocol;
mod timing;
