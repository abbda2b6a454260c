//! Looking at the wall without touching its buses.

use std::mem;

use tilesign_orchestrator::address::MuxPort;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::time::Moment;

use super::Wall;
use super::hardware::{Hardware, WiredTile};
use super::tile_view::TileView;
use crate::chip::Model;
use crate::record::{Counters, Scan, Transfer, Violation};
use crate::time::nanos;

impl Wall {
    /// The LEDs as a person sees them, each chip blinking in its own phase. Brightness is not
    /// applied; see [`TileView::light`].
    pub fn picture(&self, now: Moment) -> Canvas {
        self.hardware
            .read()
            .compose(now, |view| view.picture.resolve_blink(view.blink_lit))
    }

    /// The same as [`Self::picture`], but with blink as a flag.
    pub fn picture_with_blink(&self, now: Moment) -> Canvas {
        self.hardware.read().compose(now, |_| {})
    }

    /// The tile of this name.
    pub fn tile(&self, now: Moment, name: &str) -> Option<TileView> {
        let hardware = self.hardware.read();
        Some(hardware.view(now, hardware.tile_named(name)?))
    }

    /// What a register holds, without waking the chip or moving its pointer. None if there is no
    /// such tile or register, or the chip is absent.
    pub fn register(&self, now: Moment, tile: &str, register: u8) -> Option<u16> {
        let hardware = self.hardware.read();
        hardware.with_model(now, hardware.tile_named(tile)?, |model, present| {
            model.register(register).filter(|_| present)
        })
    }

    /// The mux channels that are open on the bus of this name.
    pub fn open_channels(&self, bus: &str) -> Option<Vec<MuxPort>> {
        let hardware = self.hardware.read();
        Some(hardware.bus_named(bus)?.wire.lock().open_channels.clone())
    }

    /// The traffic so far on the bus of this name.
    pub fn counters(&self, bus: &str) -> Option<Counters> {
        Some(self.hardware.read().bus_named(bus)?.wire.lock().counters)
    }

    /// What the host has done that it must not: the first hundred on each bus.
    pub fn violations(&self) -> Vec<Violation> {
        let hardware = self.hardware.read();
        let buses = hardware.buses.iter();
        buses
            .flat_map(|bus| bus.wire.lock().violations.clone())
            .collect()
    }

    /// Whether [`Fault::LowSda`](crate::Fault::LowSda), or that of an open channel, holds a bus
    /// low. None if there is no such bus.
    pub fn is_sda_low(&self, bus: &str) -> Option<bool> {
        let hardware = self.hardware.read();
        Some(hardware.bus_named(bus)?.wire.lock().is_sda_low())
    }

    /// Starts an empty log of transfers on every bus, or stops logging.
    pub fn log_transfers(&self, on: bool) {
        for bus in &self.hardware.read().buses {
            bus.wire.lock().log = on.then(Vec::new);
        }
    }

    /// Empties a bus's log. None if there is no such bus, or no log is being kept.
    pub fn take_transfers(&self, bus: &str) -> Option<Vec<Transfer>> {
        let hardware = self.hardware.read();
        hardware
            .bus_named(bus)?
            .wire
            .lock()
            .log
            .as_mut()
            .map(mem::take)
    }

    /// Starts an empty trace of every chip's scans at `now`, or stops tracing.
    pub fn trace_scans(&self, now: Moment, on: bool) {
        let hardware = self.hardware.read();
        for tile in &hardware.tiles {
            hardware.with_model(now, tile, |model, _| model.take_scans(on));
        }
    }

    /// A tile's scans since [`Self::trace_scans`] or the last call, up to `now` at least. Tracing
    /// goes on. None if there is no such tile.
    pub fn take_scans(&self, now: Moment, tile: &str) -> Option<Vec<Scan>> {
        let hardware = self.hardware.read();
        Some(
            hardware.with_model(now, hardware.tile_named(tile)?, |model, _| {
                model.take_scans(true)
            }),
        )
    }
}

impl Hardware {
    fn compose(&self, now: Moment, adjust: impl Fn(&mut TileView)) -> Canvas {
        let mut canvas = Canvas::new(self.canvas);
        for tile in &self.tiles {
            let mut view = self.view(now, tile);
            adjust(&mut view);
            let spec = &tile.spec;
            spec.orientation.paste(&view.picture, spec.at, &mut canvas);
        }
        canvas
    }

    fn view(&self, now: Moment, tile: &WiredTile) -> TileView {
        let mut picture = Canvas::new(tile.spec.board.size);
        self.with_model(now, tile, |model, present| {
            if present {
                model.draw(&mut picture);
            }
            TileView {
                picture,
                blink_lit: model.blink_is_lit(),
                light: if present { model.light() } else { 0 },
                asleep: present && model.is_asleep(),
                present,
            }
        })
    }

    /// Runs `look` on a tile's model at `now`, and tells it whether the chip has power.
    pub(super) fn with_model<R>(
        &self,
        now: Moment,
        tile: &WiredTile,
        look: impl FnOnce(&mut dyn Model, bool) -> R,
    ) -> R {
        let mut wire = self.bus_of(tile).wire.lock();
        let node = &mut wire.nodes[tile.node];
        let present = node.is_present();
        let model = node.chip.model();
        model.advance(nanos(now.uptime));
        look(model, present)
    }
}
