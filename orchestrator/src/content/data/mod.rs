//! What changes in text while the sign runs: named values, times and countdowns.

mod field;
mod time_format;
mod values;

pub(super) use self::field::Field;
pub(super) use self::time_format::TimeFormatter;
pub(super) use self::values::{Values, ValuesVersion, check_value};
