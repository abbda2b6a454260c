//! Offers the sign's state to the [`StateWriter`], on a thread of its own, since an SD card can take
//! seconds over one write.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::engine::SignHandle;
use crate::state::{Slot, Snapshot, StateWriter};
use crate::status::Problem;
use crate::watched_thread::{Heartbeat, WatchedThread};

const STATE_UNSAVED: &str = "state-unsaved";
const POLL_PERIOD: Duration = Duration::from_millis(500);
/// A slow card may take this long over the largest file.
const WRITE_TIMEOUT: Duration = Duration::from_secs(60);

/// Dropping it saves what is still unsaved.
pub(super) struct StateSaver {
    // Dropped first, which tells the thread to end.
    _stop: Sender<()>,
    pub thread: WatchedThread,
}

impl StateSaver {
    pub(super) fn start(mut writer: StateWriter, sign: SignHandle) -> io::Result<Self> {
        let (stop, stopped) = mpsc::channel();
        let heartbeat = Heartbeat::with_timeout(WRITE_TIMEOUT);
        let thread = WatchedThread::spawn("saving", Arc::clone(&heartbeat), move || {
            while stopped.recv_timeout(POLL_PERIOD) == Err(RecvTimeoutError::Timeout) {
                heartbeat.beat();
                let outcome = writer.poll(state_to_save(&sign), sign.now().uptime);
                report(outcome, &writer, &sign);
            }
            report(writer.finish(state_to_save(&sign)), &writer, &sign);
        })?;
        Ok(Self {
            _stop: stop,
            thread,
        })
    }
}

/// Leaves out the feeds' readings, and the positions that move with them. They would wear the card
/// day and night, and a restart fetches them again.
fn state_to_save(sign: &SignHandle) -> Snapshot {
    let (mut state, layout) = (sign.snapshot(), sign.layout());
    state.records.retain(|record| match &record.slot {
        Slot::Value(name) => layout.feeds.iter().all(|feed| feed.name() != name),
        Slot::Position(_) => layout.feeds.is_empty(),
        _ => true,
    });
    state
}

fn report(outcome: io::Result<()>, writer: &StateWriter, sign: &SignHandle) {
    let path = writer.path().display();
    match outcome {
        Err(error) => sign.raise(Problem::warning(
            STATE_UNSAVED,
            format!("cannot save {path}, so a restart would forget what was set: {error}"),
            "make room or mend the permissions, or name another folder in the state_dir setting",
        )),
        Ok(()) if writer.is_failing() => {}
        Ok(()) => sign.clear(STATE_UNSAVED, "", &format!("{path} is up to date again")),
    }
}
