//! From values to errors and warnings: a file for each thing that can be wrong with a wall.

mod adapters;
mod buses;
mod conflicts;
mod duplicates;
mod hosts;
mod interference;
mod mux_reset;
mod placement;
mod row_scan;
mod segments;
mod wall;

pub(crate) use self::adapters::check_stretching;
pub(super) use self::row_scan::RowScanLoad;
pub(super) use self::segments::tiles_by_segment;
pub(super) use self::wall::{CheckedWall, check_wall};
