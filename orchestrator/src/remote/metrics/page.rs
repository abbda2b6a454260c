//! A status in Prometheus's text format, in base units.

use std::fmt::Write;

use crate::remote::About;
use crate::status::{
    Alarm, BusState, BusStatus, FullStatus, Problem, Severity, Status, TileState, TileStatus,
};
use crate::units::Brightness;

/// A metric's name, help text and getter. A name that ends in `_total` makes it a counter.
type Metric<T> = (&'static str, &'static str, fn(&T) -> Option<f64>);

const SIGN: &[Metric<Status>] = &[
    ("uptime_seconds", "Time since the sign started.", |sign| {
        Some(sign.uptime_s as f64)
    }),
    ("brightness_ratio", "The wall's brightness.", |sign| {
        Some(ratio(sign.brightness))
    }),
    ("supply_alarm", "1 for a warning, 2 if critical.", |sign| {
        Some(level(sign.supply_alarm))
    }),
    ("current_amperes", "Estimated LED current.", |sign| {
        Some(f64::from(sign.current_ma?) / 1e3)
    }),
];

const TILE: &[Metric<TileStatus>] = &[
    ("tile_up", "1 if the tile is online or asleep.", |tile| {
        Some(matches!(tile.state, TileState::Online | TileState::Asleep).into())
    }),
    ("tile_asleep", "1 in low-power mode.", |tile| {
        Some((tile.state == TileState::Asleep).into())
    }),
    ("tile_temperature_celsius", "The chip's heat.", |tile| {
        Some(tile.temperature_c.filter(|_| !tile.stale)?.0.into())
    }),
    ("tile_supply_volts", "The chip's supply.", |tile| {
        Some(f64::from(tile.supply_mv.filter(|_| !tile.stale)?.0) / 1e3)
    }),
    (
        "tile_heat_alarm",
        "1 for a warning, 2 if critical.",
        |tile| Some(level(tile.heat_alarm)),
    ),
    ("tile_brightness_ratio", "The tile's brightness.", |tile| {
        Some(ratio(tile.brightness))
    }),
    (
        "tile_phase_error_seconds",
        "Lead on the time base.",
        |tile| Some(f64::from(tile.phase_error_us?) / 1e6),
    ),
    (
        "tile_errors_total",
        "Failed transfers and checks.",
        |tile| Some(tile.errors as f64),
    ),
];

const BUS: &[Metric<BusStatus>] = &[
    ("bus_up", "1 if the bus carries transfers.", |bus| {
        Some((bus.state == BusState::Running).into())
    }),
    ("bus_frames_per_second", "Frames kept up with.", |bus| {
        Some(bus.fps)
    }),
    ("bus_load_ratio", "Share of time in transfers.", |bus| {
        Some(bus.load)
    }),
    ("bus_errors_total", "Failed transfers.", |bus| {
        Some(bus.errors as f64)
    }),
];

fn ratio(brightness: Brightness) -> f64 {
    f64::from(brightness.percent()) / 100.0
}

fn level(alarm: Option<Alarm>) -> f64 {
    match alarm {
        None => 0.0,
        Some(Alarm::Warning) => 1.0,
        Some(Alarm::Critical) => 2.0,
    }
}

pub(super) fn write(about: &About, status: &FullStatus) -> String {
    let mut page = String::new();
    let identity = labels(&[
        ("name", Some(&about.name)),
        ("version", Some(&about.version)),
        ("simulated", Some(&about.simulated.to_string())),
    ]);
    let info: Metric<()> = ("info", "Which sign this is.", |()| Some(1.0));
    write_metrics(&mut page, &[info], &[(identity, &())]);
    write_metrics(&mut page, SIGN, &[(String::new(), &status.base)]);

    let of_tile = |tile: &TileStatus| {
        labels(&[
            ("tile", Some(&tile.name)),
            ("bus", Some(&tile.bus)),
            ("host", tile.host.as_ref()),
        ])
    };
    let tiles: Vec<_> = (status.tiles.iter().map(|tile| (of_tile(tile), tile))).collect();
    write_metrics(&mut page, TILE, &tiles);

    let of_bus = |bus: &BusStatus| labels(&[("bus", Some(&bus.name)), ("host", bus.host.as_ref())]);
    let buses: Vec<_> = status.buses.iter().map(|bus| (of_bus(bus), bus)).collect();
    write_metrics(&mut page, BUS, &buses);
    write_problems(&mut page, &status.problems);
    page
}

fn write_problems(page: &mut String, problems: &[Problem]) {
    let counts = [Severity::Warning, Severity::Error].map(|severity| {
        let count = problems.iter().filter(|it| it.severity == severity).count();
        (labels(&[("severity", Some(&severity.to_string()))]), count)
    });
    let count: Metric<usize> = ("problems", "How many problems stand.", |&n| Some(n as f64));
    let counts = counts.each_ref().map(|(labels, n)| (labels.clone(), n));
    write_metrics(page, &[count], &counts);

    let of_problem = |problem: &Problem| {
        labels(&[
            ("kind", Some(&problem.kind)),
            ("subject", Some(&problem.subject)),
            ("severity", Some(&problem.severity.to_string())),
            ("message", Some(&problem.message)),
            ("remedy", Some(&problem.remedy)),
            ("host", problem.host.as_ref()),
        ])
    };
    let each: Metric<()> = ("problem", "1 for each problem that stands.", |()| Some(1.0));
    let problems: Vec<_> = problems.iter().map(|it| (of_problem(it), &())).collect();
    write_metrics(page, &[each], &problems);
}

fn write_metrics<T>(page: &mut String, metrics: &[Metric<T>], subjects: &[(String, &T)]) {
    for (name, help, value_of) in metrics {
        let is_counter = name.ends_with("_total");
        let kind = if is_counter { "counter" } else { "gauge" };
        // Writing to a string cannot fail.
        let _ = writeln!(page, "# HELP tilesign_{name} {help}");
        let _ = writeln!(page, "# TYPE tilesign_{name} {kind}");
        for (labels, subject) in subjects {
            if let Some(value) = value_of(subject) {
                let _ = writeln!(page, "tilesign_{name}{labels} {value}");
            }
        }
    }
}

fn labels(pairs: &[(&str, Option<&String>)]) -> String {
    let label = |&(name, value): &(&str, Option<&String>)| {
        let value = value?.replace('\\', r"\\").replace('"', "\\\"");
        // The format has no escape for any other control.
        let value = value.replace('\n', r"\n").replace(char::is_control, " ");
        Some(format!("{name}=\"{value}\""))
    };
    let pairs: Vec<_> = pairs.iter().filter_map(label).collect();
    format!("{{{}}}", pairs.join(","))
}
