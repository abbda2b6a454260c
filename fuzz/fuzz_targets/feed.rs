//! A feed's answer, read in the format that it seems to have, and as CSV.

#![no_main]

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use tempfile::TempDir;
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::engine::SavedState;
use tilesign_orchestrator::feed;
use tilesign_orchestrator::layout::Layout;

const FEEDS: &str = "
    feed.any.file = 'answer'
    feed.table = { file = 'answer', format = 'csv' }
    scene = [{ text = '{any:,.1f} {any[0].title} {any[-1].date:%c} {table[0].price:+05d}' }]
";

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a temporary folder"));
static LAYOUT: LazyLock<Layout> = LazyLock::new(|| {
    let source = format!("{FEEDS}{}", tilesign_fuzz::WALL);
    Layout::parse(&source, Path::new("sign.toml")).expect("the layout is valid")
});

fuzz_target!(|answer: &[u8]| {
    let path = FOLDER.path().join("answer");
    fs::write(&path, answer).expect("the folder is writable");
    let sign = tilesign_fuzz::resume(LAYOUT.clone(), SavedState::default());
    for feed in &LAYOUT.feeds {
        if let Ok(reading) = feed::read_sample(feed, &path) {
            let shown = sign
                .handle()
                .command(Command::Show(feed::cue(feed, &reading)));
            shown.expect("a sign takes every reading");
        }
    }
    tilesign_fuzz::play(sign);
});
