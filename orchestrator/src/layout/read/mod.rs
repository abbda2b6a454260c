//! From TOML to values: a file for each of the layout's tables.
//!
//! A mistake within one table is reported here; what spans several is left to `check`.

mod addresses;
mod boards;
mod buses;
mod canvas;
mod content;
mod document;
mod feed;
mod grid;
mod leds;
mod limits;
mod mux_reset;
mod network;
mod options;
mod tile;
mod wall;

pub(super) use self::canvas::read_canvas;
pub(super) use self::content::read_content;
pub(super) use self::document::{
    TomlTable, TomlValue, check_source_length, normalize_source, parse_toml, read_source,
};
pub(super) use self::feed::read_feeds;
pub(super) use self::limits::read_limits;
pub(super) use self::network::read_network;
pub(super) use self::options::SignOptions;
pub(super) use self::wall::read_wall;
