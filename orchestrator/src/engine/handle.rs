//! The way in to a running sign: commands, status and its picture.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::conductor::Conductor;
use super::events::Events;
use super::report::{Reports, TileReport};
use super::settings::{CommandError, Scope, Settings};
use super::stage::Stage;
use crate::address::ChipAddress;
use crate::canvas::{Canvas, Pixel, Point};
use crate::chip::{ChipSettings, Power, Timing};
use crate::command::{Command, KeptLine};
use crate::content::{Cue, Surface};
use crate::layout::{Layout, Tile};
use crate::status::{BusStatus, Severity, Status, TileState, TileStatus};
use crate::time::Clock;

/// Steers and watches a sign, from any thread. No call waits for a bus.
#[derive(Clone)]
pub struct SignHandle(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub layout: Layout,
    pub surface: Arc<Surface>,
    pub clock: Arc<dyn Clock>,
    pub started: Duration,
    /// Also held while the settings are changed, so that no change undoes another.
    pub conductor: Mutex<Conductor>,
    pub stage: Arc<Stage>,
    pub events: Arc<Events>,
    pub reports: Arc<Reports>,
}

impl SignHandle {
    /// Carries out a command. Decoding a picture may take a while, but delays no frame.
    pub fn command(&self, command: Command) -> Result<(), CommandError> {
        let tiles = &self.0.layout.tiles;
        match command {
            Command::Show(cue) => self.show(cue),
            Command::Set { setting, tile } => {
                let scope = Scope::find(tile.as_deref(), tiles)?;
                self.change_settings(&setting.to_string(), tile, |settings| {
                    settings.set(setting, scope)
                })
            }
            Command::Sleep { keep, tile } => {
                let scope = Scope::find(tile.as_deref(), tiles)?;
                keep.map_or(Ok(()), |keep| scope.check_line(keep, tiles))?;
                self.change_settings("sleep", tile, |settings| {
                    settings.set_power(Power::Asleep(keep), scope);
                    Ok(())
                })
            }
            Command::Wake { tile } => {
                let scope = Scope::find(tile.as_deref(), tiles)?;
                self.change_settings("wake", tile, |settings| {
                    settings.set_power(Power::Awake, scope);
                    Ok(())
                })
            }
        }
    }

    /// Shows live pixels in place of all other content, until they stop coming.
    pub fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        let (given, canvas) = (frame.size(), self.0.layout.canvas);
        if given != canvas {
            return Err(CommandError::FrameSize { given, canvas });
        }
        self.0
            .conductor
            .lock()
            .director
            .show_frame(frame, self.0.clock.now());
        Ok(())
    }

    /// The sign's health.
    pub fn status(&self) -> Status {
        let Shared {
            layout, reports, ..
        } = &*self.0;
        let (now, settings) = (self.0.clock.now(), self.0.stage.settings());
        let showing = self.0.conductor.lock().director.describe(now);
        let tiles = layout.tiles.iter().enumerate().map(|(index, tile)| {
            let report = reports.tiles[index].lock().clone();
            tile_status(layout, tile, settings.of_tile(index), report)
        });
        let buses = layout
            .buses
            .iter()
            .zip(&reports.buses)
            .map(|(bus, report)| {
                let report = report.lock().clone();
                BusStatus {
                    name: bus.name.clone(),
                    device: bus.device.to_string(),
                    clock_hz: bus.clock_hz,
                    state: report.state,
                    fps: report.throughput.fps,
                    load: report.throughput.load,
                    errors: report.errors,
                }
            });
        Status {
            canvas: layout.canvas,
            uptime_s: now.uptime.saturating_sub(self.0.started).as_secs(),
            scan_us: settings.rates.scan_us(),
            blink_ms: settings.rates.blink_ms(),
            brightness: settings.wall.brightness(),
            sync: settings.sync,
            showing,
            tiles: tiles.collect(),
            buses: buses.collect(),
            events: self.0.events.recent(),
        }
    }

    /// The LEDs as the chips hold them at this instant. Tiles that do not answer are black.
    pub fn picture(&self) -> Canvas {
        let Shared {
            layout, reports, ..
        } = &*self.0;
        let settings = self.0.stage.settings();
        let frames: Vec<_> = reports
            .buses
            .iter()
            .map(|bus| Arc::clone(&bus.lock().showing))
            .collect();
        let mut wall = Canvas::new(layout.canvas);
        for (index, tile) in layout.tiles.iter().enumerate() {
            let (state, settings) = (reports.tiles[index].lock().state, settings.of_tile(index));
            let mut leds = Canvas::new(tile.board.size);
            match (state, settings.power) {
                (TileState::Online, _) if settings.scan => {
                    tile.orientation
                        .crop(&frames[tile.bus.0], tile.at, &mut leds);
                }
                (TileState::Asleep, Power::Asleep(Some(line))) => light_line(line, &mut leds),
                _ => continue,
            }
            tile.orientation.paste(&leds, tile.at, &mut wall);
        }
        self.0.surface.reduce(&mut wall);
        wall.resolve_blink(settings.rates.blink_is_lit(self.0.clock.now().wall));
        wall
    }

    fn show(&self, cue: Cue) -> Result<(), CommandError> {
        let prepared = self.0.layout.programme.prepare(cue, &self.0.surface)?;
        self.0
            .conductor
            .lock()
            .director
            .apply(prepared, self.0.clock.now())?;
        Ok(())
    }

    fn change_settings(
        &self,
        what: &str,
        tile: Option<String>,
        change: impl FnOnce(&mut Settings) -> Result<(), CommandError>,
    ) -> Result<(), CommandError> {
        let conductor = self.0.conductor.lock();
        let mut settings = (*self.0.stage.settings()).clone();
        change(&mut settings)?;
        self.0.stage.set_settings(settings);
        drop(conductor);

        let message = tile.map_or_else(|| what.to_owned(), |tile| format!("{tile}: {what}"));
        self.0
            .events
            .record(self.0.clock.now(), Severity::Info, message);
        Ok(())
    }
}

fn tile_status(
    layout: &Layout,
    tile: &Tile,
    settings: ChipSettings,
    report: TileReport,
) -> TileStatus {
    let strapped = tile
        .route
        .address()
        .filter(|_| tile.board.family.facts().pullup_addressing);
    TileStatus {
        name: tile.name.clone(),
        board: tile.board.name.clone(),
        depth: Some(tile.board.depth),
        bus: layout.bus_of(tile).name.clone(),
        address: tile.route.address(),
        mux: tile.route.mux(),
        position: tile.route.position(),
        pullups: strapped.map(ChipAddress::pullups),
        area: tile.area(),
        state: report.state,
        temperature_c: report.readings.map(|readings| readings.temperature),
        supply_mv: report.readings.map(|readings| readings.supply),
        stale: report.readings.is_some() && (report.state != TileState::Online || !settings.adc),
        brightness: settings.brightness,
        scan: settings.scan,
        adc: settings.adc,
        extended: report.timing.is_some_and(|timing| timing != Timing::Own),
        phase_error_us: report
            .phase_error_us
            .filter(|_| report.state == TileState::Online),
        registers: report.registers,
        errors: report.errors,
        last_error: report.last_error,
    }
}

fn light_line(line: KeptLine, leds: &mut Canvas) {
    let on_line = |led: &Point| match line {
        KeptLine::Row(row) => led.y == u16::from(row),
        KeptLine::Column(column) => led.x == u16::from(column),
    };
    for led in leds.size().points().filter(on_line) {
        leds.set(led, Pixel::WHITE);
    }
}
