//! Named values, and when each holds.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::path::is_key_letter;
use super::value_data::ValueData;
use crate::content::error::{ContentError, excerpt};
use crate::content::limit::{Limit, LimitUnit};
use crate::content::timeline::{NEVER, Nanos};

const LENGTH: Limit = Limit {
    what: "the value",
    max: 16 << 10,
    unit: LimitUnit::Bytes,
    remedy: "shorten it",
};

pub(crate) const MAX_VALUES: usize = 512;

const COUNT: Limit = Limit {
    what: "the number of names",
    max: MAX_VALUES,
    unit: LimitUnit::Other("values"),
    remedy: "clear those no longer needed, or let them expire",
};

/// Whether it has the form of a value's name or a message's id.
pub(in crate::content) fn is_word(name: &str) -> bool {
    let allowed = |letter: char| is_key_letter(letter) || letter == '.';
    (1..=64).contains(&name.chars().count()) && name.chars().all(allowed)
}

pub(super) fn is_name(name: &str) -> bool {
    is_word(name) && !matches!(name, "time" | "date" | "countdown")
}

pub(crate) fn check_value(name: &str, data: Option<&ValueData>) -> Result<(), ContentError> {
    if !is_name(name) {
        return Err(ContentError::BadValueName(excerpt(name)));
    }
    // JSON has been held to a limit of its own.
    let text = data.filter(|data| !data.is_json());
    LENGTH.check(text.map_or(0, |data| data.text().len()))
}

#[derive(Debug)]
struct TimedValue {
    data: ValueData,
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
pub(crate) struct Values {
    by_name: HashMap<String, ValueHistory>,
    revision: u64,
}

/// Identifies the state of all values, and the stretch of time over which it holds.
#[derive(Clone, Debug, Default)]
pub(in crate::content) struct ValuesVersion {
    revision: u64,
    holds: Range<Nanos>,
}

impl ValuesVersion {
    /// When a value last began or ended.
    pub(in crate::content) const fn since(&self) -> Nanos {
        self.holds.start
    }
}

impl Values {
    /// Fails if there is no room for one more name at `time`.
    pub(crate) fn make_room(&mut self, name: &str, time: Nanos) -> Result<(), ContentError> {
        if self.by_name.len() < COUNT.max || self.by_name.contains_key(name) {
            return Ok(());
        }
        self.sweep(time);
        COUNT.check(self.by_name.len() + 1)
    }

    /// Lets go of what has ended by `time`.
    pub(crate) fn sweep(&mut self, time: Nanos) {
        self.by_name.retain(|_, history| {
            history.earlier.take_if(|old| old.holds.end <= time);
            history.readings().any(|it| it.holds.end > time)
        });
    }

    /// Sets a value for the time it `holds`, or with no data ends it at the start of that time.
    pub(crate) fn set(&mut self, name: &str, data: Option<ValueData>, holds: Range<Nanos>) {
        let since = holds.start;
        if data.is_none() && !self.by_name.contains_key(name) {
            return;
        }
        let history = self.by_name.entry(name.to_owned()).or_default();
        if let Some(replaced) = history.latest.take().filter(|old| old.holds.start < since) {
            history.earlier = Some(replaced);
        }
        if let Some(earlier) = &mut history.earlier {
            earlier.holds.end = earlier.holds.end.min(since);
        }
        history.latest = data.map(|data| TimedValue { data, holds });
        self.revision += 1;
    }

    /// A value, or a part of one. Of the values whose names begin `path`, the longest counts.
    pub(in crate::content) fn get(&self, path: &str, time: Nanos) -> Option<&Arc<str>> {
        let shorter = path.rmatch_indices(['.', '[']).map(|(end, _)| end);
        let (data, steps) = [path.len()].into_iter().chain(shorter).find_map(|end| {
            let (name, steps) = path.split_at(end);
            let mut readings = self.by_name.get(name)?.readings();
            Some((&readings.find(|it| it.holds.contains(&time))?.data, steps))
        })?;
        data.get(steps)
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

    /// Whether every value is at `time` what it was when `version` was taken.
    pub(in crate::content) fn unchanged(&self, version: &ValuesVersion, time: Nanos) -> bool {
        version.revision == self.revision && version.holds.contains(&time)
    }
}
