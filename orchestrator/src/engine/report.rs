//! What the workers leave for status to read.

use std::sync::Arc;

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
}

#[derive(Clone, Debug, Default)]
pub(super) struct TileReport {
    pub state: TileState,
    pub timing: Option<Timing>,
    pub readings: Option<Readings>,
    pub phase_error_us: Option<i32>,
    pub registers: Vec<Register>,
    pub errors: u64,
    pub last_error: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct BusReport {
    pub state: BusState,
    pub throughput: Throughput,
    pub errors: u64,
    /// The frame that its chips were given for the present.
    pub showing: Arc<Canvas>,
}
