//! A layout file, in any encoding.

#![no_main]

use std::fs;
use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use tempfile::TempDir;
use tilesign_orchestrator::engine::SavedState;
use tilesign_orchestrator::layout::{Layout, Report};

/// Larger walls are only read, or drawing them would take all the time.
const MAX_PLAYED_PIXELS: usize = 8192;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a temporary folder"));

fuzz_target!(|file: &[u8]| {
    let path = FOLDER.path().join("sign.toml");
    fs::write(&path, file).expect("the folder is writable");
    match Layout::load(&path) {
        Ok(layout) => {
            drop(Report::of(&layout));
            if layout.canvas.area() <= MAX_PLAYED_PIXELS {
                tilesign_fuzz::play(tilesign_fuzz::resume(layout, SavedState::default()));
            }
        }
        Err(error) => drop(format!("{error} {error:?}")),
    }
});
