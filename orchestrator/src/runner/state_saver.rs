//! Saves the sign's state when it changes, at a rate that will not wear out an SD card.
//!
//! It has a thread of its own, since a card can take seconds over one write.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::state_file::StateFile;
use crate::engine::{SavedState, SignHandle};
use crate::status::Severity;
use crate::watched_thread::{Heartbeat, WatchedThread};

const POLL_PERIOD: Duration = Duration::from_millis(500);
/// On average, a write of up to `SMALL_WRITE_BYTES` is made at most this often.
const WRITE_INTERVAL: Duration = Duration::from_secs(60);
const SMALL_WRITE_BYTES: usize = 256 << 10;
/// How many writes may exceed that rate in a burst, so that a person's changes are saved at once.
const WRITE_BURST: u32 = 20;
/// A slow card may take this long over the largest file.
const WRITE_TIMEOUT: Duration = Duration::from_secs(60);

/// Dropping it saves what is still unsaved.
pub(super) struct StateSaver {
    // Dropped first, which tells the thread to end.
    _stop: Sender<()>,
    pub thread: WatchedThread,
}

impl StateSaver {
    /// With `fresh`, the file is overwritten even if nothing changes.
    pub(super) fn start(file: StateFile, sign: SignHandle, fresh: bool) -> io::Result<Self> {
        let mut writer = StateWriter {
            saved: (!fresh).then(|| sign.saved_state()),
            budget: WriteBudget(Instant::now()),
            is_failing: false,
            file,
            sign,
        };
        let (stop, stopped) = mpsc::channel();
        let heartbeat = Heartbeat::with_timeout(WRITE_TIMEOUT);
        let thread = WatchedThread::spawn("saving", Arc::clone(&heartbeat), move || {
            while stopped.recv_timeout(POLL_PERIOD) == Err(RecvTimeoutError::Timeout) {
                heartbeat.beat();
                if writer.budget.allows(Instant::now()) {
                    writer.save();
                }
            }
            writer.save();
        })?;
        Ok(Self {
            _stop: stop,
            thread,
        })
    }
}

struct StateWriter {
    file: StateFile,
    sign: SignHandle,
    saved: Option<SavedState>,
    budget: WriteBudget,
    is_failing: bool,
}

impl StateWriter {
    fn save(&mut self) {
        let state = self.sign.saved_state();
        if self.saved.as_ref() == Some(&state) {
            return;
        }
        let written = self.file.write(&state);
        self.budget
            .add(*written.as_ref().unwrap_or(&0), Instant::now());
        match &written {
            Ok(_) => self.saved = Some(state),
            Err(_) if self.is_failing => {}
            Err(error) => self.sign.announce(
                Severity::Warning,
                format!(
                    "cannot save {}: {error} (a restart would forget what was set; \
                     the state_dir setting can name another folder)",
                    self.file.0.display()
                ),
            ),
        }
        self.is_failing = written.is_err();
    }
}

/// Limits the rate of writing. It holds the time at which the whole burst will be available again.
struct WriteBudget(Instant);

impl WriteBudget {
    fn allows(&self, now: Instant) -> bool {
        self.0 <= now + WRITE_INTERVAL * (WRITE_BURST - 1)
    }

    fn add(&mut self, bytes: usize, now: Instant) {
        let units = u32::try_from(bytes.div_ceil(SMALL_WRITE_BYTES)).unwrap_or(u32::MAX);
        self.0 = self.0.max(now) + WRITE_INTERVAL * units.max(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds at which a state that changes every second is written.
    fn writes(bytes: usize, seconds: u64) -> Vec<u64> {
        let start = Instant::now();
        let mut budget = WriteBudget(start);
        let mut writes = |second: &u64| {
            let now = start + Duration::from_secs(*second);
            budget.allows(now).then(|| budget.add(bytes, now)).is_some()
        };
        (0..seconds).filter(|second| writes(second)).collect()
    }

    #[test]
    fn twenty_changes_are_saved_at_once_and_then_one_a_minute() {
        let expected: Vec<_> = (0..20).chain([60, 120, 180]).collect();
        assert_eq!(writes(500, 200), expected);
    }

    #[test]
    fn large_pictures_are_saved_less_often() {
        // 10 MiB is 40 minutes' worth, of which 19 may be owed.
        assert_eq!(writes(10 << 20, 4000), [0, 21 * 60, 61 * 60]);
    }
}
