//! Draws every icon from its sheet, and checks that `docs/icons.md` lists the same ones.

use std::fmt::Write;
use std::fs;

use crate::files::{find, repository};

const FOLDER: &str = "orchestrator/src/content/icon";
const COLUMNS: usize = 4;
/// The width and height of one icon's part of the picture, in LEDs.
const CELL: (usize, usize) = (64, 24);
const ONE_COLOR: [(&str, &str); 1] = [("#wroygcb", "#ffb014")];
const RGB: [(&str, &str); 7] = [
    ("#w", "#fff"),
    ("r", "#f00"),
    ("o", "#ff8000"),
    ("y", "#ffd000"),
    ("g", "#0f0"),
    ("c", "#00e0ff"),
    ("b", "#0060ff"),
];

/// The name and emoji in each row of the page's tables.
fn listed() -> Vec<(String, String)> {
    let page = fs::read_to_string(repository().join("docs/icons.md")).unwrap();
    let rows = (page.lines()).filter_map(|line| line.strip_prefix("| `")?.split_once('`'));
    rows.map(|(name, emoji)| (name.to_owned(), emoji.replace([' ', '|'], "")))
        .collect()
}

/// The name and rows of every drawing.
fn drawings() -> Vec<(String, Vec<String>)> {
    let mut drawings = Vec::new();
    for file in find(&repository().join(FOLDER), "txt") {
        let sheet = fs::read_to_string(file).unwrap();
        for block in sheet.split("\n\n").filter(|it| !it.starts_with("//")) {
            let lines = block.lines().map(|line| line.split_whitespace());
            let mut lines: Vec<_> = lines.collect();
            while let Some(name) = lines[0].next() {
                let rows = lines[1..].iter_mut().map(|row| row.next().unwrap().into());
                drawings.push((name.to_owned(), rows.collect()));
            }
        }
    }
    drawings
}

/// A line for each run of `letters`. The picture's dash pattern turns it into round LEDs.
fn path(rows: &[String], letters: &str, left: usize, top: usize) -> String {
    let mut path = String::new();
    for (y, row) in (top..).zip(rows) {
        let cells: Vec<_> = (left..).zip(row.chars()).collect();
        for run in cells.split(|&(_, cell)| !letters.contains(cell)) {
            if let [(x, _), rest @ ..] = run {
                write!(path, "M{x} {y}h{}.1", rest.len()).unwrap();
            }
        }
    }
    path
}

pub(crate) fn draw() -> String {
    let (listed, drawings) = (listed(), drawings());
    let (width, height) = (COLUMNS * CELL.0, listed.len().div_ceil(COLUMNS) * CELL.1);
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{}"
 font-family="sans-serif" font-size="3.5" text-anchor="middle" fill="#bbb"
 stroke-width=".85" stroke-linecap="round" stroke-dasharray="0 1">
<rect width="{width}" height="{height}" fill="#080808"/>
"##,
        width * 4
    );
    for (index, (name, _)) in listed.iter().enumerate() {
        let (x, y) = (index % COLUMNS * CELL.0, index / COLUMNS * CELL.1);
        write!(svg, r#"<g transform="translate({x} {y})">"#).unwrap();
        for (_, rows) in drawings.iter().filter(|(each, _)| each == name) {
            let (left, top) = if rows.len() == 8 { (4, 6) } else { (14, 2) };
            for (colors, offset) in [(&ONE_COLOR[..], 0), (&RGB[..], 30)] {
                for (letters, color) in colors {
                    let path = path(rows, letters, left + offset, top);
                    if !path.is_empty() {
                        write!(svg, r#"<path stroke="{color}" d="{path}"/>"#).unwrap();
                    }
                }
            }
        }
        writeln!(svg, r#"<text x="32" y="22">{name}</text></g>"#).unwrap();
    }
    svg + "</svg>\n"
}

#[test]
fn the_page_lists_every_icon_with_its_emoji() {
    let listed = listed();
    let mut names: Vec<_> = listed.iter().map(|(name, _)| name.clone()).collect();
    let mut drawn: Vec<_> = drawings().into_iter().map(|(name, _)| name).collect();
    names.sort();
    drawn.sort();
    drawn.dedup();
    assert_eq!(names, drawn);

    let table = fs::read_to_string(repository().join(FOLDER).join("emoji.rs")).unwrap();
    for (name, emoji) in listed {
        let entry = table.split_once(&format!("(\"{name}\", \""));
        let mapped = entry.and_then(|(_, rest)| rest.split('"').next());
        assert_eq!(emoji, mapped.unwrap_or_default(), "{name}");
    }
}
