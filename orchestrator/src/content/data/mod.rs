//! What changes in text while the sign runs: named values, times and countdowns.

mod field;
mod time_format;
mod values;

pub(super) use self::field::Field;
pub(super) use self::time_format::TimeFormatter;
pub(crate) use self::values::{MAX_VALUES, check_value};
pub(super) use self::values::{Values, ValuesVersion, is_word};
