//! The pictures and fonts that a layout names. Content opens no file anywhere else.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::error::message_and_help;
use crate::content::{MAX_FONT_BYTES, PictureData, ProgrammeBuilder};
use crate::layout::problem::quoted;
use crate::layout::read::document::TomlValue;

pub(super) struct FileLoader<'a> {
    base_dir: &'a Path,
    /// The names of the fonts that could not be loaded.
    failed_fonts: RefCell<Vec<String>>,
}

impl<'a> FileLoader<'a> {
    pub(super) fn new(base_dir: &'a Path) -> Self {
        Self {
            base_dir,
            failed_fonts: RefCell::default(),
        }
    }

    pub(super) fn load_picture(
        &self,
        value: TomlValue<'_>,
        builder: &mut ProgrammeBuilder,
    ) -> Option<PictureData> {
        let bytes = self.load(value, value.string()?, PictureData::MAX_BYTES, builder)?;
        Some(bytes.into())
    }

    /// Makes the font file at `path` known as `name`.
    pub(super) fn load_font(
        &self,
        value: TomlValue<'_>,
        name: &str,
        path: &str,
        builder: &mut ProgrammeBuilder,
    ) -> Option<()> {
        let bytes = self.load(value, path, MAX_FONT_BYTES, builder);
        let added = bytes.and_then(|bytes| match builder.add_font(name, bytes) {
            Ok(()) => Some(()),
            Err(error) => {
                let (message, help) = message_and_help(&error);
                value.reject_file(message, help)
            }
        });
        if added.is_none() {
            self.failed_fonts.borrow_mut().push(name.to_owned());
        }
        added
    }

    /// Whether a font of that name could not be loaded, which has been reported.
    pub(super) fn has_failed(&self, font: &str) -> bool {
        self.failed_fonts.borrow().iter().any(|name| name == font)
    }

    fn load(
        &self,
        value: TomlValue<'_>,
        name: &str,
        max: usize,
        builder: &mut ProgrammeBuilder,
    ) -> Option<Vec<u8>> {
        let path = self.base_dir.join(name);
        builder.add_file(path.clone());
        match read_at_most(&path, max) {
            Ok(Some(bytes)) => Some(bytes),
            Ok(None) => value.reject_file(
                format!("{} is over the limit of {} MiB", quoted(name), max >> 20),
                "use a smaller file",
            ),
            Err(error) => value.reject_file(
                format!("cannot read {}: {error}", quoted(&path.to_string_lossy())),
                "give the file's path from the folder that the layout is in",
            ),
        }
    }
}

/// None if the file is longer.
fn read_at_most(path: &Path, max: usize) -> io::Result<Option<Vec<u8>>> {
    // Asked first, because opening a pipe would wait for a writer.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?
        .take(max as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok((bytes.len() <= max).then_some(bytes))
}
