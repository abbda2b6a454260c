//! The size of the canvas, and whether the tiles fit on it side by side.

use std::collections::HashMap;

use super::conflicts::ConflictList;
use crate::canvas::{Point, Rect, Size};
use crate::layout::bounds;
use crate::layout::draft::{Placement, StatedCanvas, TileDraft, WallDraft};
use crate::layout::problem::Span;

/// The canvas's size, which is neither empty nor beyond the limits even after an error.
pub(super) fn check(wall: &WallDraft<'_>, stated: &StatedCanvas) -> Size {
    const FALLBACK: Size = Size::new(16, 8);
    let mut conflicts = ConflictList::default();
    check_overlaps(wall, &mut conflicts);
    let width = side(wall, stated.width, "width", Rect::right, &mut conflicts);
    let height = side(wall, stated.height, "height", Rect::bottom, &mut conflicts);
    conflicts.report(wall);

    let Some(((width, width_span), (height, height_span))) = width.zip(height) else {
        return FALLBACK;
    };
    let size = Size::new(width, height);
    if width.max(height) <= bounds::CANVAS_SIDE && size.area() <= bounds::CANVAS_PIXELS {
        return size;
    }
    wall.problems.error(
        if width >= height {
            width_span
        } else {
            height_span
        },
        format!("this makes the canvas {size}, which is too large"),
        format!(
            "keep within {} pixels a side and {} in all",
            bounds::CANVAS_SIDE,
            bounds::CANVAS_PIXELS
        ),
    );
    FALLBACK
}

fn placed_tiles<'a>(wall: &'a WallDraft<'_>) -> impl Iterator<Item = (&'a TileDraft, Placement)> {
    let tiles = wall.tiles.iter();
    tiles.filter_map(|tile| Some((tile, tile.placement?)))
}

/// One side's length, and the statement that decides it.
fn side(
    wall: &WallDraft<'_>,
    stated: Option<(u16, Span)>,
    key: &str,
    edge: fn(Rect) -> u16,
    conflicts: &mut ConflictList,
) -> Option<(u16, Span)> {
    let furthest = placed_tiles(wall)
        .map(|(_, placement)| (edge(placement.area), placement.span))
        .max();
    let (Some((length, span)), Some((needed, _))) = (stated, furthest) else {
        return stated.or(furthest);
    };
    for (tile, placement) in
        placed_tiles(wall).filter(|(_, placement)| edge(placement.area) > length)
    {
        conflicts.add(placement.span, (span, "the canvas ends here"), || {
            let (tile, area) = (wall.display_name(tile), describe(placement.area));
            (
                format!("{tile} ({area}) reaches off the canvas, whose {key} is {length}"),
                format!("move it, or set the canvas's {key} to {needed}"),
            )
        });
    }
    stated
}

/// Tiles are indexed by the grid squares that they touch, so each is compared only with those
/// nearby.
fn check_overlaps(wall: &WallDraft<'_>, conflicts: &mut ConflictList) {
    let mut by_square: HashMap<(u16, u16), Vec<(&TileDraft, Placement)>> = HashMap::new();
    for (tile, placement) in placed_tiles(wall) {
        let mut neighbours = squares(placement.area)
            .filter_map(|square| by_square.get(&square))
            .flatten();
        let Some(&(first, earlier)) =
            neighbours.find(|(_, other)| other.area.overlaps(placement.area))
        else {
            for square in squares(placement.area) {
                by_square.entry(square).or_default().push((tile, placement));
            }
            continue;
        };
        conflicts.add(
            placement.span,
            (earlier.span, "the other is placed here"),
            || {
                let (one, other) = (wall.display_name(tile), wall.display_name(first));
                let (area, other_area) = (describe(placement.area), describe(earlier.area));
                (
                    format!("{one} ({area}) overlaps {other} ({other_area})"),
                    format!(
                        "change \"at\": the other tile ends before x = {} and y = {}",
                        earlier.area.right(),
                        earlier.area.bottom()
                    ),
                )
            },
        );
    }
}

fn squares(area: Rect) -> impl Iterator<Item = (u16, u16)> {
    const SIDE: u16 = 32;
    let across = area.origin.x / SIDE..area.right().div_ceil(SIDE);
    let down = area.origin.y / SIDE..area.bottom().div_ceil(SIDE);
    down.flat_map(move |y| across.clone().map(move |x| (x, y)))
}

fn describe(area: Rect) -> String {
    let Point { x, y } = area.origin;
    format!("{} at [{x}, {y}]", area.size)
}
