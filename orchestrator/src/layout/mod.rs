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

mod bounds;
mod check;
mod draft;
mod feed;
mod hosts;
mod limits;
mod load;
mod model;
mod network;
mod partial;
mod problem;
mod read;
mod report;

pub(crate) use check::check_stretching;
pub use feed::FeedSpec;
pub(crate) use feed::{FeedFormat, FeedSource, FeedSyntax, UrlSpec, split_at_secret};
pub use hosts::HostError;
pub use limits::Limits;
pub use model::{BlinkSource, BusId, BusSpec, Layout, MuxReset, OnExit, Tile};
pub use network::Network;
pub(crate) use network::{Broker, Mqtt};
pub use partial::PartialLayout;
pub use problem::{LayoutError, LayoutProblem, Severity};
pub(crate) use problem::{did_you_mean, quoted};
pub use report::{BusReport, Report, SegmentReport, TileReport};

pub use crate::compat::layout::*;
