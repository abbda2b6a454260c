//! What changes in text while the sign runs: named values, times and countdowns.

mod field;
mod json;
mod path;
#[cfg(test)]
mod tests;
mod time_format;
mod value_data;
mod value_format;
mod values;

pub(super) use self::field::Field;
pub(crate) use self::json::MAX_JSON_BYTES;
pub(super) use self::time_format::TimeFormatter;
pub(crate) use self::value_data::ValueData;
pub(crate) use self::values::{MAX_VALUES, check_value};
pub(super) use self::values::{Values, ValuesVersion, is_word};
