//! `tilesign check`

mod feeds;
mod map;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use tilesign_orchestrator::bus::Linux;
use tilesign_orchestrator::layout::{
    BusReport, Layout, LayoutProblem, Report, Severity, TileReport,
};

use self::feeds::FeedChecks;
use crate::failure::{Outcome, render_diagnostic};
use crate::format::{counted, current, frequency, printable, table};
use crate::output::{print, print_json};
use crate::settings::Settings;

/// How wide the map may be in a file or a pipe.
const MAX_MAP_WIDTH: usize = 400;

#[derive(Debug, Args)]
pub(super) struct CheckArgs {
    /// The layout file [default: the `layout` setting]
    layout: Option<PathBuf>,
    /// Which of the layout's hosts this machine is [default: the `host` setting]
    #[arg(long, value_name = "NAME")]
    host: Option<String>,
    /// Print the result, or the errors, as JSON
    #[arg(long)]
    json: bool,
    /// Also fetch each feed once, and fail if one cannot be read
    #[arg(long)]
    fetch: bool,
}

#[derive(Serialize)]
struct CheckJson<'a, T> {
    valid: bool,
    errors: Vec<&'a LayoutProblem>,
    #[serde(flatten)]
    rest: T,
}

#[derive(Serialize)]
struct WarningsJson<'a> {
    warnings: Vec<&'a LayoutProblem>,
}

#[derive(Serialize)]
struct ReportJson {
    #[serde(flatten)]
    report: Report,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    feeds: Vec<serde_json::Value>,
}

impl CheckArgs {
    pub(super) fn execute(self, settings: &Settings) -> Outcome {
        let path = settings.layout(self.layout)?;
        let loaded = Layout::load(&path);
        if let (Err(error), true) = (&loaded, self.json) {
            let problems = error.problems().iter();
            let (errors, warnings) =
                problems.partition(|problem| problem.severity == Severity::Error);
            print_json(&CheckJson {
                valid: false,
                errors,
                rest: WarningsJson { warnings },
            })?;
        }
        let layout = loaded?;
        let feeds = self.fetch.then(|| FeedChecks::fetch(&layout, settings));
        let feeds = feeds.unwrap_or_default();
        let mut report = Report::of(&layout);
        // Of a layout of several hosts, only one part can be on this machine.
        let host = settings.host(self.host, &layout);
        if host.is_some() || layout.hosts().is_empty() {
            let part = layout.for_host(host.as_deref())?;
            let adapter_of = |device| Linux::new().adapter(device);
            report
                .warnings
                .extend(part.check_adapters(&path, adapter_of));
        }
        if self.json {
            print_json(&CheckJson {
                valid: true,
                errors: Vec::new(),
                rest: ReportJson {
                    report,
                    feeds: feeds.to_json(),
                },
            })?;
            return feeds.outcome();
        }

        print(
            &[
                wall(&report),
                tiles(&report.tiles),
                buses(&report.buses),
                String::new(),
            ]
            .join("\n"),
        )?;
        for warning in &report.warnings {
            let _ = writeln!(io::stderr(), "{}", render_diagnostic(warning));
        }
        print(&(feeds.summary() + &summary(&path, &report)))?;
        feeds.outcome()
    }
}

fn wall(report: &Report) -> String {
    let terminal = rustix::termios::tcgetwinsize(io::stdout()).ok();
    let columns = terminal
        .map(|size| usize::from(size.ws_col))
        .filter(|&columns| columns > 0);
    match map::draw(&report.tiles, columns.unwrap_or(MAX_MAP_WIDTH)) {
        Ok(map) => format!("Seen from the front; an arrow points to its tile's top edge.\n{map}"),
        Err(needed) => format!("The map is left out: it is {needed} columns wide.\n"),
    }
}

fn tiles(tiles: &[TileReport]) -> String {
    let row = |(tile, number): (&TileReport, usize)| {
        let mounting = [
            (tile.rotate != 0).then(|| format!("turned {}", tile.rotate)),
            tile.mirror.then(|| "mirrored".into()),
        ];
        // A tile that the layout does not name is named by its route.
        let route = format!("{}/{}", tile.bus, tile.route);
        let name = if tile.name == route { "" } else { &tile.name };
        [
            number.to_string(),
            route,
            name.into(),
            tile.board.clone(),
            format!("{},{}", tile.area.origin.x, tile.area.origin.y),
            mounting
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(", "),
            tile.pullups.as_deref().map(pullups).unwrap_or_default(),
        ]
    };
    let headings = [">#", "ROUTE", "NAME", "BOARD", "AT", "MOUNTED", "PULL-UPS"];
    table(headings, tiles.iter().zip(1..).map(row))
}

fn pullups(pins: &[u8]) -> String {
    if pins.is_empty() {
        return "none".into();
    }
    let names: Vec<_> = pins.iter().map(|pin| format!("ADDR{pin}")).collect();
    names.join(" ")
}

fn buses(buses: &[BusReport]) -> String {
    let row = |bus: &BusReport| {
        let segments = bus.segments.iter().map(|segment| segment.tiles.to_string());
        [
            bus.name.clone(),
            bus.host.clone().unwrap_or_default(),
            bus.device.clone(),
            frequency(bus.clock_hz),
            segments.collect::<Vec<_>>().join("+"),
            format!("{:.1} ms", bus.full_frame_ms),
            format!("{:.1}", bus.fps),
            current(bus.worst_case_ma),
            bus.group_address
                .map(|address| address.to_string())
                .unwrap_or_default(),
        ]
    };
    let headings = [
        "BUS",
        "HOST",
        "DEVICE",
        ">CLOCK",
        ">TILES",
        ">FULL FRAME",
        ">FPS",
        ">ALL LIT",
        "GROUP",
    ];
    let scanning = |bus: &BusReport| {
        Some(format!(
            "Scanning the boards of {} {} times a second takes {:.0} % of it.\n",
            printable(&bus.name),
            bus.scan_hz?,
            bus.scan_load? * 100.0
        ))
    };
    let total = current(buses.iter().map(|bus| bus.worst_case_ma).sum());
    format!(
        "{}FPS is the most that the wire allows when every LED changes; less change goes faster.\n\
         With every LED lit, the worst-case current is about {total}.\n{}",
        table(headings, buses.iter().map(row)),
        buses.iter().filter_map(scanning).collect::<String>(),
    )
}

fn summary(path: &Path, report: &Report) -> String {
    format!(
        "{} is valid: {} LEDs, {} on {}, {}\n",
        printable(&path.to_string_lossy()),
        report.canvas,
        counted(report.tiles.len(), "tile", "tiles"),
        counted(report.buses.len(), "bus", "buses"),
        counted(report.warnings.len(), "warning", "warnings"),
    )
}
