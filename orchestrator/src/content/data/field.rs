//! A `{field}` in text: a time, a countdown or a value.

use jiff::Timestamp;

use super::time_format::{self, TimeFormatter};
use super::values;
use crate::content::timeline::UNKNOWN_TIME;

/// Stands for a value that is not set or has expired.
const UNKNOWN: &str = "--";

#[derive(Debug)]
pub(in crate::content) enum Field {
    Time {
        format: String,
    },
    Countdown {
        format: Option<String>,
        /// Shown once it has run out.
        otherwise: Option<String>,
    },
    Value {
        name: String,
        /// Shown while there is none.
        otherwise: Option<String>,
    },
}

impl Field {
    /// Reads what stands between the braces. None if that is not a field.
    pub(in crate::content) fn parse(inside: &str) -> Option<Self> {
        let time = |format: Option<String>, default: &str| {
            let format = format.unwrap_or_else(|| default.to_owned());
            TimeFormatter::is_time_format(&format).then_some(Self::Time { format })
        };
        match split(inside, ':') {
            ("time", format) => return time(format, "%H:%M"),
            ("date", format) => return time(format, "%Y-%m-%d"),
            _ => {}
        }
        let (subject, otherwise) = split(inside, '|');
        match split(subject, ':') {
            ("countdown", format) => {
                time_format::write_countdown(format.as_deref(), 0, &mut String::new())
                    .then_some(Self::Countdown { format, otherwise })
            }
            (name, None) if values::is_name(name) => Some(Self::Value {
                name: name.to_owned(),
                otherwise,
            }),
            _ => None,
        }
    }

    /// Appends what it shows at `now` to `text`.
    pub(in crate::content) fn write<'a>(
        &self,
        formatter: &TimeFormatter,
        now: Timestamp,
        value: impl Fn(&str) -> Option<&'a str>,
        text: &mut String,
    ) {
        match self {
            Self::Time { format } if now == UNKNOWN_TIME => {
                // Dashes in the shape of a time, such as --:--.
                let mut sample = String::new();
                formatter.write_time(format, Timestamp::UNIX_EPOCH, &mut sample);
                text.push_str(&sample.replace(char::is_alphanumeric, "-"));
            }
            Self::Countdown { .. } if now == UNKNOWN_TIME => text.push_str(UNKNOWN),
            Self::Time { format } => {
                formatter.write_time(format, now, text);
            }
            Self::Countdown { format, otherwise } => {
                match (formatter.remaining_s(now), otherwise) {
                    (Some(0) | None, Some(otherwise)) => text.push_str(otherwise),
                    (None, None) => text.push_str(UNKNOWN),
                    (Some(seconds), _) => {
                        time_format::write_countdown(format.as_deref(), seconds, text);
                    }
                }
            }
            Self::Value { name, otherwise } => {
                // A script's output ends with a line break that nobody means to show.
                let value = value(name).map(|value| value.trim_end_matches(['\r', '\n']));
                text.push_str(value.or(otherwise.as_deref()).unwrap_or(UNKNOWN));
            }
        }
    }
}

/// Splits at the first `separator`, if there is one.
fn split(text: &str, separator: char) -> (&str, Option<String>) {
    (text.split_once(separator)).map_or((text, None), |(head, tail)| (head, Some(tail.to_owned())))
}
