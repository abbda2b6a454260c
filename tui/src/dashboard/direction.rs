//! The directions of the arrow keys, and which tile lies next to which.

use tilesign_orchestrator::canvas::Rect;
use tilesign_orchestrator::status::TileStatus;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Left,
    Right,
    Up,
    Down,
}

/// The nearest tile that lies wholly to that side, preferring one in line.
pub(super) fn neighbour(tiles: &[TileStatus], from: usize, direction: Direction) -> Option<usize> {
    let here = tiles.get(from)?.area;
    let distance = |there: Rect| {
        let (ahead, aside) = match direction {
            Direction::Left => (
                here.origin.x.checked_sub(there.right())?,
                here.origin.y.abs_diff(there.origin.y),
            ),
            Direction::Right => (
                there.origin.x.checked_sub(here.right())?,
                here.origin.y.abs_diff(there.origin.y),
            ),
            Direction::Up => (
                here.origin.y.checked_sub(there.bottom())?,
                here.origin.x.abs_diff(there.origin.x),
            ),
            Direction::Down => (
                there.origin.y.checked_sub(here.bottom())?,
                here.origin.x.abs_diff(there.origin.x),
            ),
        };
        Some(u32::from(ahead) + 2 * u32::from(aside))
    };
    let candidates = tiles.iter().enumerate();
    let nearest = candidates
        .filter_map(|(index, tile)| Some((distance(tile.area)?, index)))
        .min();
    nearest.map(|(_, index)| index)
}
