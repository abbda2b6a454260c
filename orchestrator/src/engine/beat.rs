//! The rows of boards that the host must scan itself.
//!
//! A row is as bright as it is long, so rows go out on an even beat, every board's in turn, and all
//! other traffic makes do with the gaps.

use std::time::Duration;

use super::line::Line;
use super::mux::Segment;
use crate::address::ChipAddress;
use crate::bus::Device;
use crate::chip::HostScan;
use crate::time::Clock;

#[derive(Debug, Default)]
pub(super) struct Beat {
    boards: Vec<Scanned>,
    row: usize,
    next: Duration,
    /// How long the last beat took, system calls and mux switches included.
    took: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub device: Device,
    pub segment: Segment,
    pub address: ChipAddress,
}

#[derive(Debug)]
struct Scanned {
    place: Place,
    showing: Option<HostScan>,
    /// Waits for the start of a scan, so that no scan mixes two frames.
    coming: Option<HostScan>,
}

impl Beat {
    /// Gives a board its rows from the next scan on, or with none stops it at once.
    pub(super) fn set(&mut self, place: Place, scan: Option<HostScan>, now: Duration) {
        if self.boards.is_empty() {
            (self.row, self.next) = (0, now);
        }
        match (
            self.boards
                .binary_search_by_key(&place, |board| board.place),
            scan,
        ) {
            (Ok(index), None) => drop(self.boards.remove(index)),
            (Ok(index), coming) => self.boards[index].coming = coming,
            (Err(_), None) => {}
            (Err(index), coming) => self.boards.insert(
                index,
                Scanned {
                    place,
                    showing: None,
                    coming,
                },
            ),
        }
    }

    pub(super) fn next_due(&self) -> Option<Duration> {
        (!self.boards.is_empty()).then_some(self.next)
    }

    /// The free time between two beats.
    pub(super) fn gap(&self) -> Option<Duration> {
        Some(self.period()?.saturating_sub(self.took))
    }

    /// Waits for the next beat and sends its rows.
    pub(super) fn play(&mut self, lines: &mut [Line], clock: &dyn Clock) {
        let Some(period) = self.period() else { return };
        clock.sleep_until(self.next);
        let began = clock.now().uptime;
        for Scanned {
            place,
            showing,
            coming,
        } in &mut self.boards
        {
            if self.row == 0 && coming.is_some() {
                *showing = coming.take();
            }
            let line = lines
                .iter_mut()
                .find(|line| line.adapter.spec.device == place.device);
            if let Some((scan, line)) = showing.as_ref().zip(line) {
                // The next row is a better remedy than a retry, and the chip's check finds an absence.
                let _ = line.i2c(place.segment, |bus| {
                    bus.write(place.address, &scan.rows[self.row])
                });
            }
        }
        self.row = (self.row + 1) % HostScan::ROWS;
        self.took = clock.now().uptime.saturating_sub(began);
        // After a hold-up, hurrying to catch up would only dim the following rows.
        self.next = if began > self.next + period / 4 {
            began
        } else {
            self.next
        } + period;
    }

    fn period(&self) -> Option<Duration> {
        let scans = self
            .boards
            .iter()
            .filter_map(|board| board.coming.as_ref().or(board.showing.as_ref()));
        scans.map(|scan| scan.row_period).max()
    }
}
