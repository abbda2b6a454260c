//! The part of a layout that says what the sign plays.

use std::path::Path;

use super::reader::{Problems, Table};
use crate::content::{Programme, Surface};

/// Reads the keys of `root` that describe content. Pictures are found from `base_dir`.
pub(super) fn read(
    root: &mut Table<'_>,
    _problems: &Problems,
    _base_dir: &Path,
    _surface: &Surface,
) -> Programme {
    root.get("scene");
    Programme::default()
}
