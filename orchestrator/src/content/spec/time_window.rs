//! Times of the week, as `when` gives them.

use std::str::FromStr;

use jiff::civil::DateTime;

use super::parse::ParseValueError;

const DAY_S: u32 = 24 * 3600;

const EVERY_DAY: u8 = 0b111_1111;

const DAY_NAMES: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

/// Some hours of some weekdays, such as `mon-fri 08:00-18:00`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimeWindow {
    /// The days on which it opens; bit 0 is Monday.
    days: u8,
    opens_s: u32,
    /// From the same midnight, so past `DAY_S` if it closes the next day.
    closes_s: u32,
}

impl TimeWindow {
    fn contains(self, now: DateTime) -> bool {
        let today = now.weekday().to_monday_zero_offset();
        let second = [now.hour(), now.minute(), now.second()]
            .iter()
            .fold(0, |sum, part| sum * 60 + u32::from(part.unsigned_abs()));
        let open = |day: i8, second| {
            self.days >> day & 1 == 1 && (self.opens_s..self.closes_s).contains(&second)
        };
        open(today, second) || open((today + 6) % 7, second + DAY_S)
    }

    /// Whether one of `windows` is open. No windows at all means always.
    pub(in crate::content) fn any_open(windows: &[Self], now: DateTime) -> bool {
        windows.is_empty() || windows.iter().any(|window| window.contains(now))
    }
}

impl FromStr for TimeWindow {
    type Err = ParseValueError;

    fn from_str(text: &str) -> Result<Self, ParseValueError> {
        let compact = text.to_lowercase().replace('–', "-");
        let first_digit = compact.find(|letter: char| letter.is_ascii_digit());
        let (days, hours) = compact.split_at(first_digit.unwrap_or(compact.len()));
        let read = || {
            let (days, (opens_s, closes_s)) = match (days.trim(), hours) {
                ("", "") => return None,
                (days, "") => (read_days(days)?, (0, DAY_S)),
                ("", hours) => (EVERY_DAY, read_hours(hours)?),
                (days, hours) => (read_days(days)?, read_hours(hours)?),
            };
            Some(Self {
                days,
                opens_s,
                closes_s,
            })
        };
        let expected = "days, hours or both, such as \"sat,sun\", \"22:00-06:00\" or \
                        \"mon-fri 08:00-18:00\"";
        read().ok_or_else(|| ParseValueError::new(expected, text))
    }
}

fn read_days(names: &str) -> Option<u8> {
    let day = |word: &str| {
        let word = Some(word.trim()).filter(|word| word.len() >= 3)?;
        DAY_NAMES.iter().position(|name| name.starts_with(word))
    };
    names.split(',').try_fold(0, |days, range| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let (first, last) = (day(first)?, day(last)?);
        let range = first..=first + (last + 7 - first) % 7;
        Some(range.fold(days, |days, day| days | 1 << (day % 7)))
    })
}

fn read_hours(range: &str) -> Option<(u32, u32)> {
    let (opens, closes) = range.split_once('-')?;
    let opens = read_time(opens).filter(|&opens| opens < DAY_S)?;
    let closes = read_time(closes)?;
    Some((opens, closes + if closes > opens { 0 } else { DAY_S }))
}

fn read_time(time: &str) -> Option<u32> {
    let (hours, rest) = time.trim().split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let second = [hours, minutes, seconds].iter().try_fold(0, |sum, part| {
        let part = part.parse::<u32>().ok().filter(|&part| part < 60)?;
        Some(sum * 60 + part)
    })?;
    (second <= DAY_S).then_some(second)
}
