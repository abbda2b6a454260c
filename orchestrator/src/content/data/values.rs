//! Named values, and when each holds.

use std::collections::HashMap;
use std::ops::Range;

use crate::content::error::{ContentError, excerpt};
use crate::content::limit::{Limit, LimitUnit};
use crate::content::timeline::{NEVER, Nanos};

const LENGTH: Limit = Limit {
    what: "the value",
    max: 16 << 10,
    unit: LimitUnit::Bytes,
    remedy: "shorten it",
};

const COUNT: Limit = Limit {
    what: "the number of names",
    max: 512,
    unit: LimitUnit::Other("values"),
    remedy: "clear those no longer needed, or let them expire",
};

pub(super) fn is_name(name: &str) -> bool {
    let allowed = |letter: char| letter.is_alphanumeric() || "_-.".contains(letter);
    (1..=64).contains(&name.chars().count())
        && name.chars().all(allowed)
        && !matches!(name, "time" | "date" | "countdown")
}

pub(in crate::content) fn check_value(name: &str, text: Option<&str>) -> Result<(), ContentError> {
    if !is_name(name) {
        return Err(ContentError::BadValueName(excerpt(name)));
    }
    LENGTH.check(text.map_or(0, str::len))
}

#[derive(Debug)]
struct TimedValue {
    text: String,
    holds: Range<Nanos>,
}

/// A value, and the one before it for frames that fall just before the change.
#[derive(Debug, Default)]
struct ValueHistory {
    latest: Option<TimedValue>,
    earlier: Option<TimedValue>,
}

impl ValueHistory {
    fn readings(&self) -> impl Iterator<Item = &TimedValue> {
        self.latest.iter().chain(&self.earlier)
    }
}

#[derive(Debug, Default)]
pub(in crate::content) struct Values {
    by_name: HashMap<String, ValueHistory>,
    revision: u64,
}

/// Identifies the state of all values, and the stretch of time over which it holds.
#[derive(Clone, Debug, Default)]
pub(in crate::content) struct ValuesVersion {
    revision: u64,
    holds: Range<Nanos>,
}

impl Values {
    /// Sets a value for the time it `holds`, or with no text ends it at the start of that time.
    pub(in crate::content) fn set(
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
            if self.by_name.len() >= COUNT.max {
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
        history.latest = text.map(|text| TimedValue { text, holds });
        self.revision += 1;
        Ok(())
    }

    pub(in crate::content) fn get(&self, name: &str, time: Nanos) -> Option<&str> {
        let mut readings = self.by_name.get(name)?.readings();
        Some(&readings.find(|reading| reading.holds.contains(&time))?.text)
    }

    pub(in crate::content) fn version(&self, time: Nanos) -> ValuesVersion {
        let mut holds = Nanos::MIN..NEVER;
        for reading in self.by_name.values().flat_map(ValueHistory::readings) {
            for change in [reading.holds.start, reading.holds.end] {
                if change <= time {
                    holds.start = holds.start.max(change);
                } else {
                    holds.end = holds.end.min(change);
                }
            }
        }
        ValuesVersion {
            revision: self.revision,
            holds,
        }
    }

    /// Whether every value is at `time` what it was when `stamp` was taken.
    pub(in crate::content) fn unchanged(&self, version: &ValuesVersion, time: Nanos) -> bool {
        version.revision == self.revision && version.holds.contains(&time)
    }
}
