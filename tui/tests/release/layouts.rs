//! Released layouts open whole: the same wall, the same settings and the same pictures.

use std::sync::Arc;
use std::time::Duration;

use jiff::civil::{DateTime, date};
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::chip::Wiring;
use tilesign_orchestrator::content::{Anchor, Director};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::Moment;
use tilesign_orchestrator::units::Brightness;

use crate::facts::{self, Facts};
use crate::frozen::{frozen_path, frozen_text};

/// The release's default font is now called `fixed`. Scenes that name no font are given that one,
/// so that their pictures can still be compared pixel for pixel.
fn with_released_font(text: &str) -> String {
    let add_font = |table: &str| {
        let has = |key: &str| table.contains(&format!("\n{key} = "));
        if table.starts_with("[scene]]") && !has("font") && (has("text") || has("countdown")) {
            table.replacen('\n', "\nfont = \"fixed\"\n", 1)
        } else {
            table.to_owned()
        }
    };
    let default_scene = "\n[[scene]]\ntext = \"tilesign\"\n";
    let text = [
        text,
        if text.contains("\n[[scene]]") {
            ""
        } else {
            default_scene
        },
    ]
    .concat();
    let tables: Vec<_> = text.split("\n[").map(add_font).collect();
    tables.join("\n[")
}

fn layout_facts(name: &str, text: &str) -> Facts {
    let layout = Layout::parse(
        &with_released_font(text),
        &frozen_path("layouts").join(name),
    );
    let layout = layout.unwrap_or_else(|error| panic!("{name}: {}", error.one_line()));
    let facts = [
        settings(&layout),
        buses(&layout),
        tiles(&layout),
        content(&layout),
    ];
    (facts.iter().flatten().map(|fact| format!("{name} {fact}"))).collect()
}

fn settings(layout: &Layout) -> Vec<String> {
    let Layout {
        canvas,
        rates,
        fps,
        brightness,
        blink,
        on_exit,
        limits,
        ..
    } = layout;
    let (tiles, buses) = (layout.tiles.len(), layout.buses.len());
    let (scan_us, blink_ms) = (rates.scan_us(), rates.blink_ms());
    let heat = [limits.temperature_warning.0, limits.temperature_critical.0];
    let supply = [limits.supply_warning.0, limits.supply_critical.0];
    vec![
        format!("is {canvas}, {tiles} tiles, {buses} buses, {brightness}, on exit {on_exit:?}"),
        format!("syncs {scan_us} us, {blink_ms} ms, {fps} fps, blink {blink:?}"),
        format!(
            "limits {heat:?} C, {supply:?} mV, {:?} mA",
            limits.current_ma
        ),
    ]
}

fn buses(layout: &Layout) -> Vec<String> {
    let facts = layout.buses.iter().map(|bus| {
        let resets = bus
            .mux_resets
            .iter()
            .map(|it| (it.address.get(), it.gpio.0));
        format!(
            "bus {}: {} {} Hz, host {:?}, group {:?}, resets {:?}, scan {:?}, gap {:?}",
            bus.name,
            bus.device,
            bus.clock_hz,
            bus.host,
            bus.group_address.map(ChipAddress::get),
            resets.collect::<Vec<_>>(),
            bus.scan_hz,
            bus.byte_gap,
        )
    });
    facts.collect()
}

fn tiles(layout: &Layout) -> Vec<String> {
    let facts = layout.tiles.iter().enumerate().flat_map(|(index, tile)| {
        let (board, route) = (&tile.board, tile.route);
        let wiring = match &board.wiring {
            Wiring::Single(leds) => format!("{leds:?}"),
            Wiring::RedGreen { red, green } => format!("{red:?} {green:?}"),
            Wiring::Panel {
                first_column,
                interleaved,
            } => format!("{first_column} {interleaved}"),
        };
        let mux = route.mux().map(|mux| format!("/{mux}")).unwrap_or_default();
        let place = (route.address().map(|it| it.to_string()))
            .or(route.position().map(|it| it.to_string()));
        [
            format!(
                "tile {index:03} {}: {} on {}{mux}/{} at {},{} turned {}{}{}",
                tile.name,
                board.name,
                layout.bus_of(tile).name,
                place.unwrap(),
                tile.at.x,
                tile.at.y,
                tile.orientation.rotation.degrees(),
                if tile.orientation.mirror {
                    ", mirrored"
                } else {
                    ""
                },
                if tile.base_protocol { ", base" } else { "" },
            ),
            format!(
                "board {}: {:?} {} {:?}, {} uA, wiring {:08x}",
                board.name,
                board.family,
                board.size,
                board.depth,
                board.led_ua,
                crc32fast::hash(wiring.as_bytes()),
            ),
        ]
    });
    facts.collect()
}

/// A checksum of the first two minutes' pictures, and the schedule, at three times of the week.
fn content(layout: &Layout) -> Vec<String> {
    let starts = [
        date(2027, 1, 4).at(12, 0, 0, 0),
        date(2027, 1, 6).at(23, 30, 0, 0),
        date(2027, 1, 10).at(3, 0, 0, 0),
    ];
    let play = |start: DateTime| {
        // A layout with no time zone has the machine's, so the clocks read the same everywhere.
        let wall = layout.programme.time_zone().to_timestamp(start).unwrap();
        let after = |uptime| Moment {
            uptime,
            wall: wall.as_duration().unsigned_abs() + uptime,
        };
        let (programme, surface) = (layout.programme.clone(), Arc::new(layout.surface()));
        let mut director = Director::new(programme, surface, Anchor::Start(after(Duration::ZERO)));
        let mut canvas = Canvas::new(layout.canvas);
        let mut checksum = crc32fast::Hasher::new();
        for step in 0..90 {
            director.render(after(Duration::from_millis(1300) * step), &mut canvas);
            for it in canvas.pixels() {
                checksum.update(&[it.r, it.g, it.b, it.blink.into()]);
            }
        }
        let scheduled = director.scheduled(after(Duration::ZERO));
        format!(
            "from {start}: pictures {:08x}, brightness {:?}, asleep {}",
            checksum.finalize(),
            scheduled.brightness.map(Brightness::percent),
            scheduled.asleep,
        )
    };
    starts.map(play).into()
}

#[test]
fn released_layouts_open_whole() {
    let files = frozen_path("layouts").read_dir().unwrap();
    let facts = (files.map(|file| file.unwrap().path()))
        .filter(|path| path.extension().is_some_and(|it| it == "toml"))
        .flat_map(|path| {
            let name = path.file_name().unwrap().to_str().unwrap();
            layout_facts(name, &frozen_text(&format!("layouts/{name}")))
        });
    facts::assert_hold("layouts", &facts.collect());
}

/// Taking a key out of the file has the effect that a reader which ignored it would have.
#[test]
fn a_key_that_is_passed_over_is_noticed() {
    let text = frozen_text("layouts/every-key.toml");
    let released = frozen_text("facts/layouts.txt");
    let released = released
        .lines()
        .filter(|it| it.starts_with("every-key"))
        .collect::<Vec<_>>();
    for key in [
        "on_exit",
        "byte_gap_us",
        "upside_down_returns",
        "first_column",
        "valign",
    ] {
        let without = text.replace(&format!("\n{key} = "), "\n# ");
        let facts = layout_facts("every-key.toml", &without);
        assert!(
            facts::compare(&released.join("\n"), &facts).is_err(),
            "{key}"
        );
    }
}
