//! The files that were frozen of the release.

use std::fs;
use std::path::{Path, PathBuf};

pub(crate) fn frozen_path(name: &str) -> PathBuf {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/release/0.1.0")).join(name)
}

pub(crate) fn frozen_text(name: &str) -> String {
    fs::read_to_string(frozen_path(name)).unwrap()
}
