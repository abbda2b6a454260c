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

const MAX_QUEUED_LINES: usize = 1024;
const FLUSH_TIMEOUT: Duration = Duration::from_secs(1);

static DROPPED: AtomicUsize = AtomicUsize::new(0);
static MUTED: AtomicBool = AtomicBool::new(false);

enum LogEntry {
    Line(Vec<u8>),
    /// Answered when all before it is written.
    Flush(SyncSender<()>),
}

/// The log. Dropping it waits briefly for the queued lines to be written.
pub(crate) struct Log(SyncSender<LogEntry>);

impl Log {
    pub(crate) fn start(level: LevelFilter) -> Outcome<Self> {
        let (queue, entries) = mpsc::sync_channel(MAX_QUEUED_LINES);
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
            .with_writer(move || QueueWriter(queue.clone()))
            .init();
        Ok(log)
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        let (done, flushed) = mpsc::sync_channel(1);
        if self.0.try_send(LogEntry::Flush(done)).is_ok() {
            let _ = flushed.recv_timeout(FLUSH_TIMEOUT);
        }
    }
}

/// Keeps the log off the terminal until it is dropped. A log that goes elsewhere carries on.
pub(crate) struct LogMute(());

impl LogMute {
    pub(crate) fn new() -> Self {
        MUTED.store(io::stderr().is_terminal(), Ordering::Relaxed);
        Self(())
    }
}

impl Drop for LogMute {
    fn drop(&mut self) {
        MUTED.store(false, Ordering::Relaxed);
    }
}

/// The subscriber hands over each event in one write.
struct QueueWriter(SyncSender<LogEntry>);

impl Write for QueueWriter {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if !MUTED.load(Ordering::Relaxed) && self.0.try_send(LogEntry::Line(line.into())).is_err() {
            DROPPED.fetch_add(1, Ordering::Relaxed);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_entries(entries: &Receiver<LogEntry>) {
    for entry in entries {
        match entry {
            // With standard error closed, there is nobody to tell of a failure.
            LogEntry::Line(line) => _ = io::stderr().write_all(&line),
            LogEntry::Flush(done) => _ = done.send(()),
        }
        let dropped = DROPPED.swap(0, Ordering::Relaxed);
        if dropped > 0 {
            let notice = format!("{dropped} log lines were dropped: standard error was blocked\n");
            let _ = io::stderr().write_all(notice.as_bytes());
        }
    }
}
