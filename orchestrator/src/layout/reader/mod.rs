//! Reads a TOML document key by key, noting what is wrong and carrying on.
//!
//! serde stops at the first error, so each section is read by hand, in one pattern:
//!
//! ```text
//! for mut table in root.tables("scene") {
//!     let text = table.require("text", "\"Hello\"").and_then(Value::string);
//!     let speed = table.get("speed").and_then(|value| value.integer(1..=500_u16));
//!     table.finish(); // every key not asked for is reported
//! }
//! ```
//!
//! A method of [`Value`] that returns `None` has already told [`Problems`] why.

mod problems;
mod table;
mod value;
mod wording;

pub(super) use problems::{Finding, Problems, Span};
pub(super) use table::Table;
pub(super) use value::Value;
pub(super) use wording::{closest, counted, did_you_mean, one_of, quoted};
