//! The `[[scene]]` tables.

use super::error::message_and_help;
use super::files::FileLoader;
use super::option::parse_with;
use super::schedule;
use crate::content::{
    ContentError, ElementKey, ElementSpec, KeySetter, ProgrammeBuilder, SceneId, Surface,
};
use crate::layout::problem::{ProblemCollector, Span};
use crate::layout::read::document::{TomlTable, TomlValue};

/// Where a scene and each of its keys stand in the layout.
pub(super) struct SceneSpans {
    header: Span,
    keys: Vec<(&'static str, Span)>,
}

impl SceneSpans {
    /// The place of a key's value, or of the whole scene if it lacks that key.
    pub(super) fn of(&self, key: &str) -> Span {
        let found = self.keys.iter().find(|&&(name, _)| name == key);
        found.map_or(self.header, |&(_, span)| span)
    }
}

pub(super) fn read(
    mut table: TomlTable<'_>,
    problems: &ProblemCollector,
    files: &FileLoader<'_>,
    surface: &Surface,
    builder: &mut ProgrammeBuilder,
) -> Option<(SceneId, SceneSpans)> {
    let (header, errors_before) = (table.span(), problems.errors());
    let mut spec = read_element(&mut table, files, builder);
    let [text, image, font, zone, time_zone] =
        ["text", "image", "font", "zone", "time_zone"].map(|key| table.get(key));
    let keys = ElementSpec::KEYS.iter().filter_map(|key| {
        let value = table.get(key.name).or_else(|| table.get(key.alias?))?;
        Some((key.name, value.span()))
    });
    let keys = keys.collect();
    let when = table.get("when").and_then(schedule::read_when);
    table.finish();

    let mut add = |spec| builder.add_scene(spec, when.clone().unwrap_or_default(), surface);
    let mut added = add(spec.clone());
    if let Err(error @ (ContentError::BadPicture(_) | ContentError::OverLimit { .. })) = &added
        && let Some(image) = image.filter(|_| problems.tolerates_files())
    {
        let (message, help) = message_and_help(error);
        spec.image = image.reject_file(message, help);
        added = add(spec);
    }
    let error = match added {
        Ok(id) => return Some((id, SceneSpans { header, keys })),
        Err(error) => error,
    };
    let culprit = match error {
        // Its text or image was given but could not be read, which has been reported.
        ContentError::EmptyScene if image.is_some() || problems.errors() > errors_before => {
            return None;
        }
        ContentError::UnknownFont { .. } => font,
        ContentError::UnknownZone { .. } => zone,
        ContentError::UnknownTimeZone(_) => time_zone,
        ContentError::BadPicture(_) => image,
        ContentError::OverLimit { .. } => image.xor(text),
        _ => None,
    };
    let (problem, remedy) = message_and_help(&error);
    problems.error(culprit.map_or(header, TomlValue::span), problem, remedy);
    None
}

/// Reads every key of an element that `table` has.
fn read_element(
    table: &mut TomlTable<'_>,
    files: &FileLoader<'_>,
    builder: &mut ProgrammeBuilder,
) -> ElementSpec {
    let mut spec = ElementSpec::default();
    for key in ElementSpec::KEYS {
        if let Some(value) = find_value(table, key) {
            let spec = &mut spec;
            match key.setter {
                KeySetter::Text(set) => value.string().map(|text| set(spec, text.to_owned())),
                KeySetter::Word(set) => parse_with(value, |word| set(spec, word)),
                KeySetter::Flag(set) | KeySetter::Switch(set) => {
                    value.boolean().map(|on| set(spec, on))
                }
                KeySetter::Font(set) => {
                    let font = value.string();
                    font.filter(|font| load_font(value, font, files, builder))
                        .map(|font| set(spec, font.to_owned()))
                }
                KeySetter::Picture(set) => {
                    (files.load_picture(value, builder)).map(|picture| set(spec, picture))
                }
            };
        }
    }
    if let Some((value, text)) = table.get("text").zip(spec.text.as_deref())
        && !spec.literal
    {
        for font in ProgrammeBuilder::fonts_in(text) {
            load_font(value, font, files, builder);
        }
    }
    spec
}

/// The value of `key` under either of its spellings.
fn find_value<'a>(
    table: &mut TomlTable<'a>,
    key: &ElementKey<ElementSpec>,
) -> Option<TomlValue<'a>> {
    let value = table.get(key.name);
    let Some((alias, second)) = key.alias.and_then(|alias| Some((alias, table.get(alias)?))) else {
        return value;
    };
    if value.is_some() {
        second.reject::<()>(
            format!("the {alias} is given twice"),
            format!("keep \"{}\" or \"{alias}\"", key.name),
        );
    }
    value.or(Some(second))
}

/// Loads a `font` that is a path, by which it is then known. False if its file is of no use.
fn load_font(
    value: TomlValue<'_>,
    font: &str,
    files: &FileLoader<'_>,
    builder: &mut ProgrammeBuilder,
) -> bool {
    !files.has_failed(ProgrammeBuilder::face_name(font))
        && (builder.font_to_load(font))
            .is_none_or(|path| files.load_font(value, path, path, builder).is_some())
}
