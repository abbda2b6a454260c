//! Status and picture, put together from what the workers have reported.

use std::sync::Arc;

use super::policy::Config;
use super::report::Throughput;
use crate::canvas::{Canvas, Pixel, Point};
use crate::chip::{Power, Readings};
use crate::command::KeptLine;
use crate::status::{BusState, BusStatus, Status, TileState, TileStatus};
use crate::time::Moment;

/// The fields that describe the wall; the rest are left at their defaults.
pub(super) fn status(config: &Config) -> Status {
    let Config { active, settings } = config;
    let (layout, reports) = (&active.layout, &active.reports);
    let buses = layout.buses.iter().zip(&reports.buses);
    let buses = buses.map(|(bus, report)| {
        let report = report.lock().clone();
        let (state, Throughput { fps, load }) = if report.is_hung {
            (BusState::Stuck, Throughput::default())
        } else {
            (report.state, report.throughput)
        };
        BusStatus {
            state,
            fps,
            load,
            errors: report.errors,
            ..bus.blank_status()
        }
    });
    Status {
        canvas: layout.canvas,
        scan_us: settings.rates.scan_us(),
        blink_ms: settings.rates.blink_ms(),
        brightness: settings.wall.brightness(),
        sync: settings.sync,
        supply_alarm: settings.protection.supply,
        tiles: (0..layout.tiles.len())
            .map(|index| tile_status(config, index))
            .collect(),
        buses: buses.collect(),
        ..Status::default()
    }
}

fn tile_status(Config { active, settings }: &Config, index: usize) -> TileStatus {
    let tile = &active.layout.tiles[index];
    let bus = active.layout.bus_of(tile);
    let mut report = active.reports.tiles[index].lock().clone();
    report.state = active.reports.tile_state(&active.layout, index);
    let requested = settings.requested(index);
    let is_online = report.state == TileState::Online;
    TileStatus {
        state: report.state,
        temperature_c: report.readings.and_then(Readings::possible_temperature),
        supply_mv: report.readings.and_then(Readings::possible_supply),
        stale: report.readings.is_some() && !(is_online && settings.of_tile(index).adc),
        heat_alarm: settings
            .protection
            .heat
            .get(index)
            .and_then(|heat| heat.level),
        brightness: requested.brightness,
        scan: requested.scan,
        adc: requested.adc,
        extended: report.is_extended(),
        phase_error_us: report.phase_error_us.filter(|_| is_online),
        registers: report.registers,
        errors: report.errors,
        last_error: report.last_error,
        ..tile.blank_status(bus)
    }
}

pub(super) fn picture(Config { active, settings }: &Config, now: Moment) -> Canvas {
    let (layout, reports) = (&active.layout, &active.reports);
    let frames: Vec<_> = reports
        .buses
        .iter()
        .map(|bus| Arc::clone(&bus.lock().showing))
        .collect();
    let mut wall = Canvas::new(layout.canvas);
    for (index, tile) in layout.tiles.iter().enumerate() {
        let (state, settings) = (reports.tile_state(layout, index), settings.of_tile(index));
        let mut leds = Canvas::new(tile.board.size);
        match (state, settings.power) {
            (TileState::Online, _) if settings.scan && settings.brightness.percent() > 0 => {
                tile.orientation
                    .crop(&frames[tile.bus.0], tile.at, &mut leds);
            }
            (TileState::Asleep, Power::Asleep(Some(line))) => light_line(line, &mut leds),
            _ => continue,
        }
        tile.orientation.paste(&leds, tile.at, &mut wall);
    }
    active.surface.reduce(&mut wall);
    wall.resolve_blink(settings.rates.blink_is_lit(now.wall));
    wall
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
