//! A copy of the last layout that played, for an unattended sign to fall back on.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tilesign_orchestrator::remote::SignControl;
use tilesign_orchestrator::status::Problem;
use tokio::task::spawn_blocking;

const LAYOUT_UNSAVED: &str = "layout-unsaved";

/// The copy holds only the layout's text. Pictures and fonts are read from where they always were.
pub(super) struct LastGood {
    /// None for a process that has no state folder.
    file: Option<PathBuf>,
    source: Option<String>,
    is_saved: bool,
}

impl LastGood {
    pub(super) fn read(file: Option<PathBuf>) -> Self {
        Self {
            source: file.as_ref().and_then(|file| fs::read_to_string(file).ok()),
            file,
            is_saved: true,
        }
    }

    pub(super) fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    pub(super) const fn is_saved(&self) -> bool {
        self.is_saved
    }

    /// Nothing is written if the text is the same, so a restart does not wear the SD card.
    pub(super) fn set(&mut self, source: String) {
        self.is_saved &= self.source.as_ref() == Some(&source);
        self.source = Some(source);
    }

    /// A copy that cannot be written is a problem of `sign`.
    pub(super) async fn save(&mut self, sign: &dyn SignControl) {
        if std::mem::replace(&mut self.is_saved, true) {
            return;
        }
        let (Some(file), Some(source)) = (&self.file, self.source.clone()) else {
            return;
        };
        let path = file.clone();
        let written = spawn_blocking(move || write_whole(&path, &source)).await;
        match written.unwrap_or_else(|panic| Err(panic.into())) {
            Ok(()) => sign.clear(LAYOUT_UNSAVED, "", "a copy of the layout is saved"),
            Err(error) => {
                self.is_saved = false;
                sign.raise(Problem::warning(
                    LAYOUT_UNSAVED,
                    format!(
                        "cannot keep a copy of the layout in {}: {error}",
                        file.display()
                    ),
                    "make room, or name a folder that can be written in the state_dir setting",
                ));
            }
        }
    }
}

/// Whenever the power fails, the old file or the new one is whole.
fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let temporary = path.with_extension("new");
    let mut file = File::create(&temporary)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;
    fs::rename(temporary, path)?;
    File::open(folder)?.sync_all()
}
