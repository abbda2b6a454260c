//! `tilesign status`

use std::collections::{BTreeMap, HashMap};

use clap::Args;
use jiff::SignedDuration;
use jiff::tz::TimeZone;
use serde::Serialize;
use tilesign_orchestrator::remote::About;
use tilesign_orchestrator::status::{
    Alarm, BusStatus, Dimming, DimmingCause, Event, FullStatus, MessageStatus, Problem, Status,
    TileStatus,
};

use crate::control_socket::SignClient;
use crate::failure::Outcome;
use crate::format::{
    alike_problems, counted, current, dimming_text, frequency, hidden_words, printable,
    problem_text, table,
};
use crate::output::{print, print_json};
use crate::settings::Settings;

const EVENTS_SHOWN: usize = 5;
const ALIKE_PROBLEMS_SHOWN: usize = 4;

#[derive(Debug, Args)]
pub(super) struct StatusArgs {
    /// Print everything, as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct StatusJson<'a> {
    name: &'a str,
    simulated: bool,
    #[serde(flatten)]
    status: &'a FullStatus,
}

impl StatusArgs {
    pub(super) async fn execute(self, settings: &Settings) -> Outcome {
        let mut sign = SignClient::find(settings).await?;
        let answers = async { Ok((sign.client.about().await?, sign.client.full_status().await?)) };
        let (about, status) = answers.await.map_err(|error| sign.failure(error))?;
        if self.json {
            return print_json(&StatusJson {
                name: &about.name,
                simulated: about.simulated,
                status: &status,
            });
        }
        // The summary and the problems come last, where no long table pushes them off the screen.
        let mut parts = vec![tiles(&status), buses(&status.buses)];
        parts.push(messages(&status.messages));
        parts.extend(events(&status.events));
        parts.push(summary(&about, &status) + &power(&status) + &dimmed(&status));
        parts.push(problems(&status.problems));
        parts.retain(|part| !part.trim().is_empty());
        print(&parts.join("\n"))
    }
}

fn summary(about: &About, status: &Status) -> String {
    let mut counts = BTreeMap::<_, usize>::new();
    for tile in &status.tiles {
        *counts.entry(tile.state).or_default() += 1;
    }
    let counts = counts
        .iter()
        .map(|(state, count)| format!("{count} {state}"));
    let uptime = duration(status.uptime_s);
    if status.tiles.is_empty() {
        return format!("{}: no tiles, up {uptime}\n", printable(&about.name));
    }
    format!(
        "{}{}: {} LEDs, up {uptime}\n{}: {}\nscan {} us, blink {} ms, brightness {}, sync {}\nshowing {}\n",
        printable(&about.name),
        if about.simulated { " (simulated)" } else { "" },
        status.canvas,
        counted(status.tiles.len(), "tile", "tiles"),
        counts.collect::<Vec<_>>().join(", "),
        status.scan_us,
        status.blink_ms,
        status.brightness,
        if status.sync { "on" } else { "off" },
        printable(&status.showing),
    )
}

fn power(status: &Status) -> String {
    let supply = status.supply_alarm.map(|alarm| match alarm {
        Alarm::Warning => "the supply is low\n".into(),
        Alarm::Critical => "the supply is critically low\n".into(),
    });
    let drawn = (status.current_ma).map(|ma| format!("drawing at most {}\n", current(ma.into())));
    supply.into_iter().chain(drawn).collect()
}

/// Offline tiles are left to the problems.
fn dimmed(status: &FullStatus) -> String {
    let line = |dimming: &Dimming| {
        let text = dimming_text(dimming, status.tiles.len());
        printable(&format!("{text}: {}", dimming.remedy)) + "\n"
    };
    let listed = status.dimmed.iter();
    let listed = listed.filter(|dimming| dimming.cause != DimmingCause::Offline);
    listed.map(line).collect()
}

