//! Reads a TOML document key by key, noting what is wrong and carrying on.
//!
//! serde stops at the first error, so each section is read by hand, in one pattern:
//!
//! ```text
//! for mut table in root.tables("scene") {
//!     let text = table.require("text", "\"Hello\"").and_then(TomlValue::string);
//!     let speed = table.get("speed").and_then(|value| value.integer(1..=500_u16));
//!     table.finish(); // every key not asked for is reported
//! }
//! ```
//!
//! A method of [`TomlValue`] that returns `None` has already told [`ProblemCollector`] why.

mod encoding;
mod syntax;
mod table;
mod value;

pub(in crate::layout) use self::encoding::{check_source_length, normalize_source, read_source};
pub(in crate::layout) use self::syntax::parse_toml;
pub(in crate::layout) use self::table::TomlTable;
pub(in crate::layout) use self::value::TomlValue;
