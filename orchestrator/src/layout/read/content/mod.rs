//! The part of a layout that says what the sign plays.

mod error;
mod files;
mod option;
mod scene;
mod schedule;

use std::collections::HashMap;
use std::path::Path;

use jiff::Timestamp;

use self::error::report_error;
use self::files::FileLoader;
pub(super) use self::option::parse_option;
use super::document::{TomlTable, TomlValue};
use crate::canvas::{Point, Rect, Size};
use crate::content::{Programme, ProgrammeBuilder, Surface};
use crate::layout::bounds;
use crate::layout::problem::{ProblemCollector, quoted};

const MAX_ZONES: usize = 256;

/// Reads the keys of `root` that describe content. Pictures are found from `base_dir`.
pub(in crate::layout) fn read_content(
    root: &mut TomlTable<'_>,
    problems: &ProblemCollector,
    base_dir: &Path,
    surface: &Surface,
) -> Programme {
    // After an error in the wall, the canvas may lack tiles that zones are meant to lie on.
    let known_canvas =
        Some(surface.size()).filter(|size| problems.errors() == 0 && size.area() > 0);
    let mut builder = ProgrammeBuilder::default();
    let files = FileLoader::new(base_dir);

    if let Some(mut clock) = root.table("clock") {
        if let Some(value) = clock.get("time_zone")
            && let Some(name) = value.string()
        {
            report_error(value, builder.set_time_zone(name));
        }
        clock.finish();
    }
    for entry in root
        .table("fonts")
        .map(TomlTable::into_entries)
        .unwrap_or_default()
    {
        if let Some((name, path)) = entry.check_name(entry.key()).zip(entry.string()) {
            files.load_font(entry, name, path, &mut builder);
        }
    }
    let zones = root
        .get("zone")
        .and_then(|value| value.table_titled("[zone.NAME]"));
    let zones = zones.map(TomlTable::into_entries).unwrap_or_default();
    if let Some(extra) = zones.get(MAX_ZONES) {
        extra.reject::<()>(
            format!("there are more than {MAX_ZONES} zones"),
            "join some of them",
        );
    }
    for entry in zones.into_iter().take(MAX_ZONES) {
        // A faulty zone is kept, so that its scenes are not reported as well.
        builder.add_zone(
            entry.key(),
            read_zone(entry, known_canvas).unwrap_or_default(),
        );
    }
    let scenes: HashMap<_, _> = (root.tables("scene"))
        .filter_map(|table| scene::read(table, problems, &files, surface, &mut builder))
        .collect();
    // After an error, a scene may lack a key or a zone, and warnings about it would mislead.
    if known_canvas.is_some() && problems.errors() == 0 {
        for (scene, warning) in builder.warnings(surface, Timestamp::now()) {
            problems.warning(
                scenes[&scene].of(warning.key),
                warning.message,
                warning.help,
            );
        }
    }
    for table in root.tables("schedule") {
        if let Some(rule) = schedule::read(table, problems) {
            builder.add_rule(rule);
        }
    }
    builder.finish()
}

fn read_zone(entry: TomlValue<'_>, canvas: Option<Size>) -> Option<Rect> {
    if !entry.raw().is_table() {
        return entry.reject("this zone has no name", "give it one, as in [zone.ticker]");
    }
    let name = entry.check_name(entry.key())?;
    let mut table = entry.table_titled(&format!("[zone.{name}]"))?;
    let at = table.read_or("at", (0, 0), |value| {
        value.pair(0..=bounds::CANVAS_SIDE - 1)
    });
    let size = table.read_or("size", None, |value| {
        value.pair(1..=bounds::CANVAS_SIDE).map(Some)
    });
    table.finish();
    let ((x, y), size, canvas) = (at?, size?, canvas?);
    let rest = (
        canvas.width.saturating_sub(x),
        canvas.height.saturating_sub(y),
    );
    let (width, height) = size.unwrap_or(rest);
    let area = Rect::new(Point::new(x, y), Size::new(width, height));
    if area.size.area() == 0 || width > rest.0 || height > rest.1 {
        return entry.reject(
            format!("zone {} reaches beyond the {canvas} canvas", quoted(name)),
            "change its \"at\" or its \"size\"; with no \"size\" it ends at the canvas's edges",
        );
    }
    Some(area)
}
