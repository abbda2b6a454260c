//! A layout's file, and its pictures and fonts, watched for changes.
//!
//! They are polled, which also notices a file that is replaced, a link that is moved and a change
//! on a network share.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tilesign_orchestrator::layout::{Layout, LayoutError, PartialLayout};
use tokio::sync::Notify;
use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep};

/// A file must be unchanged for one period before it is read, so that it is not read half written.
const POLL_PERIOD: Duration = Duration::from_millis(250);
const MIN_RETRY_PERIOD: Duration = Duration::from_secs(2);
/// Decoding pictures is slow on a Pi, so retries wait this many times as long as a reading takes.
const RETRY_COST_RATIO: u32 = 20;

pub(crate) type LoadResult = Result<PartialLayout, LayoutError>;

pub(crate) struct LayoutWatcher {
    /// The layout, then the files that it names.
    files: Vec<PathBuf>,
    /// The stamps of `files` when they were last read.
    stamps: Vec<Option<FileStamp>>,
    /// Whether a layout may do without pictures and fonts that cannot be used.
    tolerates_files: bool,
    last_load_took: Duration,
}

/// Why the layout is to be read again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trigger {
    Change,
    Retry,
}

/// Inode, length, and the seconds and nanoseconds of the last change.
type FileStamp = (u64, u64, i64, i64);

fn stamp(path: &PathBuf) -> Option<FileStamp> {
    let file = fs::metadata(path).ok()?;
    Some((file.ino(), file.len(), file.ctime(), file.ctime_nsec()))
}

fn load(path: &Path, tolerates_files: bool) -> LoadResult {
    if tolerates_files {
        PartialLayout::load(path)
    } else {
        Layout::load(path).map(PartialLayout::from)
    }
}

impl LayoutWatcher {
    /// Reads the layout. A pipe cannot be read again, so it gets no watcher.
    pub(crate) fn open(path: PathBuf, tolerates_files: bool) -> (LoadResult, Option<Self>) {
        let is_pipe = path.exists() && !path.is_file();
        let mut watcher = Self {
            stamps: vec![stamp(&path)],
            files: vec![path],
            tolerates_files,
            last_load_took: Duration::ZERO,
        };
        let loaded = load(watcher.path(), tolerates_files);
        watcher.watch_files_of(&loaded);
        (loaded, (!is_pipe).then_some(watcher))
    }

    pub(super) fn path(&self) -> &Path {
        &self.files[0]
    }

    /// Waits for a file to change or `reload` to be notified, and reads the layout again. With
    /// `retry` it also does so after a while, since a layout may lack something that is not watched,
    /// such as an adapter.
    pub(super) async fn next(&mut self, reload: &Notify, retry: bool) -> (LoadResult, Trigger) {
        loop {
            let retry_after = MIN_RETRY_PERIOD.max(self.last_load_took * RETRY_COST_RATIO);
            let trigger = tokio::select! {
                () = reload.notified() => Trigger::Change,
                () = self.changed() => Trigger::Change,
                () = sleep(retry_after), if retry => Trigger::Retry,
            };
            let stamps = self.current_stamps();
            if trigger == Trigger::Retry && stamps != self.stamps {
                // A file may be half written. The change is taken up once it has settled.
                continue;
            }
            self.stamps = stamps;
            let (path, tolerates_files) = (self.path().to_owned(), self.tolerates_files);
            let began = Instant::now();
            // A panic has been reported, and the sign can play on.
            if let Ok(loaded) = spawn_blocking(move || load(&path, tolerates_files)).await {
                self.last_load_took = began.elapsed();
                self.watch_files_of(&loaded);
                return (loaded, trigger);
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
    fn watch_files_of(&mut self, loaded: &LoadResult) {
        let Ok(loaded) = loaded else { return };
        let files = [&self.files[..1], loaded.layout.programme.files()].concat();
        let known = |file| self.files.iter().position(|known| known == file);
        let stamp = |file| known(file).map_or_else(|| stamp(file), |index| self.stamps[index]);
        self.stamps = files.iter().map(stamp).collect();
        self.files = files;
    }
}
