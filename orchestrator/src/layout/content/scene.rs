//! The `[[scene]]` tables.

use std::path::Path;
use std::str::FromStr;

use toml::de::DeValue;

use super::files::Files;
use super::{explain, schedule};
use crate::canvas::Size;
use crate::content::{ContentError, Draft, ParseValueError, SceneSpec};
use crate::layout::reader::{Problems, Table, Value, quoted};

pub(super) fn read(
    mut table: Table<'_>,
    problems: &Problems,
    files: &Files<'_>,
    canvas: Size,
    draft: &mut Draft,
) {
    let (header, errors_before) = (table.span(), problems.errors());
    let [text, image, font, zone, time_zone] =
        ["text", "image", "font", "zone", "time_zone"].map(|key| table.get(key));
    let string = |value: Option<Value<'_>>| Some(value?.string()?.to_owned());
    let [color, british] = ["color", "colour"].map(|key| table.get(key));
    if let (Some(_), Some(second)) = (color, british) {
        second.reject::<()>("the colour is given twice", "keep \"color\" or \"colour\"");
    }
    let spec = SceneSpec {
        text: string(text),
        literal: table
            .get("literal")
            .and_then(Value::boolean)
            .unwrap_or(false),
        image: image.and_then(|value| files.load_picture(value, draft)),
        scroll: table.get("scroll").and_then(word),
        speed: table.get("speed").and_then(word),
        blink: table.get("blink").and_then(Value::boolean).unwrap_or(false),
        duration: table.get("duration").and_then(word),
        font: font.and_then(|value| read_font(value, files, draft)),
        color: color.or(british).and_then(word),
        background: table.get("background").and_then(word),
        align: table.get("align").and_then(word),
        valign: table.get("valign").and_then(word),
        wrap: table.get("wrap").and_then(Value::boolean),
        fit: table.get("fit").and_then(word),
        dither: table.get("dither").and_then(Value::boolean),
        transition: table.get("transition").and_then(word),
        zone: string(zone),
        time_zone: string(time_zone),
        countdown: table.get("countdown").and_then(word),
    };
    let when = table.get("when").and_then(schedule::read_when);
    table.finish();

    let Err(error) = draft.add_scene(spec, when.unwrap_or_default(), canvas) else {
        return;
    };
    let culprit = match error {
        // Its text or image was there, and has been reported.
        ContentError::EmptyScene if problems.errors() > errors_before => return,
        ContentError::UnknownFont { .. } => font,
        ContentError::UnknownZone { .. } => zone,
        ContentError::UnknownTimeZone(_) => time_zone,
        ContentError::BadPicture(_) => image,
        ContentError::OverLimit { .. } => image.xor(text),
        _ => None,
    };
    let (problem, remedy) = explain(&error);
    problems.error(culprit.map_or(header, Value::span), problem, remedy);
}

/// A font's name. One that is the path of a BDF file is loaded, and is known by that path.
fn read_font(value: Value<'_>, files: &Files<'_>, draft: &mut Draft) -> Option<String> {
    let font = value.string()?;
    let face = Draft::face_name(font);
    let extension = Path::new(face).extension();
    if extension.is_some_and(|extension| extension.eq_ignore_ascii_case("bdf"))
        && !draft.has_font(face)
    {
        files.load_font(value, face, face, draft)?;
    }
    Some(font.to_owned())
}

/// A value read by the same rules as on the command line and in JSON.
pub(super) fn word<T: FromStr<Err = ParseValueError>>(value: Value<'_>) -> Option<T> {
    let text = match value.raw() {
        DeValue::String(text) => text.trim().to_owned(),
        DeValue::Float(number) => number.as_str().to_owned(),
        DeValue::Datetime(when) => when.to_string(),
        _ => value
            .as_integer()
            .map(|number| number.to_string())
            .unwrap_or_default(),
    };
    match text.parse() {
        Ok(word) => Some(word),
        Err(error) => {
            let key = quoted(value.key());
            let problem = match text.as_str() {
                "" => format!("this is not a value for {key}"),
                text => format!("{} is not a value for {key}", quoted(text)),
            };
            value.reject(problem, format!("write {}", error.expected()))
        }
    }
}
