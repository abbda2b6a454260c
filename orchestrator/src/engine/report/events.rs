//! What has happened lately and what is wrong now, for the log and for status.

use std::collections::VecDeque;

use jiff::{SignedDuration, Timestamp};
use parking_lot::Mutex;

use super::problems::ProblemList;
use crate::content::is_printable;
use crate::layout::Layout;
use crate::status::{Event, Problem, Severity};
use crate::time::Moment;

const MAX_EVENTS: usize = 100;

#[derive(Debug, Default)]
pub(crate) struct EventLog {
    recent: Mutex<VecDeque<Event>>,
    problems: Mutex<ProblemList>,
}

impl EventLog {
    pub(crate) fn record(&self, now: Moment, severity: Severity, message: String) {
        log(severity, &message);
        self.push(now, severity, message);
    }

    /// Lists a problem until it is cleared, with an event when it begins or its severity changes.
    /// Raising it again only updates its words.
    pub(crate) fn raise(&self, now: Moment, problem: Problem) {
        let news = self.problems.lock().raise(problem, timestamp(now));
        if let Some(news) = news {
            log(
                news.severity,
                &format!("{} ({})", news.message, news.remedy),
            );
            self.push(now, news.severity, news.message);
        }
    }

    /// Ends a problem, with `message` as the event. It does nothing if the problem does not stand.
    pub(crate) fn clear(&self, now: Moment, kind: &str, subject: &str, message: &str) {
        if self.problems.lock().clear(kind, subject) {
            self.record(now, Severity::Info, message.to_owned());
        }
    }

    /// Call it before the workers see `layout`, since only its tiles and buses can have problems.
    pub(crate) fn set_layout(&self, layout: &Layout) {
        self.problems.lock().set_layout(layout);
    }

    pub(crate) fn recent(&self) -> Vec<Event> {
        self.recent.lock().iter().cloned().collect()
    }

    pub(crate) fn problems(&self) -> Vec<Problem> {
        let mut problems = self.problems.lock().all();
        Problem::sort(&mut problems);
        problems
    }

    fn push(&self, now: Moment, severity: Severity, message: String) {
        let mut recent = self.recent.lock();
        let id = recent.back().map_or(0, |last| last.id + 1);
        if recent.len() == MAX_EVENTS {
            recent.pop_front();
        }
        recent.push_back(Event {
            id,
            time: timestamp(now),
            severity,
            message,
        });
    }
}

fn timestamp(now: Moment) -> Timestamp {
    let time = SignedDuration::try_from(now.wall).and_then(Timestamp::from_duration);
    time.unwrap_or_default()
}

/// Names and messages are users' text, and must not forge a log line, reorder it or drive a terminal.
fn log_line(message: &str) -> String {
    message.replace(|it| !is_printable(it), " ")
}

fn log(severity: Severity, message: &str) {
    let line = log_line(message);
    match severity {
        Severity::Info => tracing::info!("{line}"),
        Severity::Warning => tracing::warn!("{line}"),
        Severity::Error => tracing::error!("{line}"),
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::time::Duration;

    use super::*;

    fn at(seconds: u64) -> Moment {
        Moment::default() + Duration::from_secs(seconds)
    }

    fn events(log: &EventLog) -> Vec<String> {
        log.recent().into_iter().map(|it| it.message).collect()
    }

    fn problems(log: &EventLog) -> Vec<String> {
        log.problems().into_iter().map(|it| it.message).collect()
    }

    fn wall_with(tile: &str) -> Layout {
        let source = format!(
            r#"bus.main.device = "/dev/i2c-1"
            tile = [{{ name = "{tile}", board = "xmega-16x8", bus = "main", address = 0x10 }}]"#
        );
        Layout::parse(&source, Path::new("sign.toml")).unwrap()
    }

    #[test]
    fn what_breaks_or_reorders_a_line_does_not_reach_the_log() {
        assert_eq!(log_line("a\u{202E}b\u{2028}c\nd\u{2067}ש"), "a b c d ש");
    }

    #[test]
    fn a_problem_has_an_event_when_it_begins_worsens_and_ends() {
        let log = EventLog::default();
        log.clear(at(0), "heat", "", "never stood");
        log.raise(at(1), Problem::warning("heat", "70", "fan"));
        log.raise(at(2), Problem::warning("heat", "71", "fan"));
        assert_eq!(problems(&log), ["71"]);
        log.raise(at(3), Problem::error("heat", "90", "fan"));
        assert_eq!(log.problems()[0].since.as_second(), 1);
        log.clear(at(4), "heat", "", "cool");
        log.clear(at(5), "heat", "", "cool");
        assert_eq!(events(&log), ["70", "90", "cool"]);
        assert_eq!(log.problems(), []);
    }

    #[test]
    fn causes_are_listed_first_and_a_tile_takes_its_problems_out_of_the_layout() {
        let log = EventLog::default();
        log.set_layout(&wall_with("door"));
        let offline = || Problem::error("offline", "tile", "").on_tile("door");
        log.raise(at(1), Problem::warning("broker", "broker", ""));
        log.raise(at(2), offline());
        log.raise(at(3), Problem::error("stuck", "bus", "").on_bus("main"));
        assert_eq!(problems(&log), ["bus", "tile", "broker"]);

        log.set_layout(&wall_with("window"));
        log.raise(at(4), offline());
        assert_eq!(problems(&log), ["bus", "broker"]);
    }
}
