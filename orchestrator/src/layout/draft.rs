//! The wall as the file has it: perhaps incomplete, and with the place of each statement.

use std::sync::Arc;

use super::reader::{Problems, Span, quoted};
use super::{BusId, MuxReset, Tile, limits};
use crate::address::{ChipAddress, Route};
use crate::bus::Device;
use crate::canvas::{Orientation, Rect};
use crate::chip::Board;

pub(super) struct Wall<'a> {
    pub(super) boards: Vec<Arc<Board>>,
    /// The layout's own that could not be read, so that no tile is blamed for naming one.
    pub(super) broken_boards: Vec<&'a str>,
    /// None if they could not be listed, so that no tile is blamed for naming one.
    buses: Option<Vec<BusDraft<'a>>>,
    pub(super) tiles: Vec<TileDraft>,
    pub(super) problems: &'a Problems,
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

/// A tile's wiring and its place are checked apart, so a slip in one hides nothing in the other.
pub(super) struct TileDraft {
    /// The header of its `[[tile]]` or `[[grid]]`.
    pub(super) entry: Span,
    pub(super) name: Option<(String, Span)>,
    pub(super) board: Option<Arc<Board>>,
    pub(super) wiring: Option<Wiring>,
    pub(super) place: Option<Place>,
    pub(super) base_protocol: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Wiring {
    pub(super) bus: BusId,
    pub(super) route: Route,
    /// Where the address or position is given.
    pub(super) span: Span,
    /// Where the mux is, if there is one.
    pub(super) mux_span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) area: Rect,
    pub(super) orientation: Orientation,
    pub(super) span: Span,
}

impl<'a> Wall<'a> {
    pub(super) fn new(buses: Option<Vec<BusDraft<'a>>>, problems: &'a Problems) -> Self {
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
        if total > usize::from(limits::TILES) && !self.overfull {
            self.overfull = true;
            self.problems.error(
                entry,
                format!(
                    "this makes {total} tiles, and the limit is {}",
                    limits::TILES
                ),
                "check the numbers, or split the wall between several layouts",
            );
        }
        !self.overfull
    }

    /// The name given, or else the one that follows from the route.
    pub(super) fn name_of(&self, tile: &TileDraft) -> Option<String> {
        match (&tile.name, tile.wiring) {
            (Some((name, _)), _) => Some(name.clone()),
            (None, Some(Wiring { bus, route, .. })) => {
                Some(format!("{}/{route}", self.buses()[bus.0].name))
            }
            (None, None) => None,
        }
    }

    /// What a message calls the tile.
    pub(super) fn mention(&self, tile: &TileDraft) -> String {
        self.name_of(tile)
            .map_or_else(|| "a tile".into(), |name| quoted(&name))
    }

    /// The tiles of which everything is known.
    pub(super) fn sound_tiles(&self) -> Vec<Tile> {
        let sound = |draft: &TileDraft| {
            let (wiring, place) = (draft.wiring?, draft.place?);
            Some(Tile {
                name: self.name_of(draft)?,
                board: draft.board.clone()?,
                bus: wiring.bus,
                route: wiring.route,
                at: place.area.origin,
                orientation: place.orientation,
                base_protocol: draft.base_protocol,
            })
        };
        self.tiles.iter().filter_map(sound).collect()
    }
}
