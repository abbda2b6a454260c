//! The JSON payloads that are published. A whole status would be a megabyte on a large wall.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::remote::About;
use crate::status::{
    Alarm, BusState, BusStatus, Event, FullStatus, Problem, TileState, TileStatus,
};
use crate::units::{Brightness, Celsius, Millivolts};

/// The most `faults` and `problems` that are published.
const MAX_FAULTS: usize = 20;
/// The kinds of problem that `faults` has always had shorter words for.
const KINDS_WITH_OWN_WORDS: [&str; 6] = [
    "host-offline",
    "supply-low",
    "bus-stuck",
    "bus-missing",
    "tile-offline",
    "tile-hot",
];

/// The `status` topic.
#[derive(Debug, Serialize)]
pub(super) struct StatusPayload<'a> {
    name: &'a str,
    version: &'a str,
    simulated: bool,
    #[serde(flatten)]
    pub summary: StatusSummary,
    uptime_s: u64,
    /// The highest.
    temperature_c: Option<Celsius>,
    /// The lowest.
    supply_mv: Option<Millivolts>,
    current_ma: Option<u32>,
    buses: &'a [BusStatus],
}

/// The part that is published as soon as it changes.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct StatusSummary {
    showing: String,
    brightness: Brightness,
    power: &'static str,
    tiles_total: usize,
    tiles_online: usize,
    tiles_offline: usize,
    faults: Vec<String>,
    problems: Vec<Problem>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    hosts: BTreeMap<String, bool>,
}

/// A `tile/NAME` topic.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct TilePayload {
    pub name: String,
    bus: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    host: Option<String>,
    state: TileState,
    heat_alarm: Option<Alarm>,
    fault: bool,
    pub temperature_c: Option<Celsius>,
    supply_mv: Option<Millivolts>,
    errors: u64,
}

/// The `event` topic.
#[derive(Debug, Serialize)]
pub(super) struct EventPayload<'a> {
    #[serde(flatten)]
    pub event: &'a Event,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub host: Option<&'a str>,
}

impl<'a> StatusPayload<'a> {
    pub(super) fn new(
        about: &'a About,
        status: &'a FullStatus,
        hosts: BTreeMap<String, bool>,
    ) -> Self {
        let count = |state| {
            status
                .tiles
                .iter()
                .filter(|tile| tile.state == state)
                .count()
        };
        let fresh = || status.tiles.iter().filter(|tile| !tile.stale);
        let is_asleep = count(TileState::Asleep) > 0 && count(TileState::Online) == 0;
        Self {
            name: &about.name,
            version: &about.version,
            simulated: about.simulated,
            summary: StatusSummary {
                showing: status.showing.clone(),
                brightness: status.brightness,
                power: if is_asleep { "off" } else { "on" },
                tiles_total: status.tiles.len(),
                tiles_online: count(TileState::Online),
                tiles_offline: count(TileState::Offline),
                faults: faults(status, &hosts),
                problems: status.problems.iter().take(MAX_FAULTS).cloned().collect(),
                hosts,
            },
            uptime_s: status.uptime_s,
            temperature_c: fresh().filter_map(|tile| tile.temperature_c).max(),
            supply_mv: fresh().filter_map(|tile| tile.supply_mv).min(),
            current_ma: status.current_ma,
            buses: &status.buses,
        }
    }
}

/// Lists faults, starting with those that affect the most tiles, and then every other problem.
fn faults(status: &FullStatus, hosts: &BTreeMap<String, bool>) -> Vec<String> {
    let away = hosts.iter().filter(|&(_, &online)| !online);
    let away = away.map(|(host, _)| format!("host {host} is offline"));
    let supply = status.supply_alarm.map(|_| "the supply is low".to_owned());
    let buses = status
        .buses
        .iter()
        .filter(|bus| bus.state != BusState::Running);
    let buses = buses.map(|bus| format!("bus {} is {}", bus.name, bus.state));
    let tiles =
        (status.tiles.iter()).filter_map(|tile| Some(format!("{} is {}", tile.name, fault(tile)?)));
    let short: Vec<_> = (away
        .chain(supply)
        .chain(buses)
        .chain(tiles)
        .take(MAX_FAULTS))
    .collect();
    // A tile that keeps failing has a problem even while it is online.
    let others = status.problems.iter().filter(|problem| {
        let is_named = || short.iter().any(|words| words.contains(&problem.subject));
        !(KINDS_WITH_OWN_WORDS.contains(&problem.kind.as_str()) && is_named())
    });
    let others = others.map(|problem| format!("{} ({})", problem.message, problem.remedy));
    (short.iter().cloned().chain(others).take(MAX_FAULTS)).collect()
}

fn fault(tile: &TileStatus) -> Option<&'static str> {
    (tile.state == TileState::Offline)
        .then_some("offline")
        .or(tile.heat_alarm.map(|_| "hot"))
}

impl TilePayload {
    pub(super) fn new(tile: &TileStatus) -> Self {
        Self {
            name: tile.name.clone(),
            bus: tile.bus.clone(),
            host: tile.host.clone(),
            state: tile.state,
            heat_alarm: tile.heat_alarm,
            fault: fault(tile).is_some(),
            temperature_c: tile.temperature_c.filter(|_| !tile.stale),
            supply_mv: tile.supply_mv.filter(|_| !tile.stale),
            errors: tile.errors,
        }
    }

    /// Whether it differs from `before` by more than readings and counts.
    pub(super) fn is_urgent(&self, before: &Self) -> bool {
        let key_fields = |payload: &Self| {
            (
                payload.state,
                payload.heat_alarm,
                payload.temperature_c.is_some(),
            )
        };
        key_fields(self) != key_fields(before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_problem_is_a_fault_and_the_released_words_stay() {
        let mut status = FullStatus::default();
        status.tiles.push(TileStatus {
            name: "door".into(),
            state: TileState::Offline,
            ..TileStatus::default()
        });
        status.problems = vec![
            Problem::error("tile-offline", "door is offline: no answer", "fix").on_tile("door"),
            Problem::error("tile-offline", "hall keeps going offline", "fix").on_tile("hall"),
        ];
        assert_eq!(
            faults(&status, &BTreeMap::new()),
            ["door is offline", "hall keeps going offline (fix)"]
        );
    }
}
