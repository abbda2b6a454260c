//! Reads a whole layout, section by section.

use std::path::Path;

use super::draft::Wall;
use super::reader::{Finding, Problems, Span, Table, Value};
use super::settings::Settings;
use super::{Layout, LayoutError, Problem};
use super::{
    boards, buses, clashes, content, decode, grid, hosts, mux_reset, neighbours, network,
    placement, protection, segments, syntax, tile,
};
use crate::content::Surface;

/// The newest version of the format that this program knows.
const VERSION: i64 = 1;

impl Layout {
    /// Reads and checks a file in UTF-8, UTF-16 or Windows-1252.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LayoutError> {
        let (path, problems) = (path.as_ref(), Problems::default());
        let source = decode::read(path, &problems);
        conclude(&source, path, &problems)
    }

    /// Checks a layout's text. `path` names it in errors, and pictures are found relative to it.
    pub fn parse(source: &str, path: &Path) -> Result<Self, LayoutError> {
        let problems = Problems::default();
        let fits = decode::fits(source.len(), &problems);
        let source = decode::tidy(if fits { source } else { "" });
        conclude(&source, path, &problems)
    }
}

fn conclude(source: &str, path: &Path, problems: &Problems) -> Result<Layout, LayoutError> {
    let base_dir = path.parent().unwrap_or(Path::new(""));
    if problems.errors() == 0
        && let Some(mut layout) = read(source, base_dir, problems)
        && problems.errors() == 0
    {
        layout.warnings = Problem::locate_all(problems, source, path);
        return Ok(layout);
    }
    Err(LayoutError::new(problems, source, path))
}

/// The layout as far as it could be read; it is sound only if there were no errors.
fn read(source: &str, base_dir: &Path, problems: &Problems) -> Option<Layout> {
    let document = syntax::parse(source, problems)?;
    let mut root = Table::new(&document, Span::default(), "the layout".into(), problems);
    root.read_or("version", (), check_version)?;

    let settings = Settings::read(&mut root);
    let stated_canvas = placement::read_canvas(&mut root);
    let errors_before_wall = problems.errors();
    let mut wall = Wall::new(buses::read(&mut root), problems);
    boards::read(&mut root, &mut wall);
    for table in root.tables("grid") {
        grid::read(table, &mut wall);
    }
    for table in root.tables("tile") {
        tile::read(table, &mut wall);
    }
    wall.tiles.sort_by_key(|tile| tile.entry);
    let is_empty = wall.tiles.is_empty() && problems.errors() == errors_before_wall;

    clashes::check(&wall);
    let canvas = placement::check(&wall, &stated_canvas);
    let tiles = wall.sound_tiles();
    let buses = buses::conclude(&wall, &tiles);
    segments::check(&wall, &tiles);
    neighbours::check(&wall, &tiles);
    hosts::check(&wall);
    mux_reset::check(&wall);
    let limits = protection::read(&mut root);
    let network = network::read(&mut root, buses.iter().any(|bus| bus.host.is_some()));
    let patches: Vec<_> = tiles
        .iter()
        .map(|tile| (tile.area(), tile.board.depth))
        .collect();
    let programme = content::read(
        &mut root,
        problems,
        base_dir,
        &Surface::new(canvas, patches.clone()),
    );

    if !root.finish().any_of(&["grid", "tile"]) && is_empty {
        problems.add(Finding::error(
            None,
            "the layout has no tiles",
            "add a [bus.NAME] with its device, and a [[grid]] or a [[tile]] on it",
        ));
    }
    Some(Layout {
        canvas,
        rates: settings.rates,
        fps: settings.fps,
        brightness: settings.brightness,
        blink: settings.blink,
        on_exit: settings.on_exit,
        buses,
        tiles,
        programme,
        limits,
        network,
        host: None,
        patches,
        warnings: Vec::new(),
    })
}

/// None for a newer format, whose other keys this program cannot judge.
fn check_version(value: Value<'_>) -> Option<()> {
    match value.as_integer() {
        Some(VERSION) => {}
        Some(newer) if newer > VERSION => {
            return value.reject(
                format!(
                    "the layout is of version {newer}, and this tilesign reads version {VERSION}"
                ),
                "install a newer tilesign",
            );
        }
        _ => _ = value.expected::<()>("the format's number", format!("write version = {VERSION}")),
    }
    Some(())
}
