//! A BDF or PCF font, which a layout names.

#![no_main]

use std::fs;
use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use tempfile::TempDir;
use tilesign_orchestrator::engine::SavedState;
use tilesign_orchestrator::layout::Layout;

const SCENE: &str = "scene = [{ text = 'LI Ag éЖ', font = 'own.bdf' }]";

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a temporary folder"));

fuzz_target!(|file: &[u8]| {
    // A font's format is found from its content, and not from its name.
    fs::write(FOLDER.path().join("own.bdf"), file).expect("the folder is writable");
    let source = format!("{SCENE}{}", tilesign_fuzz::WALL);
    if let Ok(layout) = Layout::parse(&source, &FOLDER.path().join("sign.toml")) {
        tilesign_fuzz::play(tilesign_fuzz::resume(layout, SavedState::default()));
    }
});
