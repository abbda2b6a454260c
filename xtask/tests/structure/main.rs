//! The structure of the workspace's source: imports run one way.

#![expect(clippy::unwrap_used, reason = "a test's helper fails by panicking")]

mod cycles;
mod imports;
mod layers;
mod sources;
