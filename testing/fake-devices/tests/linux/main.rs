//! The Linux bus code, seen from the kernel's side.

#![expect(clippy::unwrap_used, reason = "a failure here fails the test")]

mod adapters;
mod i2c;
mod opening;
mod rig;
mod spi;
mod sysfs;
