//! Reads the buses, the boards and the tiles, in the order that they refer to each other.

use super::document::TomlTable;
use super::{boards, buses, grid, tile};
use crate::layout::draft::WallDraft;
use crate::layout::problem::ProblemCollector;

pub(in crate::layout) fn read_wall<'a>(
    root: &mut TomlTable<'a>,
    problems: &'a ProblemCollector,
) -> WallDraft<'a> {
    let mut wall = WallDraft::new(buses::read(root), problems);
    boards::read(root, &mut wall);
    for table in root.tables("grid") {
        grid::read(table, &mut wall);
    }
    for table in root.tables("tile") {
        tile::read(table, &mut wall);
    }
    wall.tiles.sort_by_key(|tile| tile.entry);
    wall
}
