//! What has happened lately, for the log and for status.

use std::collections::VecDeque;

use jiff::{SignedDuration, Timestamp};
use parking_lot::Mutex;

use crate::status::{Event, Severity};
use crate::time::Moment;

const MAX_EVENTS: usize = 100;

#[derive(Debug, Default)]
pub(crate) struct EventLog {
    recent: Mutex<VecDeque<Event>>,
}

impl EventLog {
    pub(crate) fn record(&self, now: Moment, severity: Severity, message: String) {
        // Names and messages are users' text, and must not forge a log line or drive a terminal.
        let line = message.replace(char::is_control, " ");
        match severity {
            Severity::Info => tracing::info!("{line}"),
            Severity::Warning => tracing::warn!("{line}"),
            Severity::Error => tracing::error!("{line}"),
        }

        let time = SignedDuration::try_from(now.wall).and_then(Timestamp::from_duration);
        let mut recent = self.recent.lock();
        let id = recent.back().map_or(0, |last| last.id + 1);
        if recent.len() == MAX_EVENTS {
            recent.pop_front();
        }
        recent.push_back(Event {
            id,
            time: time.unwrap_or_default(),
            severity,
            message,
        });
    }

    pub(crate) fn recent(&self) -> Vec<Event> {
        self.recent.lock().iter().cloned().collect()
    }
}
