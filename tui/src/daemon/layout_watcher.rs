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

/// A file must be unchanged for one period before it is read, so that it is not read half written.
const POLL_PERIOD: Duration = Duration::from_millis(250);
/// A broken layout is read again this often, because it may only lack a picture, which is not
/// watched.
const RETRY_PERIOD: Duration = Duration::from_secs(10);

pub(crate) struct LayoutWatcher {
    /// The layout, then the files that it names.
    files: Vec<PathBuf>,
    /// The stamps of `files` when they were last read.
    stamps: Vec<Option<FileStamp>>,
    /// The error of the last load, and when to try again.
    last_error: Option<(LayoutError, Instant)>,
}

/// Inode, length, and the seconds and nanoseconds of the last change.
type FileStamp = (u64, u64, i64, i64);

fn stamp(path: &PathBuf) -> Option<FileStamp> {
    let file = fs::metadata(path).ok()?;
    Some((file.ino(), file.len(), file.ctime(), file.ctime_nsec()))
}

impl LayoutWatcher {
    /// Reads the layout. A pipe cannot be read again, so it gets no watcher.
    pub(crate) fn open(path: PathBuf) -> Result<(Layout, Option<Self>), LayoutError> {
        let mut watcher = Self {
            stamps: vec![stamp(&path)],
            files: vec![path],
            last_error: None,
        };
        let layout = Layout::load(watcher.path())?;
        watcher.watch_files_of(&layout);
        Ok((layout, Some(watcher).filter(|it| it.path().is_file())))
    }

    pub(super) fn path(&self) -> &Path {
        &self.files[0]
    }

    /// Waits for a file to change or `reload` to be notified, and reads the layout again.
    pub(super) async fn next(&mut self, reload: &Notify) -> Result<Layout, LayoutError> {
        loop {
            let retry_at = self.last_error.as_ref().map(|&(_, at)| at);
            let is_retry = tokio::select! {
                () = reload.notified() => false,
                () = self.changed() => false,
                () = tokio::time::sleep_until(retry_at.unwrap_or_else(Instant::now)),
                    if retry_at.is_some() => true,
            };
            self.stamps = self.current_stamps();
            let path = self.path().to_owned();
            // A panic has been reported, and the sign can play on.
            let Ok(loaded) = spawn_blocking(move || Layout::load(path)).await else {
                self.last_error = None;
                continue;
            };

            let error = loaded.as_ref().err();
            let is_same_error =
                is_retry && error == self.last_error.as_ref().map(|(error, _)| error);
            self.last_error = error.map(|error| (error.clone(), Instant::now() + RETRY_PERIOD));
            if let Ok(layout) = &loaded {
                self.watch_files_of(layout);
            }
            if !is_same_error {
                return loaded;
            }
        }
    }

    async fn changed(&self) {
        let mut before = self.stamps.clone();
        loop {
            sleep(POLL_PERIOD).await;
            let now = self.current_stamps();
            if now == before && now != self.stamps {
                return;
            }
            before = now;
        }
    }

    fn current_stamps(&self) -> Vec<Option<FileStamp>> {
        self.files.iter().map(stamp).collect()
    }

    /// Keeps the stamps from before the load, so that a change made during the load is not missed.
    fn watch_files_of(&mut self, layout: &Layout) {
        let files = [&self.files[..1], layout.programme.files()].concat();
        let known = |file| self.files.iter().position(|known| known == file);
        let stamp = |file| known(file).map_or_else(|| stamp(file), |index| self.stamps[index]);
        self.stamps = files.iter().map(stamp).collect();
        self.files = files;
    }
}
