//! Reads a scene's option by the same rules as on the command line and in JSON.

use std::str::FromStr;

use toml::de::DeValue;

use crate::content::ParseValueError;
use crate::layout::problem::quoted;
use crate::layout::read::document::TomlValue;

pub(in crate::layout::read) fn parse_option<T: FromStr<Err = ParseValueError>>(
    value: TomlValue<'_>,
) -> Option<T> {
    parse_with(value, str::parse)
}

/// Gives `parse` a string, a number or a date alike, as its text.
pub(super) fn parse_with<T>(
    value: TomlValue<'_>,
    parse: impl FnOnce(&str) -> Result<T, ParseValueError>,
) -> Option<T> {
    let text = match value.raw() {
        DeValue::String(text) => text.trim().to_owned(),
        DeValue::Float(number) => number.as_str().to_owned(),
        DeValue::Datetime(when) => when.to_string(),
        _ => value
            .as_integer()
            .map(|number| number.to_string())
            .unwrap_or_default(),
    };
    match parse(&text) {
        Ok(option) => Some(option),
        Err(error) => {
            let key = quoted(value.key());
            let problem = match text.as_str() {
                "" => format!("this is not a value for {key}"),
                text => format!("{} is not a value for {key}", quoted(text)),
            };
            value.reject(problem, format!("write {}", error.expected()))
        }
    }
}
