//! The latest that the workers know of each tile and bus.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use crate::canvas::Canvas;
use crate::chip::{Readings, SyncState};
use crate::layout::Layout;
use crate::status::{BusState, Register, TileState};

/// In the layout's order. Each entry has its own lock, which is held only to copy it, so that no
/// reader can delay a bus.
#[derive(Debug)]
pub(crate) struct Reports {
    pub tiles: Vec<Mutex<PeripheralReport>>,
    pub buses: Vec<Mutex<OpenBusReport>>,
}

impl Reports {
    /// Starts from what was known under the `old` layout, until the workers have caught up.
    pub(crate) fn new(layout: &Layout, old: Option<(&Layout, &Self)>) -> Self {
        let tiles = old.map(|(old, reports)| old.tiles.iter().zip(&reports.tiles));
        let buses = old.map(|(old, reports)| old.buses.iter().zip(&reports.buses));
        Self {
            tiles: carry_over(&layout.tiles, tiles, |tile| &tile.name),
            buses: carry_over(&layout.buses, buses, |bus| &bus.device),
        }
    }

    /// The tiles of a hung bus are offline, whatever its worker last said.
    pub(crate) fn tile_state(&self, layout: &Layout, index: usize) -> TileState {
        if self.buses[layout.tiles[index].bus.0].lock().is_hung {
            TileState::Offline
        } else {
            self.tiles[index].lock().state
        }
    }
}

fn carry_over<'a, T, K: Eq + Hash + 'a, R: Clone + Default + 'a>(
    parts: &'a [T],
    old: Option<impl Iterator<Item = (&'a T, &'a Mutex<R>)>>,
    key: impl Fn(&T) -> &K,
) -> Vec<Mutex<R>> {
    let old = old.into_iter().flatten();
    let old: HashMap<_, _> = old.map(|(part, report)| (key(part), report)).collect();
    let known = |part| old.get(key(part)).map(|report| report.lock().clone());
    let reports = parts.iter().map(|part| known(part).unwrap_or_default());
    reports.map(Mutex::new).collect()
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PeripheralReport {
    pub state: TileState,
    pub sync_state: Option<SyncState>,
    pub readings: Option<Readings>,
    /// When the chip last gave readings while its ADC was on.
    pub measured_at: Option<Duration>,
    pub phase_error_us: Option<i32>,
    pub registers: Vec<Register>,
    pub errors: u64,
    pub last_error: Option<String>,
}

impl PeripheralReport {
    pub(crate) fn readings_since(&self, uptime: Duration) -> Option<Readings> {
        self.readings.filter(|_| self.measured_at >= Some(uptime))
    }

    /// Whether the chip is known to have the protocol extension.
    pub(crate) fn is_extended(&self) -> bool {
        self.sync_state
            .is_some_and(|sync_state| sync_state != SyncState::Own)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct OpenBusReport {
    pub state: BusState,
    /// Its worker is stuck in a transfer, so the rest of its reports are out of date.
    pub is_hung: bool,
    pub throughput: Throughput,
    pub errors: u64,
    /// The frame that its chips should be showing now.
    pub showing: Arc<Canvas>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Throughput {
    pub fps: f64,
    pub load: f64,
}
