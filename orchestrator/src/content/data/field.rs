//! A `{field}` in text: a time, a countdown or a value.

use jiff::Timestamp;

use super::time_format::{self, TimeFormatter};
use super::value_format::ValueFormat;
use super::{path, values};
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
        /// A value's name, and any steps to a part of it.
        name: String,
        format: Option<ValueFormat>,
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
            (name, _) if values::is_name(name) => Self::value(name, &inside[name.len()..]),
            // A quoted key may hold a colon or a bar.
            _ => match path::split(inside) {
                (name, path, rest) if values::is_name(name) => Self::value(path, rest),
                _ => None,
            },
        }
    }

    /// `rest` is what follows the name: `:format`, `|words`, both or neither.
    fn value(name: &str, rest: &str) -> Option<Self> {
        let (format, otherwise) = split(rest, '|');
        let format = match format {
            "" => None,
            _ => Some(ValueFormat::parse(format.strip_prefix(':')?)?),
        };
        Some(Self::Value {
            name: name.to_owned(),
            format,
            otherwise,
        })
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
            Self::Value {
                name,
                format,
                otherwise,
            } => {
                // A script's output ends with a line break that nobody means to show.
                let value = value(name).map(|value| value.trim_end_matches(['\r', '\n']));
                match value.zip(format.as_ref()) {
                    Some((value, format)) => format.write(value, formatter, text),
                    None => text.push_str(value.or(otherwise.as_deref()).unwrap_or(UNKNOWN)),
                }
            }
        }
    }
}

/// Splits at the first `separator`, if there is one.
fn split(text: &str, separator: char) -> (&str, Option<String>) {
    (text.split_once(separator)).map_or((text, None), |(head, tail)| (head, Some(tail.to_owned())))
}