fn problems(problems: &[Problem]) -> String {
    let mut lines = Vec::new();
    for group in alike_problems(problems) {
        for problem in group.iter().take(ALIKE_PROBLEMS_SHOWN) {
            lines.push(format!("{}: {}", problem.severity, problem_text(problem)));
        }
        if let more @ 1.. = group.len().saturating_sub(ALIKE_PROBLEMS_SHOWN) {
            lines.push(format!("and {more} more like it"));
        }
        lines.push(format!("  hint: {}", group[0].remedy));
    }
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn tiles(status: &FullStatus) -> String {
    // A reason that all tiles share is given once, in the summary.
    let mut reasons = HashMap::<_, Vec<_>>::new();
    for dimming in &status.dimmed {
        if dimming.tiles.len() < status.tiles.len() && dimming.cause != DimmingCause::Offline {
            for tile in &dimming.tiles {
                reasons.entry(tile).or_default().push(&*dimming.reason);
            }
        }
    }
    let or_dash = |value: Option<String>| value.unwrap_or_else(|| "-".into());
    let row = |tile: &TileStatus| {
        [
            tile.name.clone(),
            tile.host.clone().unwrap_or_default(),
            tile.state.to_string(),
            or_dash(tile.temperature_c.map(|reading| reading.to_string())),
            or_dash(tile.supply_mv.map(|reading| reading.to_string())),
            or_dash(tile.phase_error_us.map(|error| format!("{error:+} us"))),
            tile.errors.to_string(),
            notes(tile, reasons.get(&tile.name).map_or(&[], Vec::as_slice)),
        ]
    };
    let headings = [
        "TILE", "HOST", "STATE", ">TEMP", ">SUPPLY", ">PHASE", ">ERRORS", "NOTES",
    ];
    table(headings, status.tiles.iter().map(row))
}

fn notes(tile: &TileStatus, reasons: &[&str]) -> String {
    let notes = [
        tile.heat_alarm.map(|alarm| match alarm {
            Alarm::Warning => "hot",
            Alarm::Critical => "critically hot",
        }),
        tile.stale.then_some("stale readings"),
        (!tile.scan).then_some("scan off"),
        (!tile.adc).then_some("ADC off"),
        tile.last_error.as_deref(),
    ];
    let notes = reasons.iter().copied().chain(notes.into_iter().flatten());
    notes.collect::<Vec<_>>().join(", ")
}

fn buses(buses: &[BusStatus]) -> String {
    let row = |bus: &BusStatus| {
        [
            bus.name.clone(),
            bus.host.clone().unwrap_or_default(),
            bus.device.clone(),
            frequency(bus.clock_hz),
            bus.state.to_string(),
            format!("{:.1}", bus.fps),
            format!("{:.0} %", bus.load * 100.0),
            bus.errors.to_string(),
        ]
    };
    let headings = [
        "BUS", "HOST", "DEVICE", ">CLOCK", "STATE", ">FPS", ">LOAD", ">ERRORS",
    ];
    table(headings, buses.iter().map(row))
}

fn messages(messages: &[MessageStatus]) -> String {
    let time = |seconds: Option<u64>| seconds.map(duration).unwrap_or_default();
    let row = |message: &MessageStatus| {
        let hidden = (message.hidden_by).map(|by| format!("hidden: {}", hidden_words(by).0));
        [
            message.id.clone(),
            message.summary.clone(),
            message.zone.clone().unwrap_or_default(),
            if message.urgent {
                "urgent".into()
            } else {
                message.priority.to_string()
            },
            time(message.starts_in_s),
            time(message.ends_in_s),
            hidden.unwrap_or_default(),
        ]
    };
    let headings = [
        "ID",
        "MESSAGE",
        "ZONE",
        ">PRIORITY",
        ">STARTS IN",
        ">ENDS IN",
        "NOTES",
    ];
    table(headings, messages.iter().map(row))
}

fn duration(seconds: u64) -> String {
    let duration = SignedDuration::from_secs(seconds.try_into().unwrap_or(i64::MAX));
    format!("{duration:#}")
}

fn events(events: &[Event]) -> Option<String> {
    let zone = TimeZone::system();
    let row = |event: &Event| {
        let time = zone.to_datetime(event.time);
        [
            time.strftime("%F %T").to_string(),
            event.severity.to_string(),
            event.message.clone(),
        ]
    };
    let latest = events.rchunks(EVENTS_SHOWN).next()?;
    Some(table(["TIME", "LEVEL", "EVENT"], latest.iter().map(row)))
}
