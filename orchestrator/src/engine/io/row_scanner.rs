//! Sends the rows of boards that cannot scan their own matrix.
//!
//! A row's brightness depends on how long it stays lit. So rows go out at even intervals, every
//! board's in turn, and all other traffic uses the gaps between them.

use std::collections::BTreeMap;
use std::time::Duration;

use super::mux::Segment;
use super::open_bus::OpenBus;
use crate::address::ChipAddress;
use crate::bus::Device;
use crate::chip::HostScan;
use crate::time::Clock;

#[derive(Debug, Default)]
pub(super) struct RowScanner {
    boards: BTreeMap<BoardAddress, ScannedBoard>,
    row: usize,
    next: Duration,
    /// How long the last row took for all boards, system calls and mux switches included.
    took: Duration,
}

type BoardAddress = (Device, Segment, ChipAddress);

#[derive(Debug, Default)]
struct ScannedBoard {
    showing: Option<HostScan>,
    /// Waits for the start of a scan, so that no scan mixes two frames.
    coming: Option<HostScan>,
}

impl RowScanner {
    /// Gives a board its rows from the next scan on, or with none stops it at once.
    pub(super) fn set(&mut self, board: BoardAddress, scan: Option<HostScan>, now: Duration) {
        if self.boards.is_empty() {
            (self.row, self.next) = (0, now);
        }
        match scan {
            Some(_) => self.boards.entry(board).or_default().coming = scan,
            None => drop(self.boards.remove(&board)),
        }
    }

    pub(super) fn next_due(&self) -> Option<Duration> {
        (!self.boards.is_empty()).then_some(self.next)
    }

    /// The free time between two rows.
    pub(super) fn gap(&self) -> Option<Duration> {
        Some(self.period()?.saturating_sub(self.took))
    }

    /// Waits until the next row is due, and sends it to every board.
    pub(super) fn send_row(&mut self, buses: &mut [OpenBus], clock: &dyn Clock) {
        let Some(period) = self.period() else { return };
        clock.sleep_until(self.next);
        let began = clock.now().uptime;
        for (&(device, segment, address), board) in &mut self.boards {
            if self.row == 0 && board.coming.is_some() {
                board.showing = board.coming.take();
            }
            let bus = buses.iter_mut().find(|bus| bus.spec.device == device);
            if let Some((scan, bus)) = board.showing.as_ref().zip(bus) {
                // The next row is a better remedy than a retry, and the chip's check finds an absence.
                let _ = bus.i2c(segment, |i2c| i2c.write(address, &scan.rows[self.row]));
            }
        }
        self.row = (self.row + 1) % HostScan::ROWS;
        self.took = clock.now().uptime.saturating_sub(began);
        // After a delay, hurrying to catch up would only dim the following rows.
        let was_late = began > self.next + period / 4;
        self.next = period + if was_late { began } else { self.next };
    }

    fn period(&self) -> Option<Duration> {
        let boards = self.boards.values();
        let scans = boards.filter_map(|board| board.coming.as_ref().or(board.showing.as_ref()));
        scans.map(|scan| scan.row_period).max()
    }
}
