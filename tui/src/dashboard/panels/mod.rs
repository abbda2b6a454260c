//! The parts of the screen. Each draws itself into any area, however small.

pub(super) mod buses;
pub(super) mod chips;
pub(super) mod detail;
pub(super) mod dialog;
pub(super) mod events;
pub(super) mod footer;
mod graph;
pub(super) mod header;
pub(super) mod help;
mod leds;
mod panel;
pub(super) mod problems;
pub(super) mod sign;
pub(super) mod wall;
