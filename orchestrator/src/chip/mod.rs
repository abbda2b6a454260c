//! Chip families: pixels in, transfers out.

mod board;

pub use board::{Board, Family};
