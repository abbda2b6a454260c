//! Logs to standard error, through a thread of their own.
//!
//! Bus threads log, and standard error can block for ever: a full pipe, a stalled SSH session, a
//! Ctrl-S. So lines wait in a short queue, and those that do not fit are counted and dropped.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;
use std::{env, thread};

use tracing::level_filters::LevelFilter;

use crate::failure::{Failure, Outcome};

const QUEUED_LINES: usize = 1024;
const LAST_WORDS: Duration = Duration::from_secs(1);

static DROPPED: AtomicUsize = AtomicUsize::new(0);
static MUTED: AtomicBool = AtomicBool::new(false);

enum Entry {
    Line(Vec<u8>),
    /// Answered when all before it is written.
    Flush(SyncSender<()>),
}

/// The log. Dropping it gives queued lines a moment to get out.
pub(crate) struct Log(SyncSender<Entry>);

impl Log {
    pub(crate) fn start(level: LevelFilter) -> Outcome<Self> {
        let (queue, entries) = mpsc::sync_channel(QUEUED_LINES);
        let writer = thread::Builder::new().name("log".into());
        writer
            .spawn(move || write_entries(&entries))
            .map_err(Failure::exhausted)?;

        let log = Self(queue.clone());
        let plain = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        tracing_subscriber::fmt()
            .with_max_level(level)
            .with_target(false)
            .with_ansi(io::stderr().is_terminal() && !plain)
            .with_writer(move || Enqueue(queue.clone()))
            .init();
        Ok(log)
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        let (done, flushed) = mpsc::sync_channel(1);
        if self.0.try_send(Entry::Flush(done)).is_ok() {
            let _ = flushed.recv_timeout(LAST_WORDS);
        }
    }
}

/// Keeps the log off the terminal until it is dropped. A log that goes elsewhere carries on.
pub(crate) struct Hush(());

impl Hush {
    pub(crate) fn new() -> Self {
        MUTED.store(io::stderr().is_terminal(), Ordering::Relaxed);
        Self(())
    }
}

impl Drop for Hush {
    fn drop(&mut self) {
        MUTED.store(false, Ordering::Relaxed);
    }
}

/// The subscriber hands over each event in one write.
struct Enqueue(SyncSender<Entry>);

impl Write for Enqueue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if !MUTED.load(Ordering::Relaxed) && self.0.try_send(Entry::Line(line.into())).is_err() {
            DROPPED.fetch_add(1, Ordering::Relaxed);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_entries(entries: &Receiver<Entry>) {
    for entry in entries {
        match entry {
            // With standard error closed, there is nobody to tell of a failure.
            Entry::Line(line) => _ = io::stderr().write_all(&line),
            Entry::Flush(done) => _ = done.send(()),
        }
        let dropped = DROPPED.swap(0, Ordering::Relaxed);
        if dropped > 0 {
            let notice = format!("{dropped} log lines were dropped: standard error was blocked\n");
            let _ = io::stderr().write_all(notice.as_bytes());
        }
    }
}
