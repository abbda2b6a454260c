//! A file, read again when it changes.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::answer::{Answer, format_named};
use super::error::FeedError;
use super::parse::parse;
use super::source::{Source, SourceUpdate};
use crate::layout::FeedSyntax;

const POLL_PERIOD: Duration = Duration::from_millis(250);
/// A file that never stops changing is read after this long all the same.
const SETTLE_TIMEOUT: Duration = Duration::from_secs(2);
/// A failure may have had nothing to do with the file, as when memory was short.
const RETRY_PERIOD: Duration = Duration::from_secs(10);

pub(super) fn read(path: &Path, syntax: &FeedSyntax) -> Result<Value, FeedError> {
    let unreadable = |error| {
        FeedError::new(
            format!("cannot read {}: {error}", path.display()),
            "check its path, which starts from the layout's folder, and that this user may read it",
        )
    };
    // Asked first, because opening a pipe would wait for a writer.
    if !fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err(unreadable(io::Error::other("it is not an ordinary file")));
    }
    let mut answer = Answer::read(File::open(path).map_err(unreadable)?, unreadable)?;
    answer.format = (path.extension()).and_then(|it| format_named(it.to_str()?));
    parse(&answer, syntax)
}

/// The inode, the length and the time of the last change; none if there is no file.
type FileVersion = Option<(u64, u64, i64, i64)>;

fn version_of(path: &Path) -> FileVersion {
    let file = fs::metadata(path).ok()?;
    Some((file.ino(), file.len(), file.ctime(), file.ctime_nsec()))
}

pub(super) struct FileSource {
    path: PathBuf,
    syntax: FeedSyntax,
    every: Option<Duration>,
    /// The version at the last poll.
    seen: FileVersion,
    /// The version that was last read, if any was.
    read: Option<FileVersion>,
    /// When to read it next, whatever its version.
    due: Option<Instant>,
}

impl FileSource {
    pub(super) fn new(path: &Path, every: Option<Duration>, syntax: &FeedSyntax) -> Self {
        Self {
            path: path.to_owned(),
            syntax: syntax.clone(),
            every,
            seen: version_of(path),
            read: None,
            due: None,
        }
    }
}

impl Source for FileSource {
    fn poll(&mut self) -> Result<SourceUpdate, FeedError> {
        let (version, now) = (version_of(&self.path), Instant::now());
        // A file that has changed since the last poll may be half written.
        let has_settled = std::mem::replace(&mut self.seen, version) == version;
        let has_changed = self.read != Some(version);
        if has_changed {
            let latest = now + SETTLE_TIMEOUT;
            self.due = Some(self.due.map_or(latest, |due| due.min(latest)));
        }
        if !(has_changed && has_settled) && self.due.is_none_or(|due| now < due) {
            return Ok(SourceUpdate::Nothing);
        }
        let reading = read(&self.path, &self.syntax);
        let retry = reading.is_err().then_some(RETRY_PERIOD);
        self.due = self.every.into_iter().chain(retry).min().map(|it| now + it);
        self.read = Some(version);
        reading.map(SourceUpdate::Reading)
    }

    fn delay(&self) -> Duration {
        POLL_PERIOD
    }
}
