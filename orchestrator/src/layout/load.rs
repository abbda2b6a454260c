//! Reads a whole layout, section by section.

use std::path::Path;

use super::check::{CheckedWall, check_wall};
use super::model::Layout;
use super::problem::{LayoutError, LayoutProblem, ProblemCollector, RawProblem, Span};
use super::read::{
    SignOptions, TomlTable, TomlValue, check_source_length, normalize_source, parse_toml,
    read_canvas, read_content, read_feeds, read_limits, read_network, read_source, read_wall,
};
use crate::content::Surface;

/// The newest version of the format that this program knows.
const VERSION: i64 = 1;

impl Layout {
    /// Reads and checks a file in UTF-8, UTF-16 or Windows-1252.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LayoutError> {
        let (path, problems) = (path.as_ref(), ProblemCollector::default());
        let source = read_source(path, &problems);
        layout_or_error(&source, path, &problems)
    }

    /// Checks a layout's text. `path` names it in errors, and pictures are found relative to it.
    pub fn parse(source: &str, path: &Path) -> Result<Self, LayoutError> {
        let problems = ProblemCollector::default();
        layout_or_error(&accept_source(source, &problems), path, &problems)
    }
}

/// Checks and normalizes text that did not come from a file.
pub(super) fn accept_source(source: &str, problems: &ProblemCollector) -> String {
    let fits = check_source_length(source.len(), problems);
    normalize_source(if fits { source } else { "" })
}

pub(super) fn layout_or_error(
    source: &str,
    path: &Path,
    problems: &ProblemCollector,
) -> Result<Layout, LayoutError> {
    let base_dir = path.parent().unwrap_or(Path::new(""));
    if problems.errors() == 0
        && let Some(mut layout) = read(source, base_dir, problems)
        && problems.errors() == 0
    {
        layout.warnings = LayoutProblem::locate_all(problems, source, path);
        return Ok(layout);
    }
    Err(LayoutError::new(problems, source, path))
}

/// The layout as far as it could be read. It is valid only if there were no errors.
fn read(source: &str, base_dir: &Path, problems: &ProblemCollector) -> Option<Layout> {
    let document = parse_toml(source, problems)?;
    let mut root = TomlTable::new(&document, Span::default(), "the layout".into(), problems);
    root.read_or("version", (), check_version)?;

    let options = SignOptions::read(&mut root);
    let stated_canvas = read_canvas(&mut root);
    let errors_before_wall = problems.errors();
    let wall = read_wall(&mut root, problems);
    let is_empty = wall.tiles.is_empty() && problems.errors() == errors_before_wall;

    let CheckedWall {
        canvas,
        tiles,
        buses,
    } = check_wall(&wall, &stated_canvas);
    let limits = read_limits(&mut root);
    let network = read_network(&mut root, buses.iter().any(|bus| bus.host.is_some()));
    let broker = network.mqtt.as_ref().map(|mqtt| &mqtt.broker);
    let feeds = read_feeds(&mut root, base_dir, broker);
    let tile_depths: Vec<_> = tiles
        .iter()
        .map(|tile| (tile.area(), tile.board.depth))
        .collect();
    let programme = read_content(
        &mut root,
        problems,
        base_dir,
        &Surface::new(canvas, tile_depths.clone()),
    );

    if !root.finish().any_of(&["grid", "tile"]) && is_empty {
        problems.add(RawProblem::error(
            None,
            "the layout has no tiles",
            "add a [bus.NAME] with its device, and a [[grid]] or a [[tile]] on it",
        ));
    }
    Some(Layout {
        canvas,
        rates: options.rates,
        fps: options.fps,
        brightness: options.brightness,
        blink: options.blink,
        on_exit: options.on_exit,
        buses,
        tiles,
        programme,
        limits,
        network,
        feeds,
        host: None,
        tile_depths,
        warnings: Vec::new(),
    })
}

/// None for a newer format, whose other keys this program cannot judge.
fn check_version(value: TomlValue<'_>) -> Option<()> {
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
