//! How fast a bus can scan the boards that cannot scan themselves.

use std::collections::BTreeSet;

use super::draft::Wall;
use super::reader::{counted, quoted};
use super::{BusId, Tile};
use crate::bus::i2c_clocks;
use crate::chip::HostScan;

const FASTEST_DEFAULT_HZ: u16 = 100;
/// Slower scans flicker.
const STEADY_HZ: u16 = 50;
/// Between two rows, enough to switch a mux and read a board's settings back.
const CHECK_CLOCKS: usize = 100;
/// Enough to switch a mux and send a neighbour twelve bytes.
const NEIGHBOUR_CLOCKS: usize = 2 * i2c_clocks(1, 0) + i2c_clocks(12, 0);

/// What scanning asks of one bus.
pub(super) struct Scanning {
    boards: usize,
    /// One row of every board, with the mux writes between them.
    beat_clocks: usize,
    has_neighbours: bool,
}

impl Scanning {
    /// None if the bus has no such boards.
    pub(super) fn of(tiles: &[Tile], bus: BusId) -> Option<Self> {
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
            beat_clocks: rows + mux_writes * i2c_clocks(1, 0),
            has_neighbours: on_bus().count() > scanned().count(),
        })
    }

    /// The share of the bus's time that it takes.
    pub(super) fn load(&self, scan_hz: u16, clock_hz: u32) -> f64 {
        (self.beat_clocks * HostScan::ROWS) as f64 * f64::from(scan_hz) / f64::from(clock_hz)
    }

    /// The rate that leaves `room` clocks free after each beat.
    fn rate_leaving(&self, room: usize, clock_hz: u32) -> u16 {
        let scan_clocks = (self.beat_clocks + room) * HostScan::ROWS;
        u16::try_from(u64::from(clock_hz) / scan_clocks as u64).unwrap_or(u16::MAX)
    }

    /// Neighbours get a fifth of the bus, unless that would make the scan flicker.
    fn default_hz(&self, clock_hz: u32) -> u16 {
        let alone = self.rate_leaving(CHECK_CLOCKS.max(self.beat_clocks / 8), clock_hz);
        let shared = self.rate_leaving(NEIGHBOUR_CLOCKS.max(self.beat_clocks / 4), clock_hz);
        let rate = if self.has_neighbours {
            shared.max(alone.min(STEADY_HZ))
        } else {
            alone
        };
        rate.min(FASTEST_DEFAULT_HZ)
    }
}

/// Settles a bus's scan rate, and says if it cannot be had or will flicker.
pub(super) fn conclude(wall: &Wall<'_>, tiles: &[Tile], id: BusId) -> Option<u16> {
    let bus = &wall.buses()[id.0];
    let (scanning, (clock_hz, clock_span)) = Scanning::of(tiles, id).zip(bus.clock_hz)?;
    let boards = counted(scanning.boards, "scanned board");
    let carries = |hz| {
        let (name, khz) = (quoted(bus.name), clock_hz / 1000);
        format!("at {khz} kHz, bus {name} carries its {boards} at only {hz} Hz")
    };
    let remedy = "raise the bus's clock, or spread the boards over more buses";

    let most = scanning.rate_leaving(CHECK_CLOCKS, clock_hz);
    let default = scanning.default_hz(clock_hz);
    match bus.scan_hz {
        Some((stated, span)) if stated > most => {
            let help = format!("lower scan_hz, {remedy}");
            wall.problems.error(span, carries(most), help);
        }
        None if default < STEADY_HZ => {
            let message = format!("{}, which flickers", carries(default));
            wall.problems.warning(clock_span, message, remedy);
        }
        _ => {}
    }
    Some(bus.scan_hz.map_or(default.max(1), |(stated, _)| stated))
}
