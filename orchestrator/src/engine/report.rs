//! What the workers leave for status to read.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::meter::Throughput;
use crate::canvas::Canvas;
use crate::chip::{Readings, Timing};
use crate::layout::Layout;
use crate::status::{BusState, Register, TileState};

/// A lock for each entry, held only to copy it, so that no reader can delay a bus.
#[derive(Debug)]
pub(super) struct Reports {
    pub tiles: Vec<Mutex<TileReport>>,
    pub buses: Vec<Mutex<BusReport>>,
}

impl Reports {
    pub(super) fn new(layout: &Layout) -> Self {
        Self {
            tiles: layout.tiles.iter().map(|_| Mutex::default()).collect(),
            buses: layout.buses.iter().map(|_| Mutex::default()).collect(),
        }
    }

    /// Starts from what was known under the `old` layout, until the workers have caught up.
    pub(super) fn inherit(&self, layout: &Layout, reports: &Self, old: &Layout) {
        let tiles: HashMap<_, _> = old
            .tiles
            .iter()
            .map(|tile| &tile.name)
            .zip(&reports.tiles)
            .collect();
        for (tile, report) in layout.tiles.iter().zip(&self.tiles) {
            *report.lock() = tiles
                .get(&tile.name)
                .map(|known| known.lock().clone())
                .unwrap_or_default();
        }
        let buses: HashMap<_, _> = old
            .buses
            .iter()
            .map(|bus| bus.device)
            .zip(&reports.buses)
            .collect();
        for (bus, report) in layout.buses.iter().zip(&self.buses) {
            *report.lock() = buses
                .get(&bus.device)
                .map(|known| known.lock().clone())
                .unwrap_or_default();
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct TileReport {
    pub state: TileState,
    pub timing: Option<Timing>,
    pub readings: Option<Readings>,
    /// When the chip last gave readings that it was still measuring.
    pub measured_at: Option<Duration>,
    pub phase_error_us: Option<i32>,
    pub registers: Vec<Register>,
    pub errors: u64,
    pub last_error: Option<String>,
}

impl TileReport {
    pub(super) fn readings_since(&self, uptime: Duration) -> Option<Readings> {
        self.readings.filter(|_| self.measured_at >= Some(uptime))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct BusReport {
    pub state: BusState,
    pub throughput: Throughput,
    pub errors: u64,
    /// The frame that its chips were given for the present.
    pub showing: Arc<Canvas>,
}
