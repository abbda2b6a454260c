//! The wall as it was read. Parts may be missing, and each value keeps its span in the file.

use std::sync::Arc;

use super::bounds;
use super::model::{BusId, MuxReset, Tile};
use super::problem::{ProblemCollector, Span, quoted};
use crate::address::{ChipAddress, Route};
use crate::bus::Device;
use crate::canvas::{Orientation, Rect};
use crate::chip::Board;

/// A Pi's own default.
pub(super) const DEFAULT_I2C_HZ: u32 = 100_000;

/// The boards, buses and tiles that have been read so far.
pub(super) struct WallDraft<'a> {
    pub(super) boards: Vec<Arc<Board>>,
    /// The layout's own boards that could not be read. A tile that names one gets no second error.
    pub(super) broken_boards: Vec<&'a str>,
    /// None if the buses could not be listed. A tile that names one then gets no second error.
    buses: Option<Vec<BusDraft<'a>>>,
    pub(super) tiles: Vec<TileDraft>,
    pub(super) problems: &'a ProblemCollector,
    overfull: bool,
}

pub(super) struct BusDraft<'a> {
    pub(super) name: &'a str,
    pub(super) header: Span,
    pub(super) device: Option<(Device, Span)>,
    /// With the header's span if it is the default.
    pub(super) clock_hz: Option<(u32, Span)>,
    pub(super) group_address: Option<(ChipAddress, Span)>,
    pub(super) host: Option<&'a str>,
    pub(super) mux_resets: Vec<(MuxReset, Span)>,
    pub(super) scan_hz: Option<(u16, Span)>,
    pub(super) byte_gap_us: Option<(u64, Span)>,
}

/// A tile as it was read. Its connection and its placement are checked separately, so that a
/// mistake in one does not hide a mistake in the other.
pub(super) struct TileDraft {
    /// The header of its `[[tile]]` or `[[grid]]`.
    pub(super) entry: Span,
    pub(super) name: Option<(String, Span)>,
    pub(super) board: Option<Arc<Board>>,
    pub(super) connection: Option<BusConnection>,
    pub(super) placement: Option<Placement>,
    pub(super) base_protocol: bool,
}

#[derive(Clone, Copy)]
pub(super) struct BusConnection {
    pub(super) bus: BusId,
    pub(super) route: Route,
    /// Where the address or position is given.
    pub(super) span: Span,
    /// Where the mux is, if there is one.
    pub(super) mux_span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub(super) area: Rect,
    pub(super) orientation: Orientation,
    pub(super) span: Span,
}

/// What `[canvas]` says. A side that it leaves out reaches to the furthest tile.
#[derive(Default)]
pub(super) struct StatedCanvas {
    pub(super) width: Option<(u16, Span)>,
    pub(super) height: Option<(u16, Span)>,
}

impl<'a> WallDraft<'a> {
    pub(super) fn new(buses: Option<Vec<BusDraft<'a>>>, problems: &'a ProblemCollector) -> Self {
        Self {
            boards: Board::built_in().into_iter().map(Arc::new).collect(),
            broken_boards: Vec::new(),
            buses,
            tiles: Vec::new(),
            problems,
            overfull: false,
        }
    }

    pub(super) fn buses(&self) -> &[BusDraft<'a>] {
        self.buses.as_deref().unwrap_or_default()
    }

    pub(super) fn knows_its_buses(&self) -> bool {
        self.buses.is_some()
    }

    /// Whether `count` more tiles are within the limit. Only the first refusal is reported.
    pub(super) fn has_room(&mut self, count: usize, entry: Span) -> bool {
        let total = self.tiles.len() + count;
        if total > usize::from(bounds::TILES) && !self.overfull {
            self.overfull = true;
            self.problems.error(
                entry,
                format!(
                    "this makes {total} tiles, and the limit is {}",
                    bounds::TILES
                ),
                "check the numbers, or split the wall between several layouts",
            );
        }
        !self.overfull
    }

    /// The name given, or else the one that follows from the route.
    pub(super) fn name_of(&self, tile: &TileDraft) -> Option<String> {
        match (&tile.name, tile.connection) {
            (Some((name, _)), _) => Some(name.clone()),
            (None, Some(BusConnection { bus, route, .. })) => {
                Some(format!("{}/{route}", self.buses()[bus.0].name))
            }
            (None, None) => None,
        }
    }

    /// What an error message calls the tile.
    pub(super) fn display_name(&self, tile: &TileDraft) -> String {
        self.name_of(tile)
            .map_or_else(|| "a tile".into(), |name| quoted(&name))
    }

    /// The tiles of which everything is known.
    pub(super) fn complete_tiles(&self) -> Vec<Tile> {
        let complete = |draft: &TileDraft| {
            let (connection, placement) = (draft.connection?, draft.placement?);
            Some(Tile {
                name: self.name_of(draft)?,
                board: draft.board.clone()?,
                bus: connection.bus,
                route: connection.route,
                at: placement.area.origin,
                orientation: placement.orientation,
                base_protocol: draft.base_protocol,
            })
        };
        self.tiles.iter().filter_map(complete).collect()
    }
}
