//! The manual: its links lead somewhere, and its pictures are up to date.

#![expect(clippy::unwrap_used, reason = "a test's helper fails by panicking")]

mod files;
mod icons;
mod links;
mod pictures;
mod schematic;
mod specimens;
mod wiring;
