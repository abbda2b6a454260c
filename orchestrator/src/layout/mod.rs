//! The description of a wall, read from TOML and checked.
//!
//! ```
//! use std::path::Path;
//! use tilesign_orchestrator::layout::Layout;
//!
//! let source = r#"
//!     [bus.main]
//!     device = "/dev/i2c-1"
//!
//!     [[grid]]
//!     board = "xmega-16x8"
//!     bus = "main"
//!     columns = 3
//!     rows = 2
//!     first_address = 0x10
//! "#;
//! let layout = Layout::parse(source, Path::new("sign.toml"))?;
//! assert_eq!(layout.canvas.to_string(), "48x16");
//! assert_eq!(layout.tiles[5].name, "main/0x15");
//! # Ok::<(), tilesign_orchestrator::layout::LayoutError>(())
//! ```
//!
//! Reading goes on past a mistake, so that one run finds as many as it can. A value that could
//! not be read becomes `None`, and the checks that need it are left out rather than guessed at.

mod adapters;
mod addresses;
mod boards;
mod buses;
mod clashes;
mod content;
mod decode;
mod document;
mod draft;
mod excerpt;
mod grid;
mod hosts;
mod leds;
mod limits;
mod model;
mod mux_reset;
mod neighbours;
mod network;
mod placement;
mod problem;
mod protection;
mod reader;
mod report;
mod scanning;
mod segments;
mod settings;
mod syntax;
mod tile;

pub use hosts::HostError;
pub use model::{BlinkSource, BusId, BusSpec, Layout, MuxReset, OnExit, Tile};
pub use network::Network;
pub(crate) use network::{Broker, Mqtt};
pub use problem::{LayoutError, Problem, Severity};
pub use protection::Limits;
pub use report::{BusReport, Report, SegmentReport, TileReport};
