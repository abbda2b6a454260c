//! Runs every check that needs only the file.

use super::{buses, duplicates, hosts, interference, mux_reset, placement, segments};
use crate::canvas::Size;
use crate::layout::draft::{StatedCanvas, WallDraft};
use crate::layout::model::{BusSpec, Tile};

/// What could be made of a wall. It is fit to use only if there were no errors.
pub(in crate::layout) struct CheckedWall {
    pub canvas: Size,
    pub tiles: Vec<Tile>,
    pub buses: Vec<BusSpec>,
}

/// The order matters: some checks stay silent after an error, which may be the real cause.
pub(in crate::layout) fn check_wall(
    wall: &WallDraft<'_>,
    stated_canvas: &StatedCanvas,
) -> CheckedWall {
    duplicates::check(wall);
    let canvas = placement::check(wall, stated_canvas);
    let tiles = wall.complete_tiles();
    let buses = buses::resolve(wall, &tiles);
    segments::check(wall, &tiles);
    interference::check(wall, &tiles);
    hosts::check(wall);
    mux_reset::check(wall);
    CheckedWall {
        canvas,
        tiles,
        buses,
    }
}
