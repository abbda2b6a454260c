//! Times, dates and countdowns as text.

use std::fmt::Write;

use jiff::Timestamp;
use jiff::civil::date;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::TimeZone;

use crate::content::spec::{Deadline, DeadlineKind};

/// The units of a countdown's format, largest first, with their seconds.
const UNITS: [(char, i64); 4] = [('d', 86_400), ('H', 3600), ('M', 60), ('S', 1)];

/// Formats a scene's times and countdowns.
#[derive(Clone, Debug)]
pub(in crate::content) struct TimeFormatter {
    pub time_zone: TimeZone,
    pub deadline: Option<Deadline>,
}

impl TimeFormatter {
    pub(in crate::content) fn is_time_format(format: &str) -> bool {
        let formatter = Self {
            time_zone: TimeZone::UTC,
            deadline: None,
        };
        formatter.write_time(format, Timestamp::UNIX_EPOCH, &mut String::new())
    }

    /// Returns whether `format` is one that strftime knows.
    pub(in crate::content) fn write_time(
        &self,
        format: &str,
        now: Timestamp,
        out: &mut String,
    ) -> bool {
        let zoned = now.to_zoned_datetime(self.time_zone.clone());
        BrokenDownTime::from(&zoned).format(format, out).is_ok()
    }

    /// Times at which, between them, clocks and countdowns take every form: each day of the week in
    /// each month, numbers of one digit and of two, and a countdown in each of its units.
    pub(in crate::content) fn sample_times(&self) -> impl Iterator<Item = Timestamp> {
        let days = (1..=12).flat_map(|month| (22..=28).map(move |day| date(2000, month, day)));
        let long = days.flat_map(|day| [10, 22].map(|hour| day.at(hour, 58, 58, 0)));
        let short = [(9, 58, 58), (9, 8, 58), (9, 8, 8)]
            .map(|(hour, minute, second)| date(2000, 1, 1).at(hour, minute, second, 0));
        let clocks = (long.chain(short)).filter_map(|time| self.time_zone.to_timestamp(time).ok());
        let due = self.remaining_s(Timestamp::UNIX_EPOCH);
        let countdowns = [10 * 86_400 + 39_538, 39_538, 3538, 58, 8, 0]
            .into_iter()
            .filter_map(move |left| Timestamp::from_second(due? - left).ok());
        // Those dates lie too far from a deadline to say anything about its countdown.
        (clocks.filter(move |_| due.is_none())).chain(countdowns)
    }

    /// Seconds to the deadline, and zero after it.
    pub(in crate::content) fn remaining_s(&self, now: Timestamp) -> Option<i64> {
        let instant = |local| self.time_zone.to_timestamp(local).ok();
        let due = match self.deadline?.0 {
            DeadlineKind::Instant(due) => due,
            DeadlineKind::Local(local) => instant(local)?,
            DeadlineKind::Daily(time) => {
                let today = self.time_zone.to_datetime(now).date();
                (instant(today.to_datetime(time)).filter(|due| *due >= now))
                    .or_else(|| instant(today.tomorrow().ok()?.to_datetime(time)))?
            }
        };
        Some((due.as_second() - now.as_second()).max(0))
    }
}

/// Writes `seconds` in `format`, whose largest unit holds all that is above it: `%M` may be 90.
/// Returns whether the format was understood.
pub(super) fn write_countdown(format: Option<&str>, seconds: i64, out: &mut String) -> bool {
    let format = format.unwrap_or(match seconds {
        ..3600 => "%M:%S",
        3600..86_400 => "%H:%M:%S",
        _ => "%dd %H:%M:%S",
    });
    let uses = |unit| {
        directives(format).any(|part| matches!(part, FormatItem::Unit(used, _) if used == unit))
    };
    let mut amounts = [0; UNITS.len()];
    let mut rest = seconds;
    // Rounded up to the smallest unit shown, so that "0 min" means the time has come.
    if let Some(smallest) = (0..UNITS.len()).rfind(|&unit| uses(unit)) {
        rest += UNITS[smallest].1 - 1;
    }
    for unit in (0..UNITS.len()).filter(|&unit| uses(unit)) {
        (amounts[unit], rest) = (rest / UNITS[unit].1, rest % UNITS[unit].1);
    }
    directives(format).all(|part| match part {
        FormatItem::Letter(letter) => out.write_char(letter).is_ok(),
        FormatItem::Unit(unit, true) => write!(out, "{:02}", amounts[unit]).is_ok(),
        FormatItem::Unit(unit, false) => write!(out, "{}", amounts[unit]).is_ok(),
        FormatItem::Unknown => false,
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FormatItem {
    Letter(char),
    /// A place in `UNITS`, and whether it is padded to two digits.
    Unit(usize, bool),
    Unknown,
}

fn directives(format: &str) -> impl Iterator<Item = FormatItem> {
    let mut letters = format.chars().peekable();
    std::iter::from_fn(move || {
        let letter = letters.next()?;
        if letter != '%' || letters.next_if_eq(&'%').is_some() {
            return Some(FormatItem::Letter(letter));
        }
        let padded = letters.next_if_eq(&'-').is_none();
        let name = letters.next();
        let unit = UNITS.iter().position(|unit| Some(unit.0) == name);
        Some(unit.map_or(FormatItem::Unknown, |unit| {
            FormatItem::Unit(unit, padded && name != Some('d'))
        }))
    })
}
