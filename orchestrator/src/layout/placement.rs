//! The size of the canvas, and whether the tiles fit on it side by side.

use std::collections::HashMap;

use super::clashes::Clashes;
use super::draft::{Place, TileDraft, Wall};
use super::limits;
use super::reader::{Span, Table};
use crate::canvas::{Point, Rect, Size};

/// What `[canvas]` says. A side that it leaves out reaches to the furthest tile.
#[derive(Default)]
pub(super) struct StatedCanvas {
    width: Option<(u16, Span)>,
    height: Option<(u16, Span)>,
}

pub(super) fn read_canvas(root: &mut Table<'_>) -> StatedCanvas {
    let Some(mut table) = root.table("canvas") else {
        return StatedCanvas::default();
    };
    let [width, height] = ["width", "height"].map(|key| {
        let value = table.get(key)?;
        Some((value.integer(1..=limits::CANVAS_SIDE)?, value.span()))
    });
    table.finish();
    StatedCanvas { width, height }
}

/// The canvas's size, which is neither empty nor beyond the limits even after an error.
pub(super) fn check(wall: &Wall<'_>, stated: &StatedCanvas) -> Size {
    const STAND_IN: Size = Size::new(16, 8);
    let mut clashes = Clashes::default();
    check_overlaps(wall, &mut clashes);
    let width = side(wall, stated.width, "width", Rect::right, &mut clashes);
    let height = side(wall, stated.height, "height", Rect::bottom, &mut clashes);
    clashes.report(wall);

    let Some(((width, width_span), (height, height_span))) = width.zip(height) else {
        return STAND_IN;
    };
    let size = Size::new(width, height);
    if width.max(height) <= limits::CANVAS_SIDE && size.area() <= limits::CANVAS_PIXELS {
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
            limits::CANVAS_SIDE,
            limits::CANVAS_PIXELS
        ),
    );
    STAND_IN
}

fn placed<'a>(wall: &'a Wall<'_>) -> impl Iterator<Item = (&'a TileDraft, Place)> {
    let tiles = wall.tiles.iter();
    tiles.filter_map(|tile| Some((tile, tile.place?)))
}

/// One side's length, and the statement that decides it.
fn side(
    wall: &Wall<'_>,
    stated: Option<(u16, Span)>,
    key: &str,
    edge: fn(Rect) -> u16,
    clashes: &mut Clashes,
) -> Option<(u16, Span)> {
    let furthest = placed(wall)
        .map(|(_, place)| (edge(place.area), place.span))
        .max();
    let (Some((length, span)), Some((needed, _))) = (stated, furthest) else {
        return stated.or(furthest);
    };
    for (tile, place) in placed(wall).filter(|(_, place)| edge(place.area) > length) {
        clashes.add(place.span, (span, "the canvas ends here"), || {
            let (tile, area) = (wall.mention(tile), describe(place.area));
            (
                format!("{tile} ({area}) reaches off the canvas, whose {key} is {length}"),
                format!("move it, or set the canvas's {key} to {needed}"),
            )
        });
    }
    stated
}

/// Tiles are filed by the squares that they touch, so each meets only its neighbours.
fn check_overlaps(wall: &Wall<'_>, clashes: &mut Clashes) {
    let mut filed: HashMap<(u16, u16), Vec<(&TileDraft, Place)>> = HashMap::new();
    for (tile, place) in placed(wall) {
        let mut neighbours = squares(place.area)
            .filter_map(|square| filed.get(&square))
            .flatten();
        let Some(&(first, earlier)) = neighbours.find(|(_, other)| other.area.overlaps(place.area))
        else {
            for square in squares(place.area) {
                filed.entry(square).or_default().push((tile, place));
            }
            continue;
        };
        clashes.add(
            place.span,
            (earlier.span, "the other is placed here"),
            || {
                let (one, other) = (wall.mention(tile), wall.mention(first));
                let (area, other_area) = (describe(place.area), describe(earlier.area));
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
