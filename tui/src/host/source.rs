//! A layout's file, and its pictures and fonts, watched for changes.
//!
//! They are polled, which also notices a file that is replaced, a link that is moved and a change
//! on a network share.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tilesign_orchestrator::layout::{Layout, LayoutError};
use tokio::sync::Notify;
use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep};

/// A change counts once it has stood this long, so that a file is not read while being written.
const POLL: Duration = Duration::from_millis(250);
/// What a broken layout lacks may be a picture, whose name is then not known here.
const RETRY: Duration = Duration::from_secs(10);

pub(crate) struct Source {
    /// The layout, then the files that it names.
    files: Vec<PathBuf>,
    /// As they were when last read.
    stamps: Vec<Option<Stamp>>,
    /// What was wrong then, and when to look again.
    broken: Option<(LayoutError, Instant)>,
}

/// Inode, length, and the seconds and nanoseconds of the last change.
type Stamp = (u64, u64, i64, i64);

fn stamp(path: &PathBuf) -> Option<Stamp> {
    let file = fs::metadata(path).ok()?;
    Some((file.ino(), file.len(), file.ctime(), file.ctime_nsec()))
}

impl Source {
    /// Reads the layout. A pipe cannot be read again, and so has no `Source`.
    pub(crate) fn open(path: PathBuf) -> Result<(Layout, Option<Self>), LayoutError> {
        let mut source = Self {
            stamps: vec![stamp(&path)],
            files: vec![path],
            broken: None,
        };
        let layout = Layout::load(source.path())?;
        source.watch_files_of(&layout);
        Ok((layout, Some(source).filter(|it| it.path().is_file())))
    }

    pub(super) fn path(&self) -> &Path {
        &self.files[0]
    }

    /// Waits for a change, or for `reload` to be rung, and reads the layout again.
    pub(super) async fn next(&mut self, reload: &Notify) -> Result<Layout, LayoutError> {
        loop {
            let retry_at = self.broken.as_ref().map(|&(_, at)| at);
            let is_retry = tokio::select! {
                () = reload.notified() => false,
                () = self.changed() => false,
                () = tokio::time::sleep_until(retry_at.unwrap_or_else(Instant::now)),
                    if retry_at.is_some() => true,
            };
            self.stamps = self.look();
            let path = self.path().to_owned();
            // A panic has been reported, and the sign can play on.
            let Ok(loaded) = spawn_blocking(move || Layout::load(path)).await else {
                self.broken = None;
                continue;
            };

            let error = loaded.as_ref().err();
            let is_old_news = is_retry && error == self.broken.as_ref().map(|(error, _)| error);
            self.broken = error.map(|error| (error.clone(), Instant::now() + RETRY));
            if let Ok(layout) = &loaded {
                self.watch_files_of(layout);
            }
            if !is_old_news {
                return loaded;
            }
        }
    }

    async fn changed(&self) {
        let mut before = self.stamps.clone();
        loop {
            sleep(POLL).await;
            let now = self.look();
            if now == before && now != self.stamps {
                return;
            }
            before = now;
        }
    }

    fn look(&self) -> Vec<Option<Stamp>> {
        self.files.iter().map(stamp).collect()
    }

    /// A stamp from before the reading is kept, so that a change during it is not missed.
    fn watch_files_of(&mut self, layout: &Layout) {
        let files = [&self.files[..1], layout.programme.files()].concat();
        let known = |file| self.files.iter().position(|known| known == file);
        let stamp = |file| known(file).map_or_else(|| stamp(file), |index| self.stamps[index]);
        self.stamps = files.iter().map(stamp).collect();
        self.files = files;
    }
}
