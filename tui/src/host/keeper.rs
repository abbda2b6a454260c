//! Saves the sign's memory when it changes, as often as an SD card can bear.
//!
//! It has a thread of its own, since a card can take seconds over one write.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tilesign_orchestrator::engine::{SavedState, SignHandle};
use tilesign_orchestrator::status::Severity;

use super::state::StateFile;
use crate::failure::{Failure, Outcome};

const POLL: Duration = Duration::from_millis(500);
/// In the long run, a write of up to `SMALL_WRITE` bytes is made at most this often.
const PACE: Duration = Duration::from_secs(60);
const SMALL_WRITE: usize = 256 << 10;
/// How many writes may be made ahead of that pace, so that a person's changes are saved at once.
const BURST: u32 = 20;

/// Dropping it saves what is still unsaved.
pub(super) struct Keeper(Option<(Sender<()>, JoinHandle<()>)>);

impl Keeper {
    /// With `forget`, what the file holds is replaced at once.
    pub(super) fn start(file: StateFile, sign: SignHandle, forget: bool) -> Outcome<Self> {
        let mut scribe = Scribe {
            saved: (!forget).then(|| sign.saved_state()),
            wear: Wear(Instant::now()),
            is_failing: false,
            file,
            sign,
        };
        let (stop, stopped) = mpsc::channel();
        let keep = move || {
            while stopped.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if scribe.wear.allows(Instant::now()) {
                    scribe.save();
                }
            }
            scribe.save();
        };
        let thread = thread::Builder::new().name("state".into()).spawn(keep);
        Ok(Self(Some((stop, thread.map_err(Failure::exhausted)?))))
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            // A thread that panicked has said so already.
            let _ = thread.join();
        }
    }
}

struct Scribe {
    file: StateFile,
    sign: SignHandle,
    saved: Option<SavedState>,
    wear: Wear,
    is_failing: bool,
}

impl Scribe {
    fn save(&mut self) {
        let memory = self.sign.saved_state();
        if self.saved.as_ref() == Some(&memory) {
            return;
        }
        let written = self.file.write(&memory);
        self.wear
            .add(*written.as_ref().unwrap_or(&0), Instant::now());
        match &written {
            Ok(_) => self.saved = Some(memory),
            Err(_) if self.is_failing => {}
            Err(error) => self.sign.announce(
                Severity::Warning,
                format!(
                    "cannot save {}: {error} (a restart would forget what was set; \
                     the state_dir setting can name another folder)",
                    self.file.path().display()
                ),
            ),
        }
        self.is_failing = written.is_err();
    }
}

/// The time by which the writes so far will have been paid for.
struct Wear(Instant);

impl Wear {
    fn allows(&self, now: Instant) -> bool {
        self.0 <= now + PACE * (BURST - 1)
    }

    fn add(&mut self, bytes: usize, now: Instant) {
        let units = u32::try_from(bytes.div_ceil(SMALL_WRITE)).unwrap_or(u32::MAX);
        self.0 = self.0.max(now) + PACE * units.max(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds at which a memory that changes every second is written.
    fn writes(bytes: usize, seconds: u64) -> Vec<u64> {
        let start = Instant::now();
        let mut wear = Wear(start);
        let mut writes = |second: &u64| {
            let now = start + Duration::from_secs(*second);
            wear.allows(now).then(|| wear.add(bytes, now)).is_some()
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
