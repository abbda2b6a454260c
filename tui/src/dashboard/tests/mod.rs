//! The dashboard without a terminal, on a sign that the tests make up.

mod budget;
mod keys;
mod leds;
mod panics;
mod problems;
mod screens;

use std::sync::Arc;
use std::time::Instant;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use tilesign_orchestrator::address::{ChipAddress, MuxChannel, MuxPort};
use tilesign_orchestrator::canvas::{Canvas, Depth, Pixel, Point, Rect, Size};
use tilesign_orchestrator::status::{
    BusStatus, Event, FullStatus, Register, Severity, Status, TileState, TileStatus,
};
use tilesign_orchestrator::units::{Celsius, Millivolts};

use super::app::{App, Effect};
use super::decoder::KeyDecoder;
use super::theme::Palette;
use super::{DashboardOptions, screen};

/// A healthy wall of 16x8 tiles, its upper half on one bus and its lower half on another.
fn wall(columns: u16, rows: u16) -> Status {
    let tile = |Point { x, y }: Point| {
        let bus = if y < rows.div_ceil(2) {
            "upper"
        } else {
            "lower"
        };
        let address = ChipAddress::new(0x10 + u8::try_from(x).unwrap()).unwrap();
        let mux = MuxPort {
            address: ChipAddress::new(0x70).unwrap(),
            channel: MuxChannel::new(u8::try_from(y % 8).unwrap()).unwrap(),
        };
        let register = |(address, name, value): (u8, &str, u16)| Register {
            address,
            name: name.into(),
            value,
        };
        let (across, down) = (x.cast_signed(), y.cast_signed());
        TileStatus {
            name: format!("{bus}/{mux}/{address}"),
            board: "xmega-16x8".into(),
            depth: Some(Depth::ThreeLevels),
            bus: bus.into(),
            address: Some(address),
            mux: Some(mux),
            pullups: Some(address.pullups()),
            area: Rect::new(Point::new(x * 16, y * 8), Size::new(16, 8)),
            state: TileState::Online,
            temperature_c: Some(Celsius(41 + across - down)),
            supply_mv: Some(Millivolts(3280 - 10 * across)),
            scan: true,
            adc: true,
            extended: true,
            phase_error_us: Some(i32::from(7 * across - 11 * down)),
            registers: [
                (0x20, "control", 0x1800),
                (0x40, "scan us", 1000),
                (0x41, "blink ms", 1000),
            ]
            .map(register)
            .into(),
            ..TileStatus::default()
        }
    };
    let bus = |(name, device, load): (&str, &str, f64)| BusStatus {
        name: name.into(),
        device: device.into(),
        clock_hz: 400_000,
        fps: 60.0,
        load,
        ..BusStatus::default()
    };
    Status {
        canvas: Size::new(columns * 16, rows * 8),
        uptime_s: 125,
        scan_us: 1000,
        blink_ms: 1000,
        sync: true,
        showing: "scene 1 of 3".into(),
        tiles: Size::new(columns, rows).points().map(tile).collect(),
        buses: [("upper", "/dev/i2c-1", 0.34), ("lower", "/dev/i2c-3", 0.81)]
            .map(bus)
            .into(),
        events: vec![event(0, Severity::Info, "all tiles are online")],
        ..Status::default()
    }
}

/// 48 tiles, of which one is offline and one asleep.
fn wall_with_faults() -> Status {
    let mut status = wall(8, 6);
    let lost = &mut status.tiles[2];
    (lost.state, lost.stale, lost.errors) = (TileState::Offline, true, 3);
    lost.last_error = Some("no answer to its address".into());
    (status.tiles[12].state, status.tiles[12].stale) = (TileState::Asleep, true);
    status
        .events
        .push(event(1, Severity::Error, "upper/0x70.0/0x12 is offline"));
    status
}

fn event(id: u64, severity: Severity, message: &str) -> Event {
    let time = Timestamp::from_second(1_800_000_000 + 61 * id.cast_signed()).unwrap();
    Event {
        id,
        time,
        severity,
        message: message.into(),
    }
}

/// An outline, a diagonal from the top left, and a dim bar at the right.
fn test_card(size: Size) -> Canvas {
    let mut canvas = Canvas::new(size);
    for point @ Point { x, y } in size.points() {
        if x == y || x == 0 || y == 0 || x == size.width - 1 || y == size.height - 1 {
            canvas.set(point, Pixel::WHITE);
        } else if x >= size.width - 6 {
            canvas.set(point, Pixel::DIM);
        }
    }
    canvas
}

fn unconnected(palette: Palette) -> App {
    let options = DashboardOptions {
        title: "lobby".into(),
        simulated: true,
        owns_sign: true,
    };
    App::new(options, palette, TimeZone::UTC)
}

fn showing(status: impl Into<FullStatus>) -> App {
    let status = status.into();
    let mut app = unconnected(Palette::Indexed);
    app.picture = Arc::new(test_card(status.canvas));
    app.handle_status(Some(Arc::new(status)));
    app.refresh(Instant::now());
    app
}

/// Takes what a terminal would send, all at one instant.
fn press(app: &mut App, bytes: &str) -> Vec<Effect> {
    let (keys, now) = (
        KeyDecoder::default().decode(bytes.as_bytes()),
        Instant::now(),
    );
    keys.into_iter()
        .filter_map(|key| app.handle_key(key, now))
        .collect()
}

fn render(app: &mut App, width: u16, height: u16) -> TestBackend {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal
        .draw(|frame| screen::draw(app, frame.buffer_mut()))
        .unwrap();
    terminal.backend().clone()
}
