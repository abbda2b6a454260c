//! The `[[scene]]` tables.

use std::path::Path;

use super::error::message_and_help;
use super::files::FileLoader;
use super::option::parse_option;
use super::schedule;
use crate::canvas::Size;
use crate::content::{ContentError, ProgrammeBuilder, SceneSpec};
use crate::layout::problem::ProblemCollector;
use crate::layout::read::document::{TomlTable, TomlValue};

pub(super) fn read(
    mut table: TomlTable<'_>,
    problems: &ProblemCollector,
    files: &FileLoader<'_>,
    canvas: Size,
    builder: &mut ProgrammeBuilder,
) {
    let (header, errors_before) = (table.span(), problems.errors());
    let [text, image, font, zone, time_zone] =
        ["text", "image", "font", "zone", "time_zone"].map(|key| table.get(key));
    let string = |value: Option<TomlValue<'_>>| Some(value?.string()?.to_owned());
    let [color, british] = ["color", "colour"].map(|key| table.get(key));
    if let (Some(_), Some(second)) = (color, british) {
        second.reject::<()>("the colour is given twice", "keep \"color\" or \"colour\"");
    }
    let spec = SceneSpec {
        text: string(text),
        literal: table
            .get("literal")
            .and_then(TomlValue::boolean)
            .unwrap_or(false),
        image: image.and_then(|value| files.load_picture(value, builder)),
        scroll: table.get("scroll").and_then(parse_option),
        speed: table.get("speed").and_then(parse_option),
        blink: table
            .get("blink")
            .and_then(TomlValue::boolean)
            .unwrap_or(false),
        duration: table.get("duration").and_then(parse_option),
        font: font.and_then(|value| read_font(value, files, builder)),
        color: color.or(british).and_then(parse_option),
        background: table.get("background").and_then(parse_option),
        align: table.get("align").and_then(parse_option),
        valign: table.get("valign").and_then(parse_option),
        wrap: table.get("wrap").and_then(TomlValue::boolean),
        fit: table.get("fit").and_then(parse_option),
        dither: table.get("dither").and_then(TomlValue::boolean),
        transition: table.get("transition").and_then(parse_option),
        zone: string(zone),
        time_zone: string(time_zone),
        countdown: table.get("countdown").and_then(parse_option),
    };
    let when = table.get("when").and_then(schedule::read_when);
    table.finish();

    let Err(error) = builder.add_scene(spec, when.unwrap_or_default(), canvas) else {
        return;
    };
    let culprit = match error {
        // Its text or image was given but could not be read, which has been reported.
        ContentError::EmptyScene if problems.errors() > errors_before => return,
        ContentError::UnknownFont { .. } => font,
        ContentError::UnknownZone { .. } => zone,
        ContentError::UnknownTimeZone(_) => time_zone,
        ContentError::BadPicture(_) => image,
        ContentError::OverLimit { .. } => image.xor(text),
        _ => None,
    };
    let (problem, remedy) = message_and_help(&error);
    problems.error(culprit.map_or(header, TomlValue::span), problem, remedy);
}

/// A font's name. One that is the path of a BDF file is loaded, and is known by that path.
fn read_font(
    value: TomlValue<'_>,
    files: &FileLoader<'_>,
    builder: &mut ProgrammeBuilder,
) -> Option<String> {
    let font = value.string()?;
    let face = ProgrammeBuilder::face_name(font);
    let extension = Path::new(face).extension();
    if extension.is_some_and(|extension| extension.eq_ignore_ascii_case("bdf"))
        && !builder.has_font(face)
    {
        files.load_font(value, face, face, builder)?;
    }
    Some(font.to_owned())
}
