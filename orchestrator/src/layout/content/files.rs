//! The pictures and fonts that a layout names. Content opens no file anywhere else.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::accept;
use crate::content::{Draft, MAX_FONT_BYTES, PictureData};
use crate::layout::reader::{Value, quoted};

pub(super) struct Files<'a> {
    base_dir: &'a Path,
}

impl<'a> Files<'a> {
    pub(super) fn new(base_dir: &'a Path) -> Self {
        Self { base_dir }
    }

    pub(super) fn load_picture(&self, value: Value<'_>, draft: &mut Draft) -> Option<PictureData> {
        let bytes = self.load(value, value.string()?, PictureData::MAX_BYTES, draft)?;
        Some(bytes.into())
    }

    /// Makes the BDF file at `path` known as `name`.
    pub(super) fn load_font(
        &self,
        value: Value<'_>,
        name: &str,
        path: &str,
        draft: &mut Draft,
    ) -> Option<()> {
        let bytes = self.load(value, path, MAX_FONT_BYTES, draft)?;
        accept(value, draft.add_font(name, &bytes))
    }

    fn load(
        &self,
        value: Value<'_>,
        name: &str,
        most: usize,
        draft: &mut Draft,
    ) -> Option<Vec<u8>> {
        let path = self.base_dir.join(name);
        match read_at_most(&path, most) {
            Ok(Some(bytes)) => {
                draft.add_file(path);
                Some(bytes)
            }
            Ok(None) => value.reject(
                format!("{} is over the limit of {} MiB", quoted(name), most >> 20),
                "use a smaller file",
            ),
            Err(error) => value.reject(
                format!("cannot read {}: {error}", quoted(&path.to_string_lossy())),
                "give the file's path from the folder that the layout is in",
            ),
        }
    }
}

/// None if the file is longer.
fn read_at_most(path: &Path, most: usize) -> io::Result<Option<Vec<u8>>> {
    // Asked first, because opening a pipe would wait for a writer.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?
        .take(most as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok((bytes.len() <= most).then_some(bytes))
}
