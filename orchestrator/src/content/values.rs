//! Named values, and when each holds.

use std::collections::HashMap;
use std::ops::Range;

use super::ContentError;
use super::error::{Limit, Unit, excerpt};
use super::timeline::{NEVER, Nanos};

const LENGTH: Limit = Limit {
    what: "the value",
    most: 16 << 10,
    unit: Unit::Bytes,
    remedy: "shorten it",
};

const COUNT: Limit = Limit {
    what: "the number of names",
    most: 512,
    unit: Unit::Other("values"),
    remedy: "clear those no longer needed, or let them expire",
};

pub(super) fn is_name(name: &str) -> bool {
    let allowed = |letter: char| letter.is_alphanumeric() || "_-.".contains(letter);
    (1..=64).contains(&name.chars().count())
        && name.chars().all(allowed)
        && !matches!(name, "time" | "date" | "countdown")
}

pub(super) fn check(name: &str, text: Option<&str>) -> Result<(), ContentError> {
    if !is_name(name) {
        return Err(ContentError::BadValueName(excerpt(name)));
    }
    LENGTH.check(text.map_or(0, str::len))
}

#[derive(Debug)]
struct Reading {
    text: String,
    holds: Range<Nanos>,
}

/// A value, and the one before it for frames that fall just before the change.
#[derive(Debug, Default)]
struct History {
    latest: Option<Reading>,
    earlier: Option<Reading>,
}

impl History {
    fn readings(&self) -> impl Iterator<Item = &Reading> {
        self.latest.iter().chain(&self.earlier)
    }
}

#[derive(Debug, Default)]
pub(super) struct Values {
    by_name: HashMap<String, History>,
    revision: u64,
}

/// Stands for the state of all values over a stretch of time.
#[derive(Clone, Debug, Default)]
pub(super) struct Stamp {
    revision: u64,
    holds: Range<Nanos>,
}

impl Values {
    /// Sets a value for the time it `holds`, or with no text ends it at the start of that time.
    pub(super) fn set(
        &mut self,
        name: String,
        text: Option<String>,
        holds: Range<Nanos>,
    ) -> Result<(), ContentError> {
        let since = holds.start;
        if !self.by_name.contains_key(&name) {
            if text.is_none() {
                return Ok(());
            }
            if self.by_name.len() >= COUNT.most {
                self.by_name
                    .retain(|_, history| history.readings().any(|old| old.holds.end > since));
            }
            COUNT.check(self.by_name.len() + 1)?;
        }
        let history = self.by_name.entry(name).or_default();
        if let Some(replaced) = history.latest.take().filter(|old| old.holds.start < since) {
            history.earlier = Some(replaced);
        }
        if let Some(earlier) = &mut history.earlier {
            earlier.holds.end = earlier.holds.end.min(since);
        }
        history.latest = text.map(|text| Reading { text, holds });
        self.revision += 1;
        Ok(())
    }

    pub(super) fn get(&self, name: &str, time: Nanos) -> Option<&str> {
        let mut readings = self.by_name.get(name)?.readings();
        Some(&readings.find(|reading| reading.holds.contains(&time))?.text)
    }

    pub(super) fn stamp(&self, time: Nanos) -> Stamp {
        let mut holds = Nanos::MIN..NEVER;
        for reading in self.by_name.values().flat_map(History::readings) {
            for change in [reading.holds.start, reading.holds.end] {
                if change <= time {
                    holds.start = holds.start.max(change);
                } else {
                    holds.end = holds.end.min(change);
                }
            }
        }
        Stamp {
            revision: self.revision,
            holds,
        }
    }

    /// Whether every value is at `time` what it was when `stamp` was taken.
    pub(super) fn unchanged(&self, stamp: &Stamp, time: Nanos) -> bool {
        stamp.revision == self.revision && stamp.holds.contains(&time)
    }
}
