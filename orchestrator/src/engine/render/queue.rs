//! Where the renderer leaves frames and settings for the workers to take.
//!
//! The renderer never waits for a worker. A bus that falls behind finds that old frames are gone.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use crate::canvas::Canvas;
use crate::engine::policy::Config;
use crate::time::Moment;

/// A picture, and when it is to appear.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    /// Counts up from 1.
    pub number: u64,
    pub due: Moment,
    /// Frames with the same picture share it, so that a worker can tell by the pointer.
    pub canvas: Arc<Canvas>,
}

#[derive(Debug)]
pub(crate) struct FrameQueue {
    contents: Mutex<QueueContents>,
    changed: Condvar,
}

#[derive(Debug)]
struct QueueContents {
    /// The frame now showing, then those to come.
    frames: VecDeque<Frame>,
    config: Config,
    version: u64,
    closed: bool,
}

impl FrameQueue {
    pub(crate) fn new(config: Config) -> Self {
        let contents = QueueContents {
            frames: VecDeque::new(),
            config,
            version: 0,
            closed: false,
        };
        Self {
            contents: Mutex::new(contents),
            changed: Condvar::new(),
        }
    }

    pub(super) fn push(&self, frame: Frame, now: Duration) {
        self.change(|QueueContents { frames, .. }| {
            frames.push_back(frame);
            while frames.get(1).is_some_and(|next| next.due.uptime <= now) {
                frames.pop_front();
            }
        });
    }

    pub(crate) fn config(&self) -> Config {
        self.contents.lock().config.clone()
    }

    pub(super) fn set_config(&self, config: Config) {
        self.change(|contents| contents.config = config);
    }

    /// The frame that should be showing at `now`.
    pub(crate) fn current(&self, now: Duration) -> Frame {
        let frames = &self.contents.lock().frames;
        let due = frames.iter().rfind(|frame| frame.due.uptime <= now);
        due.or(frames.front()).cloned().unwrap_or_default()
    }

    /// The frame to send ahead of its time. It is the first after `sent` that is due no sooner than
    /// `ready_by`, so a bus that was held up for a moment skips nothing. Failing that, the newest.
    pub(crate) fn ahead(&self, sent: u64, ready_by: Duration) -> Frame {
        let frames = &self.contents.lock().frames;
        let in_time = |frame: &&Frame| frame.number > sent && frame.due.uptime >= ready_by;
        let next = frames.iter().find(in_time);
        next.or(frames.back()).cloned().unwrap_or_default()
    }

    /// When a worker that has sent frame number `sent` next has a frame to send or to show.
    pub(crate) fn next_due(&self, sent: u64, now: Duration) -> Option<Duration> {
        let frames = &self.contents.lock().frames;
        if frames.back()?.number > sent {
            return Some(now);
        }
        let mut times = frames.iter().map(|frame| frame.due.uptime);
        times.find(|&due| due > now)
    }

    /// Counts the changes made.
    pub(crate) fn version(&self) -> u64 {
        self.contents.lock().version
    }

    pub(crate) fn close(&self) {
        self.change(|contents| contents.closed = true);
    }

    /// Waits for a change since `version`, or for `timeout`. False once the queue is closed.
    pub(crate) fn wait(&self, version: u64, timeout: Duration) -> bool {
        let mut contents = self.contents.lock();
        if !timeout.is_zero() {
            let unchanged = |now: &mut QueueContents| now.version == version && !now.closed;
            self.changed
                .wait_while_for(&mut contents, unchanged, timeout);
        }
        !contents.closed
    }

    fn change(&self, change: impl FnOnce(&mut QueueContents)) {
        let mut contents = self.contents.lock();
        change(&mut contents);
        contents.version += 1;
        drop(contents);
        self.changed.notify_all();
    }
}
