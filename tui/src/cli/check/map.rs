//! The wall as boxes. It keeps the order of all edges but not their distances, so that every tile
//! has room for its label.

use std::collections::BTreeMap;

use tilesign_orchestrator::layout::TileReport;

const LABEL_LINES: usize = 2;
/// A label and a space on either side.
const MARGINS: usize = 2;

// The lines that meet in a cell, as an index into `JOINTS`.
const UP: usize = 1;
const DOWN: usize = 2;
const LEFT: usize = 4;
const RIGHT: usize = 8;
const JOINTS: [char; 16] = [
    ' ', '│', '│', '│', '─', '┘', '┐', '┤', '─', '└', '┌', '├', '─', '┴', '┬', '┼',
];

/// Draws the tiles, numbered from 1. The error is the width needed, if that is over `widest`.
pub(super) fn draw(tiles: &[TileReport], max_width: usize) -> Result<String, usize> {
    let labels: Vec<_> = tiles.iter().zip(1..).map(label).collect();
    let label_width = labels
        .iter()
        .flatten()
        .map(|line| line.chars().count())
        .max();
    let across = tiles
        .iter()
        .map(|tile| (tile.area.origin.x, tile.area.right()));
    let down = tiles
        .iter()
        .map(|tile| (tile.area.origin.y, tile.area.bottom()));
    let (columns, width) = place_edges(across, label_width.unwrap_or(0) + MARGINS);
    let (rows, height) = place_edges(down, LABEL_LINES);
    if width > max_width {
        return Err(width);
    }

    let mut joints = vec![vec![0; width]; height];
    for area in tiles.iter().map(|tile| tile.area) {
        let (left, right) = (columns[&area.origin.x], columns[&area.right()]);
        let (top, bottom) = (rows[&area.origin.y], rows[&area.bottom()]);
        for (x, y) in (left..right).flat_map(|x| [(x, top), (x, bottom)]) {
            joints[y][x] |= RIGHT;
            joints[y][x + 1] |= LEFT;
        }
        for (x, y) in (top..bottom).flat_map(|y| [(left, y), (right, y)]) {
            joints[y][x] |= DOWN;
            joints[y + 1][x] |= UP;
        }
    }
    let draw_row = |row: Vec<usize>| row.into_iter().map(|joint| JOINTS[joint]).collect();
    let mut cells: Vec<Vec<_>> = joints.into_iter().map(draw_row).collect();
    for (tile, label) in tiles.iter().zip(&labels) {
        let (left, top) = (columns[&tile.area.origin.x], rows[&tile.area.origin.y]);
        for (row, line) in cells[top + 1..].iter_mut().zip(label) {
            for (cell, character) in row[left + 2..].iter_mut().zip(line.chars()) {
                *cell = character;
            }
        }
    }
    let line = |row: Vec<char>| String::from_iter(row).trim_end().to_owned() + "\n";
    Ok(cells.into_iter().map(line).collect())
}

fn label((tile, number): (&TileReport, usize)) -> [String; LABEL_LINES] {
    let arrow = match tile.rotate {
        90 => '→',
        180 => '↓',
        270 => '←',
        _ => '↑',
    };
    let place = tile.address.map(|address| address.to_string());
    [
        format!("{number:<2} {arrow}"),
        place.unwrap_or_else(|| tile.route.clone()),
    ]
}

/// The cell of each edge along one axis, with at least `inside` cells between a span's two edges;
/// and how many cells that takes.
fn place_edges(
    spans: impl Iterator<Item = (u16, u16)>,
    inside: usize,
) -> (BTreeMap<u16, usize>, usize) {
    // For each edge, the nearest start of a span that ends there.
    let mut edges = BTreeMap::new();
    for (start, end) in spans {
        edges.entry(start).or_insert(None);
        let nearest = edges.entry(end).or_insert(None);
        *nearest = Some(start).max(*nearest);
    }
    let (mut cells, mut next) = (BTreeMap::new(), 0);
    for (edge, start) in edges {
        let cell = start.map_or(next, |start| next.max(cells[&start] + inside + 1));
        cells.insert(edge, cell);
        next = cell + 1;
    }
    (cells, next)
}
