//! Where the conductor leaves frames and settings for the workers to take.
//!
//! Nobody waits for anybody here: a bus that falls behind finds that old frames are gone.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::production::Production;
use super::settings::Settings;
use crate::canvas::Canvas;
use crate::time::Moment;

/// A picture, and when it is to appear.
#[derive(Clone, Debug, Default)]
pub(super) struct Frame {
    /// Counts up from 1.
    pub number: u64,
    pub due: Moment,
    /// Frames with the same picture share it, so that a worker can tell by the pointer.
    pub canvas: Arc<Canvas>,
}

/// Settings go by a tile's place in the layout, so the two change together.
#[derive(Clone, Debug)]
pub(super) struct Script {
    pub production: Arc<Production>,
    pub settings: Arc<Settings>,
}

#[derive(Debug)]
pub(super) struct Stage {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Debug)]
struct State {
    /// The frame now showing, then those to come.
    frames: VecDeque<Frame>,
    script: Script,
    version: u64,
    closed: bool,
}

/// What a worker needs for one step.
pub(super) struct Cast {
    pub script: Script,
    /// The frame that should be showing now.
    pub current: Frame,
    /// When the one after it is due.
    pub next_due: Option<Duration>,
    /// The frame to send ahead of its time.
    pub ahead: Frame,
    /// Whether more are waiting behind that one.
    pub more_ahead: bool,
    pub version: u64,
}

impl Stage {
    pub(super) fn new(script: Script) -> Self {
        let state = State {
            frames: VecDeque::new(),
            script,
            version: 0,
            closed: false,
        };
        Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
        }
    }

    pub(super) fn add_frame(&self, frame: Frame, now: Duration) {
        self.change(|state| {
            state.frames.push_back(frame);
            while state
                .frames
                .get(1)
                .is_some_and(|next| next.due.uptime <= now)
            {
                state.frames.pop_front();
            }
        });
    }

    pub(super) fn script(&self) -> Script {
        self.state.lock().script.clone()
    }

    pub(super) fn set_script(&self, script: Script) {
        self.change(|state| state.script = script);
    }

    /// The frame to send ahead is the first after `sent` that is due no sooner than `ready_by`, so
    /// a bus that was held up for a moment skips nothing. Failing that, it is the newest.
    pub(super) fn cast(&self, now: Duration, sent: u64, ready_by: Duration) -> Cast {
        let state = self.state.lock();
        let frames = &state.frames;
        let coming = frames.partition_point(|frame| frame.due.uptime <= now);
        let newest = frames.back();
        let ahead = frames
            .iter()
            .find(|frame| frame.number > sent && frame.due.uptime >= ready_by)
            .or(newest);
        Cast {
            script: state.script.clone(),
            current: frames
                .get(coming.saturating_sub(1))
                .cloned()
                .unwrap_or_default(),
            next_due: frames.get(coming).map(|frame| frame.due.uptime),
            ahead: ahead.cloned().unwrap_or_default(),
            more_ahead: ahead.map(|frame| frame.number) != newest.map(|frame| frame.number),
            version: state.version,
        }
    }

    /// Counts the changes made.
    pub(super) fn version(&self) -> u64 {
        self.state.lock().version
    }

    pub(super) fn close(&self) {
        self.change(|state| state.closed = true);
    }

    /// Waits for a change since `version`, or for `timeout`. False once the stage is closed.
    pub(super) fn wait(&self, version: u64, timeout: Duration) -> bool {
        let mut state = self.state.lock();
        if !timeout.is_zero() {
            let unchanged = |state: &mut State| state.version == version && !state.closed;
            self.changed.wait_while_for(&mut state, unchanged, timeout);
        }
        !state.closed
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock();
        change(&mut state);
        state.version += 1;
        drop(state);
        self.changed.notify_all();
    }
}
