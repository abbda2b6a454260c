//! The system's fonts for the scripts that need shaping, which are too large to build in.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use parking_lot::Mutex;

use super::outline::OutlineFont;
use super::script::{needs_shaping, script_of};

/// A font for one of these scripts is under a tenth of this. Larger ones are for Chinese.
const MAX_BYTES: u64 = 4 << 20;

/// Deep enough for any distribution, and an end to links that lead in a circle.
const MAX_DEPTH: usize = 4;

type Found = Option<Arc<OutlineFont>>;

/// What the search found for each script's name and weight.
static SEARCHED: Mutex<Vec<((&str, bool), Found)>> = Mutex::new(Vec::new());

/// A font for the script of `letter`. The disk is searched once for each script and weight.
pub(super) fn font_for(letter: char, is_bold: bool) -> Found {
    let script = needs_shaping(script_of(letter))?;
    let key = (script, is_bold);
    let mut searched = SEARCHED.lock();
    if let Some((_, found)) = searched.iter().find(|(known, _)| *known == key) {
        return found.clone();
    }
    let found = search(script, is_bold, first_consonant(letter)).map(Arc::new);
    searched.push((key, found.clone()));
    found
}

/// A letter that every font for the script has, so that the choice does not depend on which text
/// came first. All these scripts have a consonant at this place in their main block.
fn first_consonant(letter: char) -> char {
    let blocks = (0x900..0x1100).step_by(0x40).chain([0x1780]);
    let mut consonants = blocks.filter_map(|block| char::from_u32(block + 0x1A));
    let found = consonants.find(|&it| it.is_alphabetic() && script_of(it) == script_of(letter));
    found.unwrap_or(letter)
}

fn search(script: &str, is_bold: bool, letter: char) -> Option<OutlineFont> {
    let folders = env::var_os("XDG_DATA_DIRS").filter(|folders| !folders.is_empty());
    let folders = folders.unwrap_or_else(|| "/usr/local/share:/usr/share".into());
    let mut files = Vec::new();
    for folder in env::split_paths(&folders) {
        list_fonts(&folder.join("fonts"), MAX_DEPTH, &mut files);
    }
    let weight = if is_bold { "-Bold." } else { "-Regular." };
    let noto = format!("NotoSans{script}-");
    files.sort_by_cached_key(|file| {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let merits = [&noto, script, weight, "Sans"].map(|word| name.contains(word));
        (Reverse(merits), file.clone())
    });
    let mut fonts = (files.iter()).filter_map(|file| OutlineFont::new(fs::read(file).ok()?));
    fonts.find(|font| font.id_of(letter).is_some())
}

fn list_fonts(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) {
    for path in (fs::read_dir(folder).into_iter().flatten().flatten()).map(|entry| entry.path()) {
        let is_font = (path.extension()).is_some_and(|it| it == "ttf" || it == "otf");
        match fs::metadata(&path) {
            Ok(found) if found.is_dir() && depth > 0 => list_fonts(&path, depth - 1, files),
            Ok(found) if found.is_file() && is_font && found.len() <= MAX_BYTES => files.push(path),
            _ => {}
        }
    }
}
