//! How fast a bus can scan the boards that cannot scan themselves.

use std::collections::BTreeSet;

use crate::bus::i2c_clocks;
use crate::chip::HostScan;
use crate::layout::draft::WallDraft;
use crate::layout::model::{BusId, Tile};
use crate::layout::problem::{counted, quoted};

const MAX_DEFAULT_HZ: u16 = 100;
/// Slower scans flicker.
const FLICKER_FREE_HZ: u16 = 50;
/// Between two rows, enough to switch a mux and read a board's settings back.
const CHECK_CLOCKS: usize = 100;
/// Enough to switch a mux and send a neighbour twelve bytes.
const NEIGHBOUR_CLOCKS: usize = 2 * i2c_clocks(1, 0) + i2c_clocks(12, 0);

/// The load that host-scanned boards put on one bus.
pub(in crate::layout) struct RowScanLoad {
    boards: usize,
    /// One row of every board, with the mux writes between them.
    clocks_per_row: usize,
    has_neighbours: bool,
}

impl RowScanLoad {
    /// None if the bus has no such boards.
    pub(in crate::layout) fn of(tiles: &[Tile], bus: BusId) -> Option<Self> {
        let on_bus = || tiles.iter().filter(|tile| tile.bus == bus);
        let row_clocks = |tile: &Tile| tile.board.family.facts().scanned_row_clocks;
        let scanned = || on_bus().filter(|tile| row_clocks(tile).is_some());
        let first = scanned().next()?;

        let segments: BTreeSet<_> = scanned().map(|tile| tile.route.mux()).collect();
        let ports = on_bus().filter_map(|tile| tile.route.mux());
        let muxes: BTreeSet<_> = ports.map(|port| port.address).collect();
        // A write for each segment, and one more to close a mux before another is opened.
        let mux_writes = if on_bus().all(|tile| tile.route.mux() == first.route.mux()) {
            0
        } else if muxes.len() > 1 {
            segments.len() + muxes.len().min(segments.len())
        } else {
            segments.len()
        };
        let rows: usize = scanned().filter_map(row_clocks).sum();
        Some(Self {
            boards: scanned().count(),
            clocks_per_row: rows + mux_writes * i2c_clocks(1, 0),
            has_neighbours: on_bus().count() > scanned().count(),
        })
    }

    /// The share of the bus's time that it takes.
    pub(in crate::layout) fn load(&self, scan_hz: u16, clock_hz: u32) -> f64 {
        (self.clocks_per_row * HostScan::ROWS) as f64 * f64::from(scan_hz) / f64::from(clock_hz)
    }

    /// The scan rate that leaves `room` clocks free after each row.
    fn rate_leaving(&self, room: usize, clock_hz: u32) -> u16 {
        let scan_clocks = (self.clocks_per_row + room) * HostScan::ROWS;
        u16::try_from(u64::from(clock_hz) / scan_clocks as u64).unwrap_or(u16::MAX)
    }

    /// Neighbours get a fifth of the bus, unless that would make the scan flicker.
    fn default_hz(&self, clock_hz: u32) -> u16 {
        let alone = self.rate_leaving(CHECK_CLOCKS.max(self.clocks_per_row / 8), clock_hz);
        let shared = self.rate_leaving(NEIGHBOUR_CLOCKS.max(self.clocks_per_row / 4), clock_hz);
        let rate = if self.has_neighbours {
            shared.max(alone.min(FLICKER_FREE_HZ))
        } else {
            alone
        };
        rate.min(MAX_DEFAULT_HZ)
    }
}

/// Decides a bus's scan rate, and reports one that is too fast for the bus or will flicker.
pub(super) fn resolve_scan_hz(wall: &WallDraft<'_>, tiles: &[Tile], id: BusId) -> Option<u16> {
    let bus = &wall.buses()[id.0];
    let (scanning, (clock_hz, clock_span)) = RowScanLoad::of(tiles, id).zip(bus.clock_hz)?;
    let boards = counted(scanning.boards, "scanned board");
    let carries = |hz| {
        let (name, khz) = (quoted(bus.name), clock_hz / 1000);
        format!("at {khz} kHz, bus {name} carries its {boards} at only {hz} Hz")
    };
    let remedy = "raise the bus's clock, or spread the boards over more buses";

    let max = scanning.rate_leaving(CHECK_CLOCKS, clock_hz);
    let default = scanning.default_hz(clock_hz);
    match bus.scan_hz {
        Some((stated, span)) if stated > max => {
            let help = format!("lower scan_hz, {remedy}");
            wall.problems.error(span, carries(max), help);
        }
        None if default < FLICKER_FREE_HZ => {
            let message = format!("{}, which flickers", carries(default));
            wall.problems.warning(clock_span, message, remedy);
        }
        _ => {}
    }
    Some(bus.scan_hz.map_or(default.max(1), |(stated, _)| stated))
}
