//! The part of a layout that says what the sign plays.

mod files;
mod scene;
mod schedule;

use std::path::Path;

use self::files::Files;
use super::limits;
use super::reader::{Problems, Table, Value, quoted};
use crate::canvas::{Point, Rect, Size};
use crate::content::{ContentError, Draft, Programme, Surface};

const MAX_ZONES: usize = 256;

/// Reads the keys of `root` that describe content. Pictures are found from `base_dir`.
pub(super) fn read(
    root: &mut Table<'_>,
    problems: &Problems,
    base_dir: &Path,
    surface: &Surface,
) -> Programme {
    // After an error in the wall, the canvas may lack tiles that zones are meant to lie on.
    let known_canvas =
        Some(surface.size()).filter(|size| problems.errors() == 0 && size.area() > 0);
    let mut draft = Draft::default();
    let files = Files::new(base_dir);

    if let Some(mut clock) = root.table("clock") {
        if let Some(value) = clock.get("time_zone")
            && let Some(name) = value.string()
        {
            accept(value, draft.set_time_zone(name));
        }
        clock.finish();
    }
    for entry in root
        .table("fonts")
        .map(Table::into_entries)
        .unwrap_or_default()
    {
        if let Some((name, path)) = entry.check_name(entry.key()).zip(entry.string()) {
            files.load_font(entry, name, path, &mut draft);
        }
    }
    let zones = root
        .get("zone")
        .and_then(|value| value.table_titled("[zone.NAME]"));
    let zones = zones.map(Table::into_entries).unwrap_or_default();
    if let Some(extra) = zones.get(MAX_ZONES) {
        extra.reject::<()>(
            format!("there are more than {MAX_ZONES} zones"),
            "join some of them",
        );
    }
    for entry in zones.into_iter().take(MAX_ZONES) {
        // A faulty zone is kept, so that its scenes are not reported as well.
        draft.add_zone(
            entry.key(),
            read_zone(entry, known_canvas).unwrap_or_default(),
        );
    }
    for table in root.tables("scene") {
        scene::read(table, problems, &files, surface.size(), &mut draft);
    }
    for table in root.tables("schedule") {
        if let Some(rule) = schedule::read(table, problems) {
            draft.add_rule(rule);
        }
    }
    draft.finish()
}

fn read_zone(entry: Value<'_>, canvas: Option<Size>) -> Option<Rect> {
    if !entry.raw().is_table() {
        return entry.reject("this zone has no name", "give it one, as in [zone.ticker]");
    }
    let name = entry.check_name(entry.key())?;
    let mut table = entry.table_titled(&format!("[zone.{name}]"))?;
    let at = table.read_or("at", (0, 0), |value| {
        value.pair(0..=limits::CANVAS_SIDE - 1)
    });
    let size = table.read_or("size", None, |value| {
        value.pair(1..=limits::CANVAS_SIDE).map(Some)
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

/// Reports a refusal at the value that caused it.
fn accept(value: Value<'_>, outcome: Result<(), ContentError>) -> Option<()> {
    let Err(error) = outcome else {
        return Some(());
    };
    let (problem, remedy) = explain(&error);
    value.reject(problem, remedy)
}

/// What is wrong, and how to mend it.
fn explain(error: &ContentError) -> (String, String) {
    let message = error.to_string();
    let remedy = match error {
        ContentError::EmptyScene => "add text = \"Hello\" or image = \"logo.png\"",
        ContentError::BadPicture(_) => "save it again as PNG, JPEG, BMP or GIF",
        ContentError::BadFont { .. } => "use a BDF file; otf2bdf and pcf2bdf convert other fonts",
        _ => {
            let (problem, remedy) = message.rsplit_once(": ").unwrap_or((&message, ""));
            return (problem.to_owned(), remedy.to_owned());
        }
    };
    (message, remedy.to_owned())
}
