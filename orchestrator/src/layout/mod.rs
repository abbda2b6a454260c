//! The description of a wall, read from TOML and checked.

mod model;

pub use model::{BlinkSource, BusId, BusSpec, Layout, OnExit, Tile};
